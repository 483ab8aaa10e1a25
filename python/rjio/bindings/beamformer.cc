// SPDX-License-Identifier: GPL-3.0-or-later
#include "beamformer_help.h"
#include "controls.h"
#include "numbers.h"

using namespace gr::rjio;
using namespace py::literals;

namespace
{

/// A list of looks adds an axis of beams to every result, even if it lists only one.
struct NumpyBeamformer : Beamformer {
    template <typename Algorithm>
    NumpyBeamformer(const Algorithm& algorithm, const Request& request, py::handle look)
        : Beamformer(algorithm, request.array, request.looks, request.options),
          listed(!look.is_none() && to_numbers<double>(look, "look").ndim() > 0)
    {
    }

    py::object one_or_all(const py::list& values) const
    {
        if (values.empty()) {
            return py::none();
        }
        return listed ? py::object(values) : py::object(values[0]);
    }

    bool listed;
};

void warn(const std::string& text)
{
    if (PyErr_WarnEx(PyExc_UserWarning, text.c_str(), 1) != 0) {
        throw py::error_already_set();
    }
}

/// Samples in the layout they came in, so that complex64 is not copied in C or Fortran order.
class Input
{
public:
    Input(py::handle samples, const char* name, int elements)
    {
        using ByChannel = py::array_t<Sample, py::array::f_style>;
        const bool by_channel = py::isinstance<ByChannel>(samples);
        array_ = by_channel ? py::reinterpret_borrow<py::array>(samples)
                            : py::array(to_numbers<Sample>(samples, name));
        if (array_.ndim() != 2 || array_.shape(1) != elements) {
            throw py::value_error(std::string(name) + " must have shape (snapshots, " +
                                  std::to_string(elements) + "), not " + shape_of(array_));
        }
        for (py::ssize_t m = 0; by_channel && m < elements; ++m) {
            channels_.push_back(data() + m * count());
        }
        if (is_real(samples)) {
            warn(std::string(name) + " are real, so each signal has an image at the opposite "
                                     "azimuth: give scipy.signal.hilbert(x, axis=0), or open the "
                                     "file with rjio.open_recording");
        }
    }

    py::ssize_t count() const { return array_.shape(0); }
    Snapshots snapshots() const
    {
        return channels_.empty() ? Snapshots{data(), nullptr}
                                 : Snapshots{nullptr, channels_.data()};
    }

private:
    const Sample* data() const { return static_cast<const Sample*>(array_.data()); }

    /// By their type, or because a stretch too long for chance has no imaginary part.
    bool is_real(py::handle given) const
    {
        constexpr py::ssize_t beyond_chance = 64;
        const Sample* end = data() + array_.size();
        return std::all_of(data(), end, [](Sample value) { return value.imag() == 0; }) &&
               std::any_of(data(), end, [](Sample value) { return std::abs(value.real()) > 0; }) &&
               (count() >= beyond_chance || py::array::ensure(given).dtype().kind() != 'c');
    }

