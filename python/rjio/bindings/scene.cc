// SPDX-License-Identifier: GPL-3.0-or-later
#include "convert.h"
#include "numbers.h"

#include <gnuradio/rjio/ula_source.h>

#include <numeric>

using namespace gr::rjio;
using namespace py::literals;

namespace
{

/// An azimuth, or (azimuth, power in dB, first snapshot, end) with any tail left out.
Options row_to_options(py::handle interferer)
{
    const py::list given = py::isinstance<py::iterable>(interferer)
                               ? py::list(py::reinterpret_borrow<py::object>(interferer))
                               : py::list(py::make_tuple(interferer));
    const std::array names{"azimuth", "power_db", "start", "stop"};
    if (given.empty() || given.size() > names.size()) {
        throw py::value_error("interferers must each be (azimuth, power in dB, first snapshot, "
                              "end), an Emitter or a dict");
    }
    Options options;
    for (std::size_t k = 0; k < given.size(); ++k) {
        if (k == 0 || !given[k].is_none()) {
            const auto entry = to_numbers<double>(given[k], "interferers");
            if (entry.ndim() != 0) {
                throw py::type_error("interferers must be rows of numbers");
            }
            options[names[k]] = *entry.data();
        }
    }
    return options;
}

std::vector<Options> to_emitters(py::handle interferers)
{
    if (!py::isinstance<py::iterable>(interferers) || py::isinstance<py::dict>(interferers)) {
        throw py::type_error("interferers must be a list");
    }
    std::vector<Options> emitters;
    for (const py::handle interferer : interferers) {
        if (py::hasattr(interferer, "__dataclass_fields__")) {
            emitters.push_back(to_options(interferer.attr("__dict__")));
        } else if (py::hasattr(interferer, "keys")) {
            emitters.push_back(to_options(py::reinterpret_borrow<py::object>(interferer)));
        } else {
            emitters.push_back(row_to_options(interferer));
        }
        if (emitters.size() > max_elements) {
            break; // the simulator refuses so many, and the list may be endless
        }
    }
    return emitters;
}

/// Calls `make` with the scene's options, and places the interferers in what it returns.
template <typename Make>
auto make_scene(const py::dict& keywords, Make make)
{
    const auto emitters = to_emitters(keywords.attr("pop")("interferers", py::tuple()));
    auto scene = make(to_options(keywords));
    scene->set_emitters(emitters);
    return scene;
}

py::tuple generate(Simulator& self, py::ssize_t count, bool every_waveform)
{
    if (count < 0 || self.takes_input()) {
        throw py::value_error("generate needs a count of at least 0, and a waveform of its own");
    }
    py::array_t<Sample> samples({count, py::ssize_t{self.elements()}});
    std::vector<Sample*> channels(self.elements());
    std::iota(channels.begin(), channels.end(), samples.mutable_data());

    std::vector<Sample*> rows(every_waveform ? self.azimuths(0).size() : 1);
    py::array_t<Sample> waveforms({static_cast<py::ssize_t>(rows.size()), count});
    for (std::size_t k = 0; k < rows.size(); ++k) {
        rows[k] = waveforms.mutable_data() + k * count;
    }
    self.generate(count, channels.data(), self.elements(), nullptr, rows[0],
                  every_waveform ? rows.data() + 1 : nullptr);
    return py::make_tuple(samples, every_waveform ? py::object(waveforms.attr("T"))
                                                  : waveforms.attr("reshape")(count));
}

void bind_source(py::module_& module)
{
    py::module_::import("gnuradio.gr"); // registers the base classes
    py::class_<ula_source, gr::sync_block, gr::block, gr::basic_block, ula_source::sptr>(
        module, "ula_source",
        R"(A simulated array of any shape, with the wanted signal at `azimuth` degrees.

It takes `seed` and the options of `rjio.scenes.Scene`. After the array's outputs comes an optional
one with the wanted waveform.

>>> source = rjio.ula_source(rjio.ula(4), 10, interferers=[(-35, 30)], snr_db=15))")
        .def(py::init([](const Array& array, double azimuth, bool vector_output,
                         const py::kwargs& keywords) {
                 return make_scene(keywords, [&](const Options& options) {
                     return ula_source::make(array, azimuth, options, vector_output);
                 });
             }),
             "array"_a, "azimuth"_a = 0.0, "vector_output"_a = false)
        .def("truth", &ula_source::truth, "What the scene holds now.")
        .def("set_azimuth", &ula_source::set_azimuth, "azimuth"_a,
             "Moves the wanted signal to this many degrees.")
        .def("set_snr_db", &ula_source::set_snr_db, "snr_db"_a,
             "Sets the noise at each element, in dB below the wanted signal.")
        .def(
            "set_interferers",
            [](ula_source& self, py::handle interferers) {
                self.set_emitters(to_emitters(interferers));
            },
            "interferers"_a,
            "Replaces the interferers: (azimuth, dB, first snapshot, end), Emitters or dicts.")
        .def(
            "set_signal",
            [](ula_source& self, const py::kwargs& options) {
                self.set_signal(to_options(options));
            },
            "Changes the wanted signal's `waveform`, or its options from `centre` to `fading`.");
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

    py::class_<Simulator>(module, "Simulator", "A scene as an endless stream; see Scene.simulator.")
        .def(py::init([](const Array& array, double azimuth, const py::kwargs& keywords) {
                 return make_scene(keywords, [&](const Options& options) {
                     return std::make_unique<Simulator>(array, azimuth, options);
                 });
             }),
             "array"_a, "azimuth"_a)
        .def(
            "generate",
            [](Simulator& self, py::ssize_t count) { return generate(self, count, false); },
            "count"_a, "The next `count` snapshots, and the wanted waveform.")
        .def(
            "generate_all",
            [](Simulator& self, py::ssize_t count) { return generate(self, count, true); },
            "count"_a,
            "The next `count` snapshots, and a column for each source's waveform, the wanted "
            "first.")
        .def("truth", &Simulator::truth, "offset"_a, "What the scene holds at this snapshot.")
        .def(
            "responses",
            [](const Simulator& self, std::uint64_t offset, double frequency) {
                return to_numpy(self.responses(offset, frequency));
            },
            "offset"_a, "frequency"_a = 0.0,
            "(sources, elements): the channels' gain for each source's waveform, at this snapshot "
            "and this many Hz from the centre.")
        .def("azimuths", &Simulator::azimuths, "offset"_a,
             "Of each source at this snapshot, in degrees, the wanted first.")
        .def(
            "look_gains", [](const Simulator& self) { return to_numpy(self.look_gains()); },
            "A beamformer's `look_gains`; ones unless the scattering is on the presumed vector.");

    bind_source(module);
}
