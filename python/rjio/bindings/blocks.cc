// SPDX-License-Identifier: GPL-3.0-or-later
#include "convert.h"

#include <gnuradio/rjio/beamformer_block.h>
#include <gnuradio/rjio/channel_aligner.h>
#include <gnuradio/rjio/sinr_probe.h>
#include <gnuradio/rjio/snapshot_tap.h>
#include <gnuradio/rjio/ula_source.h>

using namespace gr::rjio;
using namespace py::literals;

namespace
{

template <typename Block>
using SyncBlock =
    py::class_<Block, gr::sync_block, gr::block, gr::basic_block, std::shared_ptr<Block>>;

beamformer_block::sptr make_block(const std::string& algorithm, const Array& array, py::handle look,
                                  const py::dict& keywords)
{
    Ports ports;
    const auto take = [&](const char* name, auto& value, const char* kind) {
        try {
            value =
                keywords.attr("pop")(name, value).template cast<std::decay_t<decltype(value)>>();
        } catch (const py::cast_error&) {
            throw py::type_error(std::string(name) + " must be " + kind);
        }
    };
    take("vector_input", ports.vector_input, "True or False");
    take("training_input", ports.training_input, "True or False");
    take("report_interval", ports.report_interval, "a whole number");
    return beamformer_block::make(algorithm, array, to_looks(look), to_options(keywords), ports);
}

/// Calls the block's beamformer without the interpreter lock, since work() may be holding its own.
template <typename Method, typename... Arguments>
auto call(beamformer_block& block, Method method, const Arguments&... arguments)
{
    const py::gil_scoped_release release;
    return (block.beamformer().*method)(arguments...);
}

py::object one_or_all(const py::sequence& values)
{
    return values.size() == 1 ? py::object(values[0]) : py::object(values);
}

auto status_entry(const char* name)
{
    return [name](beamformer_block& self) {
        return py::cast(call(self, &Beamformer::status, 0)).attr("get")(name);
    };
}

void bind_beamformer_blocks(py::module_& module)
{
    using Self = beamformer_block;
    SyncBlock<Self>(module, "beamformer_block", "What the beamformer blocks have in common.")
        .def("look",
             [](Self& self) { return one_or_all(py::cast(call(self, &Beamformer::looks))); })
        .def(
            "set_look",
            [](Self& self, py::handle look) { call(self, &Beamformer::set_looks, to_looks(look)); },
            "look"_a)
        .def("adapt", [](Self& self) { return call(self, &Beamformer::adapt); })
        .def(
            "set_adapt", [](Self& self, bool adapt) { call(self, &Beamformer::set_adapt, adapt); },
            "adapt"_a)
        .def("frequency", [](Self& self) { return call(self, &Beamformer::array).frequency(); })
        .def(
            "set_frequency",
            [](Self& self, double frequency) { call(self, &Beamformer::set_frequency, frequency); },
            "frequency"_a)
        .def("reset", [](Self& self) { call(self, &Beamformer::reset); })
        .def("weights",
             [](Self& self) -> py::object {
                 return one_or_all(to_numpy(call(self, &Beamformer::weights))).attr("T");
             })
        .def(
            "set_weights",
            [](Self& self, py::handle weights) {
                call(self, &Beamformer::set_weights, to_weights(weights));
            },
            "weights"_a)
        .def(
            "status", [](Self& self, int beam) { return call(self, &Beamformer::status, beam); },
            "beam"_a = 0)
        .def("rank", status_entry("rank"))
        .def("loading", status_entry("loading"))
        .def("events", [](Self& self) { return call(self, &Beamformer::events); })
        .def("longest_work", &Self::longest_work);

    for (const auto& [name, algorithm] : {std::pair{"rjio_sg", "rjio-sg"},
                                          {"rjio_rls", "rjio-rls"},
                                          {"robust_beamformer", "auto"}}) {
        module.def(
            name,
            [algorithm = algorithm](const Array& array, py::handle look,
                                    const py::kwargs& options) {
                return make_block(algorithm, array, look, options);
            },
            "array"_a, "look"_a = 0.0, "A beamformer block, with the options of rjio.create.");
    }
    module.def(
        "lcmv",
        [](const Array& array, py::handle look, const std::string& algorithm,
           const py::kwargs& options) { return make_block(algorithm, array, look, options); },
        "array"_a, "look"_a = 0.0, "algorithm"_a = "lcmv-rls", "Any of ALGORITHMS as a block.");
}

void bind_simulation_blocks(py::module_& module)
{
    SyncBlock<ula_source>(module, "ula_source", "A simulated array of any shape.")
        .def(py::init([](const Array& array, double azimuth, bool vector_output,
                         const py::kwargs& options) {
                 return ula_source::make(array, azimuth, to_scene_options(options), vector_output);
             }),
             "array"_a, "azimuth"_a = 0.0, "vector_output"_a = false)
        .def("truth", &ula_source::truth)
        .def("set_azimuth", &ula_source::set_azimuth, "azimuth"_a)
        .def("set_snr_db", &ula_source::set_snr_db, "snr_db"_a)
        .def(
            "set_interferers",
            [](ula_source& self, py::handle interferers) {
                self.set_interferers(to_interferers(interferers));
            },
            "interferers"_a);

    py::class_<sinr_probe, gr::block, gr::basic_block, sinr_probe::sptr>(
        module, "sinr_probe", "True, optimum and measured SINR, in dB.")
        .def(py::init(&sinr_probe::make), "window"_a = 4096)
        .def("sinr_db", &sinr_probe::sinr_db)
        .def("optimum_db", &sinr_probe::optimum_db)
        .def("measured_db", &sinr_probe::measured_db);
}

void bind_helper_blocks(py::module_& module)
{
    SyncBlock<snapshot_tap>(module, "snapshot_tap")
        .def(py::init(&snapshot_tap::make), "elements"_a, "length"_a, "period"_a,
             "vector_input"_a = false)
        .def("request", &snapshot_tap::request)
        .def("done", &snapshot_tap::done);

    using Corrections = std::vector<std::tuple<int, std::vector<float>, gr_complex>>;
    SyncBlock<channel_aligner>(module, "channel_aligner")
        .def(py::init(&channel_aligner::make), "elements"_a)
        .def(
            "set_corrections",
            [](channel_aligner& self, const Corrections& rows, unsigned latency) {
                std::vector<channel_aligner::Correction> corrections;
                for (const auto& [delay, taps, gain] : rows) {
                    corrections.push_back({delay, taps, gain});
                }
                self.set_corrections(corrections, latency);
            },
            "corrections"_a, "latency"_a);
}

} // namespace

void bind_blocks(py::module_& module)
{
    py::module_::import("gnuradio.gr"); // registers the base classes
    bind_beamformer_blocks(module);
    bind_simulation_blocks(module);
    bind_helper_blocks(module);
}