    py::array array_;
    std::vector<const Sample*> channels_;
};

py::array process(NumpyBeamformer& self, py::handle samples, py::handle training)
{
    const Input input(samples, "samples", self.elements());
    const py::ssize_t count = input.count();
    std::optional<Input> teacher;
    if (!training.is_none() &&
        teacher.emplace(training, "training", self.elements()).count() != count) {
        throw py::value_error("training must have as many snapshots as samples (" +
                              std::to_string(count) + "), not " + std::to_string(teacher->count()));
    }
    using Shape = std::vector<py::ssize_t>;
    py::array_t<Sample, py::array::f_style> output(self.listed ? Shape{count, self.beams()}
                                                               : Shape{count});
    std::array<Sample*, max_beams> outputs{};
    for (int beam = 0; beam < self.beams(); ++beam) {
        outputs[beam] = output.mutable_data() + beam * count;
    }
    const Snapshots snapshots = input.snapshots();
    const auto taught = teacher ? std::optional(teacher->snapshots()) : std::nullopt;
    change(self, &Beamformer::process, snapshots, count, outputs.data(), taught);
    std::vector<std::string> lines;
    {
        const py::gil_scoped_release release;
        lines = self.take_log();
    }
    for (const std::string& line : lines) {
        py::module_::import("logging").attr("getLogger")("gnuradio.rjio").attr("warning")(line);
    }
    return output;
}

py::object status_of(const NumpyBeamformer& self)
{
    py::list all;
    for (int beam = 0; beam < self.beams(); ++beam) {
        all.append(query(self, &Beamformer::status, beam));
    }
    return self.one_or_all(all);
}

auto status_entry(const char* name)
{
    return [name](const NumpyBeamformer& self) {
        return py::cast(query(self, &Beamformer::status, 0)).attr("get")(name);
    };
}

template <typename Value>
auto reading(Value (Beamformer::*method)() const)
{
    return [method](const NumpyBeamformer& self) { return query(self, method); };
}

template <typename Value>
auto changing(void (Beamformer::*method)(Value))
{
    return [method](NumpyBeamformer& self, Value value) { change(self, method, value); };
}

std::unique_ptr<NumpyBeamformer> copy_of(const NumpyBeamformer& self)
{
    refuse_reentry(self);
    const py::gil_scoped_release release;
    return std::make_unique<NumpyBeamformer>(self);
}

std::unique_ptr<NumpyBeamformer> create(py::handle algorithm, py::handle array, py::handle look,
                                        const py::kwargs& options)
{
    const AlgorithmChoice choice = to_algorithm(algorithm);
    return std::visit(
        [&](const auto& chosen) {
            return std::make_unique<NumpyBeamformer>(
                chosen, to_request(choice, array, look, options), look);
        },
        choice);
}

} // namespace

void bind_beamformer(py::module_& module)
{
    using Self = NumpyBeamformer;
    py::class_<Self>(module, "Beamformer", help::beamformer)
        .def("process", process, "samples"_a, "training"_a = py::none(), help::process)
        .def(
            "reset", [](Self& self) { change(self, &Self::reset); }, help::reset)
        .def_property(
            "weights", [](const Self& self) { return weights_of(self, self.listed); },
            [](Self& self, py::handle weights) { set_weights(self, weights); }, help::weights)
        .def(
            "weights_at",
            [](const Self& self, double frequency) {
                return weights_at(self, frequency, self.listed);
            },
            "frequency"_a, help::weights_at)
        .def_property(
            "look",
            [](const Self& self) { return self.one_or_all(py::cast(query(self, &Self::looks))); },
            [](Self& self, py::handle look) { change(self, &Self::set_looks, to_looks(look)); },
            help::look)
        .def_property(
            "band", [](const Self& self) { return band_of(self); },
            [](Self& self, py::handle band) { set_band(self, band); }, help::band)
        .def_property(
            "sector", reading(&Self::sector),
            [](Self& self, py::handle sector) { set_sector(self, sector); }, help::sector)
        .def_property("sample_rate", reading(&Self::sample_rate), changing(&Self::set_sample_rate),
                      help::sample_rate)
        .def_property("adapt", reading(&Self::adapt), changing(&Self::set_adapt), help::adapt)
        .def_property(
            "frequency", [](const Self& self) { return query(self, &Self::array).frequency(); },
            changing(&Self::set_frequency), help::frequency)
        .def_property_readonly("delay", reading(&Self::delay), help::delay)
        .def_property_readonly("algorithm", reading(&Self::algorithm),
                               "Its name, or 'function' for one of your own.")
        .def_property_readonly("array", reading(&Self::array), "The rjio.Array, as now tuned.")
        .def_property_readonly("status", status_of, help::status)
        .def_property_readonly("rank", status_entry("rank"), help::rank)
        .def_property_readonly("loading", status_entry("loading"), help::loading)
        .def_property_readonly("events", reading(&Self::events), help::events)
        .def("__copy__", copy_of)
        .def("__deepcopy__", [](const Self& self, py::handle /*memo*/) { return copy_of(self); });

    module.def("create", create, "algorithm"_a, "array"_a, "look"_a = unstated_look(),
               help::create);
    module.attr("ALGORITHMS") = py::tuple(py::cast(algorithms()));
}
