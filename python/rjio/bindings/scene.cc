// SPDX-License-Identifier: GPL-3.0-or-later
#include "convert.h"
#include "numbers.h"

#include <gnuradio/rjio/simulator.h>

#include <numeric>

using namespace gr::rjio;
using namespace py::literals;

namespace
{

py::tuple generate(Simulator& self, py::ssize_t count)
{
    if (count < 0 || self.takes_input()) {
        throw py::value_error("generate needs a count of at least 0, and a waveform of its own");
    }
    py::array_t<Sample> samples({count, py::ssize_t{self.elements()}});
    py::array_t<Sample> reference(count);
    std::vector<Sample*> channels(self.elements());
    std::iota(channels.begin(), channels.end(), samples.mutable_data());
    self.generate(count, channels.data(), self.elements(), nullptr, reference.mutable_data());
    return py::make_tuple(samples, reference);
}

} // namespace

void bind_scene(py::module_& module)
{
    py::class_<Truth>(module, "Truth", "What a simulated scene really holds.")
        .def(
            "sinr_db",
            [](const Truth& self, py::handle weights) {
                return self.sinr_db(to_weights(weights).front());
            },
            "weights"_a)
        .def_property_readonly("optimum_db", &Truth::optimum_db)
        .def_property_readonly("optimum_weights",
                               [](const Truth& self) { return to_numpy(self.optimum_weights()); })
        .def_property_readonly("wanted", [](const Truth& self) { return to_numpy(self.wanted); })
        .def_property_readonly("interferers",
                               [](const Truth& self) { return to_numpy(self.interferers); })
        .def_readonly("noise_power", &Truth::noise_power);

    py::class_<Simulator>(module, "Simulator")
        .def(py::init([](const Array& array, double azimuth, const py::kwargs& options) {
                 return std::make_unique<Simulator>(array, azimuth, to_scene_options(options));
             }),
             "array"_a, "azimuth"_a)
        .def("generate", generate, "count"_a, "The next snapshots, and the wanted waveform.")
        .def("truth", &Simulator::truth, "offset"_a)
        .def("look_gains", [](const Simulator& self) { return to_numpy(self.look_gains()); });
}
