// SPDX-License-Identifier: GPL-3.0-or-later
// Included once per instruction set by kernels.cc.

HWY_BEFORE_NAMESPACE();
namespace gr::rjio::simd::HWY_NAMESPACE
{

/// Two vectors a row, this many rows of sums fill half the register file.
constexpr int tile_rows = lanes == widest || HWY_ARCH_ARM_A64 ? 8 : 4;

struct GramPass {
    Rows rows;
    std::ptrdiff_t panel_stride;
    double decay;
    std::ptrdiff_t gram_stride;
};

HWY_INLINE void fold_into(Floats sum, double decay, double* HWY_RESTRICT gram)
{
    const hn::CappedTag<double, widest / 2> doubles;
    const hn::Rebind<float, decltype(doubles)> halves;
    HWY_ALIGN float spilled[lanes];
    hn::Store(sum, floats, spilled);
    for (std::size_t i = 0; i < lanes; i += hn::Lanes(doubles)) {
        const auto fresh = hn::PromoteTo(doubles, hn::Load(halves, spilled + i));
        const auto old = hn::Load(doubles, gram + i);
        hn::Store(hn::MulAdd(old, hn::Set(doubles, decay), fresh), doubles, gram + i);
    }
}

template <int Height, int Vectors>
HWY_NOINLINE void gram_tile(const GramPass& pass, int row, const float* HWY_RESTRICT panel,
                            double* HWY_RESTRICT gram)
{
    Floats sums[Height][Vectors];
    RJIO_UNROLL for (int i = 0; i < Height; ++i)
    {
        RJIO_UNROLL for (int v = 0; v < Vectors; ++v)
        {
            sums[i][v] = hn::Zero(floats);
        }
    }
    const float* HWY_RESTRICT left = pass.rows.data + row;
    for (int n = pass.rows.count; n > 0; --n) {
        Floats right[Vectors];
        RJIO_UNROLL for (int v = 0; v < Vectors; ++v)
        {
            right[v] = hn::Load(floats, panel + v * lanes);
        }
        RJIO_UNROLL for (int i = 0; i < Height; ++i)
        {
            const Floats factor = hn::Set(floats, left[i]);
            RJIO_UNROLL for (int v = 0; v < Vectors; ++v)
            {
                sums[i][v] = hn::MulAdd(factor, right[v], sums[i][v]);
            }
        }
        left += pass.rows.stride;
        panel += pass.panel_stride;
    }
    RJIO_UNROLL for (int i = 0; i < Height; ++i)
    {
        RJIO_UNROLL for (int v = 0; v < Vectors; ++v)
        {
            fold_into(sums[i][v], pass.decay, gram + (row + i) * pass.gram_stride + v * lanes);
        }
    }
}

/// Rows [row, end) in the tallest tiles that fit.
template <int Vectors, int Height = 2 * tile_rows / Vectors>
HWY_INLINE void gram_strip(const GramPass& pass, int row, int end, const float* panel, double* gram)
{
    for (; row + Height <= end; row += Height) {
        gram_tile<Height, Vectors>(pass, row, panel, gram);
    }
    if constexpr (Height > 1) {
        gram_strip<Vectors, (Height > 2 ? Height - 2 : 1)>(pass, row, end, panel, gram);
    }
}

template <int Vectors>
HWY_INLINE void pack_panel(Rows rows, int column, const float* taper, float* HWY_RESTRICT panel)
{
    for (std::ptrdiff_t n = 0; n < rows.count; ++n) {
        const Floats weight = hn::Set(floats, taper[n]);
        RJIO_UNROLL for (int v = 0; v < Vectors; ++v)
        {
            const Floats values =
                hn::Load(floats, rows.data + n * rows.stride + column + v * lanes);
            hn::Store(hn::Mul(values, weight), floats, panel + (n * Vectors + v) * lanes);
        }
    }
}

void update_gram(Rows rows, const float* taper, double decay, double* gram)
{
    HWY_ALIGN float panel[2 * lanes * most_gram_rows];
    GramPass pass{rows, lanes, decay, padded(rows.width)};
    constexpr int step = lanes;
    int column = 0;
    // An odd vector goes first, where the triangle is shortest.
    if ((rows.width + step - 1) / step % 2 == 1) {
        pack_panel<1>(rows, 0, taper, panel);
        gram_strip<1>(pass, 0, std::min(step, rows.width), panel, gram);
        column = step;
    }
    pass.panel_stride = 2 * lanes;
    for (; column < rows.width; column += 2 * step) {
        pack_panel<2>(rows, column, taper, panel);
        gram_strip<2>(pass, 0, column + step, panel, gram + column);
        gram_strip<1>(pass, column + step, std::min(column + 2 * step, rows.width), panel + step,
                      gram + column + step);
    }
}

} // namespace gr::rjio::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
