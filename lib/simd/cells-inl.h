// SPDX-License-Identifier: GPL-3.0-or-later
// Loops over rows of cells. Included by tiles.cc once for each instruction set.

using CellTag = hn::CappedTag<float, widest>;
using Cell = Pair<CellTag>;
constexpr std::ptrdiff_t cell_lanes = hn::MaxLanes(CellTag());

HWY_INLINE Cell load_cell(const float* rows, std::ptrdiff_t row, std::ptrdiff_t length,
                          std::ptrdiff_t at)
{
    const float* real = rows + 2 * row * length + at;
    return {hn::LoadU(CellTag(), real), hn::LoadU(CellTag(), real + length)};
}

HWY_INLINE void store_cell(Cell cell, float* rows, std::ptrdiff_t row, std::ptrdiff_t length,
                           std::ptrdiff_t at)
{
    float* real = rows + 2 * row * length + at;
    hn::StoreU(cell.real, CellTag(), real);
    hn::StoreU(cell.imag, CellTag(), real + length);
}

void combine(CellRows cells, const float* weights, float* output)
{
    for (int frame = 0; frame < cells.length; frame += cells.bins) {
        for (std::ptrdiff_t bin = 0; bin < cells.bins; bin += cell_lanes) {
            Cell sum = Cell::zero();
            for (int m = 0; m < cells.rows; ++m) {
                sum.add_conjugate(load_cell(cells.data, m, cells.length, frame + bin),
                                  load_cell(weights, m, cells.bins, bin));
            }
            store_cell(sum, output, 0, cells.length, frame + bin);
        }
    }
}

void take_out(CellRows cells, const float* response, const float* signal, float* output)
{
    for (int m = 0; m < cells.rows; ++m) {
        for (std::ptrdiff_t bin = 0; bin < cells.bins; bin += cell_lanes) {
            const Cell gain = load_cell(response, m, cells.bins, bin);
            for (std::ptrdiff_t at = bin; at < cells.length; at += cells.bins) {
                Cell rest = load_cell(cells.data, m, cells.length, at);
                rest.subtract(gain, load_cell(signal, 0, cells.length, at));
                store_cell(rest, output, m, cells.length, at);
            }
        }
    }
}

void sum_products(CellRows cells, float* sums)
{
    for (std::ptrdiff_t i = 0; i < cells.rows; ++i) {
        for (std::ptrdiff_t k = 0; k <= i; ++k) {
            for (std::ptrdiff_t bin = 0; bin < cells.bins; bin += cell_lanes) {
                Cell sum = Cell::zero();
                for (std::ptrdiff_t at = bin; at < cells.length; at += cells.bins) {
                    sum.add_conjugate(load_cell(cells.data, i, cells.length, at),
                                      load_cell(cells.data, k, cells.length, at));
                }
                hn::StoreU(sum.imag, CellTag(), sums + (k * cells.rows + i) * cells.bins + bin);
                hn::StoreU(sum.real, CellTag(), sums + (i * cells.rows + k) * cells.bins + bin);
            }
        }
    }
}
