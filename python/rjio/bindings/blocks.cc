// SPDX-License-Identifier: GPL-3.0-or-later
#include "beamformer_help.h"
#include "controls.h"

#include <gnuradio/rjio/beamformer_block.h>
#include <gnuradio/rjio/channel_aligner.h>
#include <gnuradio/rjio/sinr_probe.h>
#include <gnuradio/rjio/snapshot_tap.h>

using namespace gr::rjio;
using namespace py::literals;

namespace
{

template <typename Block>
using SyncBlock =
    py::class_<Block, gr::sync_block, gr::block, gr::basic_block, std::shared_ptr<Block>>;

beamformer_block::sptr make_block(const AlgorithmChoice& algorithm, py::handle array,
                                  py::handle look, const py::dict& keywords)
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
    return std::visit(
        [&](const auto& chosen) {
            const Request request = to_request(algorithm, array, look, keywords);
            return beamformer_block::make(chosen, request.array, request.looks, request.options,
                                          ports);
        },
        algorithm);
}

template <typename Value>
auto reading(Value (Beamformer::*method)() const)
{
    return [method](beamformer_block& self) { return query(self.beamformer(), method); };
}

template <typename... Values>
auto changing(void (Beamformer::*method)(Values...))
{
    return [method](beamformer_block& self, Values... values) {
        change(self.beamformer(), method, values...);
    };
}

auto changing(void (*function)(Beamformer&, py::handle))
{
    return [function](beamformer_block& self, py::handle value) {
        function(self.beamformer(), value);
    };
}

void set_look(Beamformer& beamformer, py::handle look)
{
    change(beamformer, &Beamformer::set_looks, to_looks(look));
}

py::object one_or_all(const py::sequence& values)
{
    if (values.empty()) {
        return py::none();
    }
    return values.size() == 1 ? py::object(values[0]) : py::object(values);
}

auto status_entry(const char* name)
{
    return [name](beamformer_block& self) {
        return py::cast(query(self.beamformer(), &Beamformer::status, 0)).attr("get")(name);
    };
}

void bind_beamformer_methods(py::module_& module)
{
    using Self = beamformer_block;
    SyncBlock<Self>(module, "beamformer_block", help::block)
        .def(
            "look",
            [](Self& self) {
                return one_or_all(py::cast(query(self.beamformer(), &Beamformer::looks)));
            },
            help::look)
        .def("set_look", changing(set_look), "look"_a, help::look)
        .def(
            "band", [](Self& self) { return band_of(self.beamformer()); }, help::band)
        .def("set_band", changing(set_band), "band"_a, help::band)
        .def("sector", reading(&Beamformer::sector), help::sector)
        .def("set_sector", changing(set_sector), "sector"_a, help::sector)
        .def("sample_rate", reading(&Beamformer::sample_rate), help::sample_rate)
        .def("set_sample_rate", changing(&Beamformer::set_sample_rate), "sample_rate"_a,
             help::sample_rate)
        .def("adapt", reading(&Beamformer::adapt), help::adapt)
        .def("set_adapt", changing(&Beamformer::set_adapt), "adapt"_a, help::adapt)
        .def(
            "frequency",
            [](Self& self) { return query(self.beamformer(), &Beamformer::array).frequency(); },
            help::frequency)
        .def("set_frequency", changing(&Beamformer::set_frequency), "frequency"_a, help::frequency)
        .def("delay", reading(&Beamformer::delay), help::delay)
        .def("reset", changing(&Beamformer::reset), help::reset)
        .def(
            "weights",
            [](Self& self) { return weights_of(self.beamformer(), self.beamformer().beams() > 1); },
            help::weights)
        .def(
            "weights_at",
            [](Self& self, double frequency) {
                return weights_at(self.beamformer(), frequency, self.beamformer().beams() > 1);
            },
            "frequency"_a, help::weights_at)
        .def("set_weights", changing(set_weights), "weights"_a, help::weights)
        .def(
            "status",
            [](Self& self, int beam) {
                return query(self.beamformer(), &Beamformer::status, beam);
            },
            "beam"_a = 0, help::status)
        .def("rank", status_entry("rank"), help::rank)
        .def("loading", status_entry("loading"), help::loading)
        .def("events", reading(&Beamformer::events), help::events)
        .def("longest_work", &Self::longest_work,
             "The longest call of work() so far, in seconds. Upstream buffers must cover it.")
        .def("reset_longest_work", &Self::reset_longest_work, "Starts that measurement afresh.");
}

void bind_beamformer_blocks(py::module_& module)
{
    const auto documented = [](const std::string& summary, const std::string& name) {
        return summary + "\n" + help::block_parameters + name +
               "(rjio.ula(4), 20, vector_input=True), sink)";
    };
    const std::string rjio_outputs = " Float outputs 1 and 2, if connected, carry the rank and the "
                                     "loading.";
    for (const auto& [name, algorithm, summary] :
         {std::tuple{"rjio_sg", "rjio-sg", "RJIO by stochastic gradient." + rjio_outputs},
          {"rjio_rls", "rjio-rls", "RJIO by least squares." + rjio_outputs},
          {"robust_beamformer", "auto",
           "The default method, `auto`, as a block. A list of looks gives an output for each."}}) {
        module.def(
            name,
            [chosen = std::string(algorithm)](py::handle array, py::handle look,
                                              const py::kwargs& options) {
                return make_block(chosen, array, look, options);
            },
            "array"_a, "look"_a = unstated_look(), documented(summary, name).c_str());
    }
    module.def(
        "lcmv",
        [](py::handle array, py::handle look, py::handle algorithm, const py::kwargs& options) {
            return make_block(to_algorithm(algorithm), array, look, options);
        },
        "array"_a, "look"_a = unstated_look(), "algorithm"_a = "lcmv-rls",
        documented(help::lcmv, "lcmv").c_str());
}

void bind_simulation_blocks(py::module_& module)
{
    py::class_<sinr_probe, gr::block, gr::basic_block, sinr_probe::sptr>(module, "sinr_probe",
                                                                         help::sinr_probe)
        .def(py::init(&sinr_probe::make), "window"_a = 4096)
        .def("sinr_db", &sinr_probe::sinr_db, "The true SINR of the first beam's weights, in dB.")
        .def("optimum_db", &sinr_probe::optimum_db, "The best that any weights could give, in dB.")
        .def("measured_db", &sinr_probe::measured_db,
             "Of the last window against the reference, in dB.");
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
    bind_beamformer_methods(module);
    bind_beamformer_blocks(module);
    bind_simulation_blocks(module);
    bind_helper_blocks(module);
}
