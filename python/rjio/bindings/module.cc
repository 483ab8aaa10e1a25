// SPDX-License-Identifier: GPL-3.0-or-later
#include "convert.h"

#include <gnuradio/rjio/simd.h>
#include <gnuradio/rjio/sources.h>

void bind_directions(py::module_& module);

PYBIND11_MODULE(_native, module)
{
    using namespace gr::rjio;
    bind_array(module);
    bind_directions(module);
    bind_beamformer(module);
    bind_scene(module);
    bind_blocks(module);
    bind_replay(module);
    bind_tiles(module);

    module.def("count_sources", count_sources, py::arg("eigenvalues"), py::arg("snapshots"));
    module.def(
        "sources_and_noise",
        [](const std::vector<std::vector<std::complex<double>>>& covariance, double snapshots) {
            auto found = sources_and_noise(covariance, snapshots);
            return std::make_pair(found.sources, std::move(found.noise));
        },
        py::arg("covariance"), py::arg("snapshots"),
        "The number of sources in a covariance of so many independent snapshots, and each "
        "channel's noise power.");

    module.attr("PYBIND11_VERSION") = py::str("{}.{}.{}")
                                          .format(PYBIND11_VERSION_MAJOR, PYBIND11_VERSION_MINOR,
                                                  PYBIND11_TOSTRING(PYBIND11_VERSION_PATCH));
    module.def("simd_target", simd_target, "The instruction set in use, for example 'AVX2'.");
    module.def("simd_targets", simd_targets, "Those that this processor can run, best first.");
    module.def("set_simd_target", set_simd_target, py::arg("name"),
               "Forces the instruction set `name`, one of simd_targets(), for the whole process.");
    module.def("multiply_add_peak", multiply_add_peak);
}
