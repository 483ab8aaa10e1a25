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
        .def("__len__", &Array::elements)
        .def("__repr__",
             [](const Array& array) {
                 return "<rjio.Array of " + std::to_string(array.elements()) + " elements>";
             })
        .def(py::pickle(
            [](const Array& array) {
                return py::make_tuple(array.positions(), array.frequency(), array.speed(),
                                      array.heading());
            },
            [](const py::tuple& state) {
                const bool whole = state.size() > 2; // version 1.0 kept no speed and no heading
                return Array::restore(to_positions(state[0]), state[1].cast<Frequency>(),
                                      whole ? state[2].cast<double>() : speed_of_light,
                                      whole ? state[3].cast<Heading>() : std::nullopt);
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
