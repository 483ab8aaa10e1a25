// SPDX-License-Identifier: GPL-3.0-or-later
#include "convert.h"
#include "numbers.h"

using namespace gr::rjio;
using namespace py::literals;

namespace
{

/// A list of looks adds an axis of beams to every result, even if it lists only one.
struct NumpyBeamformer : Beamformer {
    NumpyBeamformer(const std::string& algorithm, const Array& array, py::handle look,
                    const py::kwargs& options)
        : Beamformer(algorithm, array, to_looks(look), to_options(options)),
          listed(to_numbers<double>(look, "look").ndim() > 0)
    {
    }

    template <typename T>
    py::array_t<T, py::array::f_style> per_beam(py::ssize_t length) const
    {
        using Shape = std::vector<py::ssize_t>;
        return py::array_t<T, py::array::f_style>(listed ? Shape{length, beams()} : Shape{length});
    }

    py::object one_or_all(const py::list& values) const
    {
        return listed ? py::object(values) : py::object(values[0]);
    }

    bool listed;
};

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
    }

    py::ssize_t count() const { return array_.shape(0); }
    Snapshots snapshots() const
    {
        return channels_.empty() ? Snapshots{data(), nullptr}
                                 : Snapshots{nullptr, channels_.data()};
    }

private:
    const Sample* data() const { return static_cast<const Sample*>(array_.data()); }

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
    auto output = self.per_beam<Sample>(count);
    std::array<Sample*, max_beams> outputs{};
    for (int beam = 0; beam < self.beams(); ++beam) {
        outputs[beam] = output.mutable_data() + beam * count;
    }
    const Snapshots snapshots = input.snapshots();
    const auto taught = teacher ? std::optional(teacher->snapshots()) : std::nullopt;
    std::vector<std::string> lines;
    {
        const py::gil_scoped_release release;
        self.process(snapshots, count, outputs.data(), taught);
        lines = self.take_log();
    }
    for (const std::string& line : lines) {
        py::module_::import("logging").attr("getLogger")("gnuradio.rjio").attr("warning")(line);
    }
    return std::move(output);
}

py::array weights_of(const NumpyBeamformer& self)
{
    auto result = self.per_beam<std::complex<double>>(self.elements());
    auto* next = result.mutable_data();
    for (const auto& beam : self.weights()) {
        next = std::copy(beam.begin(), beam.end(), next);
    }
    return std::move(result);
}

py::object status_of(const NumpyBeamformer& self)
{
    py::list all;
    for (int beam = 0; beam < self.beams(); ++beam) {
        all.append(self.status(beam));
    }
    return self.one_or_all(all);
}

auto status_entry(const char* name)
{
    return
        [name](const NumpyBeamformer& self) { return py::cast(self.status()).attr("get")(name); };
}

} // namespace

void bind_beamformer(py::module_& module)
{
    using Self = NumpyBeamformer;
    py::class_<Self>(module, "Beamformer", "A streaming beamformer, made by rjio.create.")
        .def("process", process, "samples"_a, "training"_a = py::none(),
             "Beamforms (snapshots, elements) samples, learning from them or from `training`. "
             "State carries over from call to call.")
        .def("reset", &Self::reset, "Forgets everything learnt.")
        .def_property(
            "weights", weights_of,
            [](Self& self, py::handle weights) { self.set_weights(to_weights(weights)); },
            "Those in force: y = x @ weights.conj(). Setting them stops adaptation.")
        .def_property(
            "look", [](const Self& self) { return self.one_or_all(py::cast(self.looks())); },
            [](Self& self, py::handle look) { self.set_looks(to_looks(look)); })
        .def_property("adapt", &Self::adapt, &Self::set_adapt)
        .def_property(
            "frequency", [](const Self& self) { return self.array().frequency(); },
            &Self::set_frequency)
        .def_property_readonly("algorithm", &Self::algorithm)
        .def_property_readonly("array", &Self::array)
        .def_property_readonly("status", status_of)
        .def_property_readonly("rank", status_entry("rank"), "None where there is no rank.")
        .def_property_readonly("loading", status_entry("loading"), "None where there is none.")
        .def_property_readonly("events", &Self::events, "Episodes of faulty input, by kind.");

    module.def(
        "create",
        [](const std::string& algorithm, const Array& array, py::handle look,
           const py::kwargs& options) {
            return std::make_unique<Self>(algorithm, array, look, options);
        },
        "algorithm"_a, "array"_a, "look"_a = 0.0,
        "The beamformer named by one of ALGORITHMS, looking at an azimuth in degrees.");
    module.attr("ALGORITHMS") = py::tuple(py::cast(algorithms()));
}
