// SPDX-License-Identifier: GPL-3.0-or-later
#include "convert.h"
#include "numbers.h"

#include <algorithm>

using namespace gr::rjio;
using namespace py::literals;

namespace
{

using Frequency = std::optional<double>;
using Speed = std::optional<double>;
using Heading = std::optional<double>;
using Order = std::optional<std::vector<int>>;

ArrayOptions array_options(Frequency frequency, bool mirrored, const Order& order, Speed speed,
                           Heading heading)
{
    return {frequency, mirrored, order.value_or(std::vector<int>{}), speed.value_or(speed_of_light),
            heading};
}

std::vector<Position> to_positions(py::handle value)
{
    const auto numbers = to_numbers<double>(value, "positions");
    const py::ssize_t width = numbers.ndim() == 2 ? numbers.shape(1) : 1;
    if (numbers.ndim() < 1 || numbers.ndim() > 2 || width < 1 || width > 3 ||
        numbers.shape(0) > max_elements) {
        throw py::value_error(
            "positions must be a row of x, y and z (or of x and y, or x) for each "
            "of 2 to 256 elements, not of shape " +
            shape_of(numbers));
    }
    std::vector<Position> positions(numbers.shape(0));
    for (py::ssize_t m = 0; m < numbers.shape(0); ++m) {
        std::copy_n(numbers.data() + m * width, width, positions[m].begin());
    }
    return positions;
}

py::array_t<double> positions_of(const Array& array)
{
    py::array_t<double> positions({array.elements(), 3});
    for (int m = 0; m < array.elements(); ++m) {
        std::copy_n(array.positions()[m].begin(), 3, positions.mutable_data(m));
    }
    return positions;
}

py::array steering(const Array& array, py::handle azimuth, py::handle elevation)
{
    const py::sequence both = py::module_::import("numpy").attr("broadcast_arrays")(
        to_numbers<double>(azimuth, "azimuth"), to_numbers<double>(elevation, "elevation"));
    const auto azimuths = to_numbers<double>(both[0], "azimuth");
    const auto elevations = to_numbers<double>(both[1], "elevation");
    std::vector<py::ssize_t> shape(azimuths.shape(), azimuths.shape() + azimuths.ndim());
    shape.push_back(array.elements());
    py::array_t<std::complex<double>> result(shape);
    for (py::ssize_t k = 0; k < azimuths.size(); ++k) {
        const auto response = array.steering(azimuths.data()[k], elevations.data()[k]);
        std::copy(response.begin(), response.end(), result.mutable_data() + k * array.elements());
    }
    return result;
}

template <typename T>
std::vector<T> flat(const py::array_t<T, py::array::c_style | py::array::forcecast>& numbers)
{
    return {numbers.data(), numbers.data() + numbers.size()};
}

Array with_pattern(const Array& array, const py::dict& pattern)
{
    const auto errors = to_numbers<double>(pattern["errors"], "errors");
    if (errors.ndim() != 3) {
        throw py::value_error("errors must be (frequencies, elevations, azimuths), not " +
                              shape_of(errors));
    }
    return array.with_pattern(
        {static_cast<int>(errors.shape(2)),
         flat(to_numbers<double>(pattern["elevations"], "elevations")),
         flat(to_numbers<double>(pattern["frequencies"], "frequencies")),
         flat(to_numbers<std::complex<double>>(pattern["gains"], "gains")), flat(errors),
         flat(to_numbers<std::complex<double>>(pattern["beyond"], "beyond"))});
}

py::object pattern_of(const Array& array)
{
    const auto pattern = array.pattern();
    if (!pattern) {
        return py::none();
    }
    const std::size_t layers = std::max<std::size_t>(pattern->frequencies.size(), 1);
    const std::size_t rows = pattern->elevations.size();
    const py::array gains(py::ssize_t(pattern->gains.size()), pattern->gains.data());
    const py::array errors(py::ssize_t(pattern->errors.size()), pattern->errors.data());
    return py::dict("elevations"_a = pattern->elevations, "frequencies"_a = pattern->frequencies,
                    "gains"_a = gains.attr("reshape")(layers, rows, pattern->azimuths, -1),
                    "errors"_a = errors.attr("reshape")(layers, rows, pattern->azimuths),
                    "beyond"_a = to_numpy(pattern->beyond));
}

constexpr const char* measured_help = R"(A new array, with a smooth pattern fitted to measurements.

azimuths: of each measurement, in degrees.
responses: (directions, elements), each at any gain and phase. A few may be spoilt.
elevations: of each, or of all, in degrees.
frequencies: of each, in Hz, for an array in metres. By default its own.

Outside what was measured it falls back on the geometry, and `pattern_error` is None.

>>> azimuths = range(0, 360, 15)
>>> array = rjio.uca(5, 0.3).measured(azimuths, rjio.uca(5, 0.33).steering(azimuths))
)";

constexpr const char* array_help = R"(Where the antennas are.

