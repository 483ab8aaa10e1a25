// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstddef>

// The loops of `auto`. Frequency bins, or whole small matrices, lie side by side in vector lanes.
namespace gr::rjio::simd
{

/// Rows of complex cells. Row r holds its real parts from 2 r length on, then its imaginary ones.
/// A row is `length / bins` frames of `bins` cells, and `bins` is a multiple of `widest`.
struct CellRows {
    const float* data;
    int rows;
    int length;
    int bins;
};

/// One row: the sum of conj(weights) times cells, where `weights` has rows of one frame.
void combine(CellRows cells, const float* weights, float* output);
/// cells - response * signal, where `response` has rows of one frame and `signal` is one row.
void take_out(CellRows cells, const float* response, const float* signal, float* output);
/// Each bin's sums over the frames, as rows * rows runs of `bins`. For i >= k, run i * rows + k is
/// the real part of cell i times conj(cell k), and for i > k, run k * rows + i is the imaginary.
void sum_products(CellRows cells, float* sums);

/// A column of doubles for each tile, laid out as by sum_products() for the rows
/// (x - a y, e, y): the M channels less the signal, the innovation and the output. Two more numbers
/// follow: the sum of the cells' weights, and that of their squared weights times |e|^2.
struct TileColumns {
    const double* data;
    int elements;
    int count;
    /// M for each tile.
    const std::complex<double>* responses;
    /// For each tile: the noise's power where it is known (else 0), the most that it can be, and
    /// how many cells make an independent one.
    const double* noise;
    const double* noise_bound;
    const double* redundancy;
};

constexpr int tile_entries(int elements)
{
    return (elements + 2) * (elements + 2) + 2;
}

/// A sidelobe canceller for each tile, with a Wiener gain on each direction. `doubt` is the M by M
/// covariance of the responses' error. Writes M weights for each, the number of directions that it
/// cancels, and the share of the innovation that an error in the response is expected to cancel.
/// The last two may be left out for tiles whose `freedom` is negative on entry, or all if it is
/// null.
void solve_tiles(const TileColumns& tiles, const std::complex<double>* doubt,
                 std::complex<double>* weights, double* freedom, double* cancelled);

/// What each tile says of the error d in its response, as the cost d^H A d - 2 Re(b^H d).
struct Verdicts {
    std::complex<double>* precisions; // A, M by M
    std::complex<double>* pulls;      // b
    /// The part of d that shows where nothing else arrives.
    std::complex<double>* misfits;
    /// The share of the output, beyond chance, that is other sources'.
    double* leaks;
};

/// A steady leak is counted once in `repeats` tiles. What the other channels explain of the output
/// is taken for a leak, unless a |d|^2 under `plausible` would let them.
void weigh_tiles(const TileColumns& tiles, double repeats, double plausible,
                 const Verdicts& verdicts);

} // namespace gr::rjio::simd
