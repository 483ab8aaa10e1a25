// SPDX-License-Identifier: GPL-3.0-or-later
// A private door to the tile solves, so that the tests can hold them to tests/equations.py.
#include "simd/tiles.h"

#include "convert.h"

#include <pybind11/numpy.h>

void bind_tiles(py::module_& module)
{
    namespace simd = gr::rjio::simd;
    constexpr int packed = py::array::c_style | py::array::forcecast;
    using TileReals = py::array_t<double, packed>;
    using TileValues = py::array_t<std::complex<double>, packed>;

    // `figures` has rows for the noise, its bound and the redundancy. Matrices are by columns.
    module.def("_tile_solves", [](const TileReals& sums, const TileValues& responses,
                                  const TileReals& figures, const TileValues& doubt, double repeats,
                                  double plausible) {
        const py::ssize_t count = responses.shape(0);
        const py::ssize_t size = responses.shape(1);
        if (size < 2 || sums.size() != count * simd::tile_entries(static_cast<int>(size)) ||
            responses.size() != count * size || figures.size() != 3 * count ||
            doubt.size() != size * size) {
            throw py::value_error("the shapes do not describe the same tiles");
        }
        const simd::TileColumns tiles{
            sums.data(),    static_cast<int>(size), static_cast<int>(count),   responses.data(),
            figures.data(), figures.data() + count, figures.data() + 2 * count};
        TileValues weights({count, size});
        TileReals freedom(count);
        TileReals cancelled(count);
        simd::solve_tiles(tiles, doubt.data(), weights.mutable_data(), freedom.mutable_data(),
                          cancelled.mutable_data());
        TileValues precisions({count, size, size});
        TileValues pulls({count, size});
        TileValues misfits({count, size});
        TileReals leaks(count);
        simd::weigh_tiles(tiles, repeats, plausible,
                          {precisions.mutable_data(), pulls.mutable_data(), misfits.mutable_data(),
                           leaks.mutable_data()});
        return py::make_tuple(weights, freedom, cancelled, precisions, pulls, misfits, leaks);
    });
}
