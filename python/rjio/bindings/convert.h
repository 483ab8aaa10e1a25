// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rjio/beamformer.h>

#include <pybind11/complex.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;

/// Keyword arguments as options. None leaves an option at its default.
gr::rjio::Options to_options(const py::dict& keywords);
/// One azimuth, or a list of them.
std::vector<double> to_looks(py::handle look);
/// (elements,) for one beam, or (elements, beams).
gr::rjio::Weights to_weights(py::handle weights);

template <typename Values>
py::object to_numpy(const Values& values)
{
    return py::module_::import("numpy").attr("array")(values, "complex128");
}

void bind_scene(py::module_& module);
void bind_array(py::module_& module);
void bind_beamformer(py::module_& module);
void bind_blocks(py::module_& module);
void bind_replay(py::module_& module);
void bind_tiles(py::module_& module);