positions: a row of x (right), y (boresight) and z (up) for each element, in wavelengths.
frequency: in Hz. With it, lengths are in metres.
mirrored: reverses the sign of every phase.
order: order[k] is the element wired to channel k.
speed: of the waves in m/s, for lengths in metres; by default that of light.
heading: boresight's compass bearing in degrees. With it, every azimuth that is given or
    reported is a compass bearing.

>>> microphones = rjio.Array([(0, 0), (0.05, 0), (0, 0.05)], frequency=2000, speed=343)
)";

} // namespace

void bind_array(py::module_& module)
{
    py::class_<Array>(module, "Array", array_help)
        .def(py::init([](py::handle positions, Frequency frequency, bool mirrored,
                         const Order& order, Speed speed, Heading heading) {
                 return Array(to_positions(positions),
                              array_options(frequency, mirrored, order, speed, heading));
             }),
             "positions"_a, "frequency"_a = py::none(), "mirrored"_a = false,
             "order"_a = py::none(), "speed"_a = py::none(), "heading"_a = py::none())
        .def_property_readonly("elements", &Array::elements)
        .def_property_readonly(
            "positions", positions_of,
            "(elements, 3), in wavelengths. With a heading, x is east and y north.")
        .def_property_readonly("frequency", &Array::frequency,
                               "In Hz; None for an array in wavelengths.")
        .def_property_readonly("speed", &Array::speed, "Of the waves, in m/s.")
        .def_property_readonly("heading", &Array::heading,
                               "Boresight's compass bearing in degrees, or None.")
        .def("bearing", py::vectorize(&Array::bearing), "azimuth"_a,
             "Degrees as they should be shown: from 0 to 360 with a heading, else unchanged.")
        .def("steering", steering, "azimuth"_a, "elevation"_a = 0.0,
             "The response to a plane wave, with elements on the last axis. Degrees.")
        .def("at_frequency", &Array::at_frequency, "frequency"_a,
             "The same antennas at another frequency in Hz. Only for an array in metres.")
        .def("subset", &Array::subset, "channels"_a, "The listed channels alone.")
        .def(
            "measured",
            [](const Array& array, py::handle azimuths, py::handle responses, py::handle elevations,
               py::handle frequencies) {
                return py::module_::import("gnuradio.rjio.measuring")
                    .attr("measured")(array, azimuths, responses, elevations, frequencies);
            },
            "azimuths"_a, "responses"_a, "elevations"_a = 0.0, "frequencies"_a = py::none(),
            measured_help)
        .def_property_readonly("is_measured", &Array::is_measured)
        .def("pattern_error", &Array::pattern_error, "azimuth"_a, "elevation"_a = 0.0,
             "The variance of each element of `steering`, as found by leaving measurements out. "
             "None for a plain array, or outside what was measured.")
        .def_property_readonly("_pattern", pattern_of)
        .def("_with_pattern", with_pattern, "pattern"_a)
        .def("__len__", &Array::elements)
        .def("__repr__",
             [](const Array& array) {
                 return "<rjio.Array of " + std::to_string(array.elements()) +
                        (array.is_measured() ? " measured" : "") + " elements>";
             })
        .def(py::pickle(
            [](const Array& array) {
                return py::make_tuple(array.positions(), array.frequency(), array.speed(),
                                      array.heading(), pattern_of(array));
            },
            [](const py::tuple& state) {
                const bool whole = state.size() > 2; // version 1.0 kept no speed and no heading
                const Array array =
                    Array::restore(to_positions(state[0]), state[1].cast<Frequency>(),
                                   whole ? state[2].cast<double>() : speed_of_light,
                                   whole ? state[3].cast<Heading>() : std::nullopt);
                const bool measured = state.size() > 4 && !state[4].is_none();
                return measured ? with_pattern(array, state[4]) : array;
            }));

    module.def(
        "ula",
        [](int elements, double spacing, Frequency frequency, bool mirrored, const Order& order,
           const std::string& convention, Speed speed, Heading heading) {
            return ula(elements, spacing, array_options(frequency, mirrored, order, speed, heading),
                       convention);
        },
        "elements"_a, "spacing"_a = 0.5, "frequency"_a = py::none(), "mirrored"_a = false,
        "order"_a = py::none(), "convention"_a = "rjio", "speed"_a = py::none(),
        "heading"_a = py::none(),
        "A line along +x from the origin, with `spacing` in wavelengths (metres with a "
        "frequency).\n\n`convention` names the software whose angles to follow. The rest is as for "
        "Array.");
    module.def(
        "uca",
        [](int elements, double radius, Frequency frequency, bool mirrored, const Order& order,
           const std::string& convention, Speed speed, Heading heading) {
            return uca(elements, radius, array_options(frequency, mirrored, order, speed, heading),
                       convention);
        },
        "elements"_a, "radius"_a, "frequency"_a = py::none(), "mirrored"_a = false,
        "order"_a = py::none(), "convention"_a = "rjio", "speed"_a = py::none(),
        "heading"_a = py::none(),
        "A circle, with element n at 360 n / elements degrees from boresight, and `radius` in "
        "wavelengths (metres with a frequency).\n\n`convention` is rjio or kraken. The rest is as "
        "for Array.");
}
