// SPDX-License-Identifier: GPL-3.0-or-later
// Included once per instruction set by kernels.cc. kernels.h says what the sums are.

HWY_BEFORE_NAMESPACE();
namespace gr::rjio::simd::HWY_NAMESPACE
{

#if HWY_TARGET == HWY_SCALAR

void update_gram(Rows rows, const float* taper, double decay, double* gram)
{
    const std::ptrdiff_t stride = padded(rows.width);
    std::for_each_n(gram, rows.width / 2 * stride, [decay](double& sum) { sum *= decay; });
    for (std::ptrdiff_t n = 0; n < rows.count; ++n) {
        const float* x = rows.data + n * rows.stride;
        for (std::ptrdiff_t i = 0; i < rows.width / 2; ++i) {
            for (std::ptrdiff_t k = 0; k < rows.width / 2; ++k) {
                const double sum = taper[n] * (double{x[2 * k]} + x[2 * k + 1]);
                if (i / gram_block > k / gram_block) {
                    gram[i * stride + 2 * k - k % gram_block] += x[2 * i + 1] * sum;
                } else {
                    gram[i * stride + 2 * k] +=
                        x[2 * i] * taper[n] * (double{x[2 * k]} - x[2 * k + 1]);
                    gram[i * stride + 2 * k + 1] += x[2 * i + 1] * sum;
                }
            }
        }
    }
}

#else

/// How many vectors of sums a tile keeps in registers.
constexpr int tile_size = lanes == widest || HWY_ARCH_ARM_A64 ? 16 : 12;

struct GramPass {
    Rows rows;
    double decay;
    std::ptrdiff_t gram_stride;
    Prefetcher prefetcher;
};

HWY_INLINE void fold_into(Floats sum, double decay, double* HWY_RESTRICT gram)
{
    const hn::Repartition<double, decltype(floats)> doubles;
    const hn::Half<decltype(floats)> halves;
    const auto fold = [&](auto half, double* target) HWY_ATTR {
        const auto old = hn::Load(doubles, target);
        hn::Store(hn::MulAdd(old, hn::Set(doubles, decay), hn::PromoteTo(doubles, half)), doubles,
                  target);
    };
    fold(hn::LowerHalf(halves, sum), gram);
    fold(hn::UpperHalf(halves, sum), gram + lanes / 2);
}

/// Sums the panel times each of `Height` elements: their (a, b) pairs, or else their b alone.
template <int Height, int Vectors, bool Pairs>
HWY_NOINLINE void gram_tile(GramPass& pass, std::ptrdiff_t element, const float* HWY_RESTRICT panel,
                            double* HWY_RESTRICT gram)
{
    const hn::Repartition<double, decltype(floats)> doubles;
    Floats sums[Height][Vectors];
    RJIO_UNROLL for (int i = 0; i < Height; ++i)
    {
        RJIO_UNROLL for (int v = 0; v < Vectors; ++v)
        {
            sums[i][v] = hn::Zero(floats);
        }
    }
    const float* HWY_RESTRICT left = pass.rows.data + 2 * element;
    Prefetcher prefetcher = pass.prefetcher;
    for (int n = pass.rows.count; n > 0; --n, left += pass.rows.stride, panel += Vectors * lanes) {
        prefetcher.advance();
        Floats right[Vectors];
        RJIO_UNROLL for (int v = 0; v < Vectors; ++v)
        {
            right[v] = hn::Load(floats, panel + v * lanes);
        }
        RJIO_UNROLL for (std::ptrdiff_t i = 0; i < Height; ++i)
        {
            double pair = 0;
            std::memcpy(&pair, left + 2 * i, sizeof(pair));
            const Floats factor = Pairs ? hn::BitCast(floats, hn::Set(doubles, pair))
                                        : hn::Set(floats, left[2 * i + 1]);
            RJIO_UNROLL for (int v = 0; v < Vectors; ++v)
            {
                sums[i][v] = hn::MulAdd(factor, right[v], sums[i][v]);
            }
        }
    }
    pass.prefetcher = prefetcher;
    RJIO_UNROLL for (int i = 0; i < Height; ++i)
    {
        RJIO_UNROLL for (int v = 0; v < Vectors; ++v)
        {
            fold_into(sums[i][v], pass.decay, gram + (element + i) * pass.gram_stride + v * lanes);
        }
    }
}

/// Elements [first, end) in the tallest tiles that fit.
template <int Vectors, bool Pairs, int Height = std::min(tile_size / Vectors, 8)>
HWY_INLINE void gram_strip(GramPass& pass, int first, int end, const float* panel, double* gram)
{
    // Two middling tiles are faster than a tall one and a sliver, which waits on its own sums.
    for (;
         end - first >= Height && (Height < 5 || end - first == Height || end - first > Height + 2);
         first += Height) {
        gram_tile<Height, Vectors, Pairs>(pass, first, panel, gram);
    }
    if constexpr (Height > 1) {
        gram_strip<Vectors, Pairs, Height - 1>(pass, first, end, panel, gram);
    }
}

/// Writes the tapered (a - b, a + b) of each element, and with `Sums` every a + b on its own.
template <int Vectors, bool Sums>
HWY_INLINE void pack_panel(const Rows rows, int column, const float* taper,
                           float* HWY_RESTRICT panel, float* HWY_RESTRICT sums)
{
    const Floats signs = hn::OddEven(hn::Set(floats, 1), hn::Set(floats, -1));
    for (std::ptrdiff_t n = 0; n < rows.count; ++n) {
        Floats mixed[Vectors];
        RJIO_UNROLL for (int v = 0; v < Vectors; ++v)
        {
            const Floats values =
                hn::Mul(hn::Load(floats, rows.data + n * rows.stride + column + v * lanes),
                        hn::Set(floats, taper[n]));
            mixed[v] = hn::MulAdd(hn::Reverse2(floats, values), signs, values);
            hn::Store(mixed[v], floats, panel + (n * Vectors + v) * lanes);
        }
        if constexpr (Sums) {
            hn::Store(hn::ConcatOdd(floats, mixed[1], mixed[0]), floats, sums + n * lanes);
        }
    }
}

void update_gram(Rows rows, const float* taper, double decay, double* gram)
{
    HWY_ALIGN float panel[2 * lanes * most_gram_rows];
    HWY_ALIGN float sums[lanes * most_gram_rows];
    constexpr int step = lanes;
    const int elements = rows.width / 2;
    const int fewest_tiles = std::max((rows.width + 2 * step - 1) / (2 * step) * elements / 12, 1);
    GramPass pass{rows, decay, padded(rows.width), Prefetcher(rows, fewest_tiles)};
    for (int column = 0; column < rows.width; column += 2 * step) {
        const int block = column / 2 / gram_block * gram_block;
        const int end = std::min(block + gram_block, elements);
        if (rows.width - column <= step) {
            pack_panel<1, false>(rows, column, taper, panel, nullptr);
            gram_strip<1, true>(pass, 0, end, panel, gram + column);
        } else if (end == elements) {
            pack_panel<2, false>(rows, column, taper, panel, nullptr);
            gram_strip<2, true>(pass, 0, end, panel, gram + column);
        } else {
            pack_panel<2, true>(rows, column, taper, panel, sums);
            gram_strip<2, true>(pass, 0, end, panel, gram + column);
            gram_strip<1, false, tile_size>(pass, end, elements, sums, gram + block + column / 2);
        }
    }
}

#endif

} // namespace gr::rjio::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
