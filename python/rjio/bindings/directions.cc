// SPDX-License-Identifier: GPL-3.0-or-later
#include "numbers.h"

#include <gnuradio/rjio/directions.h>
#include <gnuradio/rjio/sources.h>
#include <gnuradio/rjio/tiling.h>

#include <pybind11/stl.h>

namespace py = pybind11;
using namespace gr::rjio;
using namespace py::literals;

namespace
{

using Row = std::vector<double>;

py::array_t<double> table(const Row& values, py::ssize_t columns)
{
    return py::array_t<double>({static_cast<py::ssize_t>(values.size()) / columns, columns},
                               values.data());
}

WaveOptions::Method method_of(const std::string& name)
{
    using Method = WaveOptions::Method;
    return name == "capon" ? Method::capon : name == "bartlett" ? Method::bartlett : Method::music;
}

py::array find(const WaveFinder& finder, py::handle covariances, py::handle snapshots,
               const std::string& method, int sources, bool jointly)
{
    const auto matrices = to_numbers<std::complex<double>>(covariances, "covariances");
    const auto counts = to_numbers<double>(snapshots, "snapshots");
    const py::ssize_t size = static_cast<py::ssize_t>(finder.elements()) * finder.elements();
    if (matrices.size() != counts.size() * size) {
        throw py::value_error("covariances of shape " + shape_of(matrices) + " do not fit");
    }
    const WaveOptions options{method_of(method), sources, jointly};
    Row rows;
    {
        const py::gil_scoped_release release;
        for (py::ssize_t k = 0; k < counts.size(); ++k) {
            const Waves found = finder.find(matrices.data() + k * size, counts.data()[k], options);
            for (const Wave& wave : found.waves) {
                rows.insert(rows.end(), {static_cast<double>(k), wave.azimuth, wave.elevation,
                                         wave.power, wave.misfit, wave.doubt, found.noise,
                                         static_cast<double>(found.sources), found.model_fit});
            }
        }
    }
    return table(rows, 9);
}

py::array nearest(const WaveFinder& finder, py::handle vectors)
{
    const auto values = to_numbers<std::complex<float>>(vectors, "vectors");
    if (values.ndim() != 2 || values.shape(1) != finder.elements()) {
        throw py::value_error("vectors of shape " + shape_of(values) + " do not fit");
    }
    Row rows;
    {
        const py::gil_scoped_release release;
        for (py::ssize_t k = 0; k < values.shape(0); ++k) {
            const auto [direction, share] = finder.nearest(values.data() + k * finder.elements());
            rows.insert(rows.end(), {direction.azimuth, direction.elevation, share});
        }
    }
    return table(rows, 3);
}

py::array aliases(const WaveFinder& finder, double azimuth, double elevation, double tolerance)
{
    Row rows;
    for (const Direction direction : finder.aliases({azimuth, elevation}, tolerance)) {
        rows.insert(rows.end(), {direction.azimuth, direction.elevation});
    }
    return table(rows, 2);
}

std::vector<std::string> judge(py::handle covariance, double snapshots)
{
    const auto matrix = to_numbers<std::complex<double>>(covariance, "covariance");
    if (matrix.ndim() != 2 || matrix.shape(0) != matrix.shape(1)) {
        throw py::value_error("a covariance of shape " + shape_of(matrix) + " is not square");
    }
    const std::array names{"good", "dead", "faint", "copied", "unplugged", "roaring"};
    std::vector<std::string> states;
    for (const auto state :
         judge_channels(matrix.data(), static_cast<int>(matrix.shape(0)), snapshots)) {
        states.emplace_back(names.at(static_cast<std::size_t>(state)));
    }
    return states;
}

void add(Tiling& tiling, py::handle spectra)
{
    const auto values = to_numbers<std::complex<float>>(spectra, "spectra");
    if (values.ndim() != 3 || values.shape(0) != tiling.elements() ||
        values.shape(2) != tiling.bins()) {
        throw py::value_error("spectra of shape " + shape_of(values) + " do not fit");
    }
    const py::gil_scoped_release release;
    for (py::ssize_t frame = 0; frame < values.shape(1); ++frame) {
        tiling.add(values.data() + frame * tiling.bins(), values.shape(1) * tiling.bins());
    }
}

py::tuple cut(Tiling& tiling)
{
    const std::vector<Tile> tiles = tiling.cut();
    const py::ssize_t elements = tiling.elements();
    py::array_t<std::complex<double>> covariances(
        {static_cast<py::ssize_t>(tiles.size()), elements, elements});
    auto* next = covariances.mutable_data();
    Row rows;
    for (const Tile& tile : tiles) {
        rows.insert(rows.end(), {1.0 * tile.first_frame, 1.0 * tile.frames, 1.0 * tile.first_bin,
                                 1.0 * tile.bins, tile.cells, tile.low, tile.high});
        next = std::copy(tile.covariance.begin(), tile.covariance.end(), next);
    }
    return py::make_tuple(table(rows, 7), covariances);
}

} // namespace

void bind_directions(py::module_& module)
{
    module.def("azimuth_range", azimuth_range, "array"_a);
    module.def("judge_channels", judge, "covariance"_a, "snapshots"_a);
    py::class_<WaveFinder>(module, "WaveFinder")
        .def(py::init<const Array&, std::optional<double>>(), "array"_a, "elevation"_a)
        .def_property_readonly("searches_elevation", &WaveFinder::searches_elevation)
        .def_property_readonly("points", &WaveFinder::points)
        .def("find", find, "covariances"_a, "snapshots"_a, "method"_a, "sources"_a, "jointly"_a,
             "Rows of covariance's index, azimuth, elevation, power, misfit, doubt, noise, sources "
             "and model fit.")
        .def("nearest", nearest, "vectors"_a, "Rows of azimuth, elevation and share.")
        .def("aliases", aliases, "azimuth"_a, "elevation"_a, "tolerance"_a);
    py::class_<Tiling>(module, "Tiling")
        .def(py::init<int, int, int, int>(), "elements"_a, "bins"_a, "area"_a, "widest"_a)
        .def("add", add, "spectra"_a, "Of shape (elements, frames, bins).")
        .def("cut", cut,
             "Rows of first frame, frames, first bin, bins, cells, low and high; and covariances.");
}
