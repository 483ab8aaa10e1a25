// SPDX-License-Identifier: GPL-3.0-or-later
// Included once per instruction set by kernels.cc. kernels.h says what the sums are.

HWY_BEFORE_NAMESPACE();
namespace gr::rjio::simd::HWY_NAMESPACE
{

#if HWY_TARGET == HWY_SCALAR

void update_gram(const GramUpdate& update, double* gram)
{
    const Rows& rows = update.rows;
    const float* taper = update.taper;
    const std::ptrdiff_t stride = padded(rows.width);
    std::for_each_n(gram, rows.width / 2 * stride, [&](double& sum) { sum *= update.decay; });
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

/// Fewer would not repay the rounding.
[[maybe_unused]] constexpr int fewest_rounded_rows = 64;
/// How many vectors of sums a tile keeps in registers.
constexpr int tile_size = lanes == widest || HWY_ARCH_ARM_A64 ? 16 : 12;

/// The arithmetic of update_gram() on the rows as they are.
struct SinglePrecision {
    using Sum = Floats;

    Rows rows;
    const float* taper;

    Rows factors() const { return rows; }

    static HWY_INLINE Sum zero() { return hn::Zero(floats); }

    static HWY_INLINE Sum add_product(Floats left, Floats right, Sum sum)
    {
        return hn::MulAdd(left, right, sum);
    }

    /// Gives the tapered (a - b, a + b) of each element, in `Vectors` vectors from `column` on.
    template <int Vectors>
    HWY_INLINE auto mixer(std::ptrdiff_t column) const
    {
        return [*this, column](std::ptrdiff_t row, Floats* mixed) HWY_ATTR RJIO_INLINED {
            const Floats signs = hn::OddEven(hn::Set(floats, 1), hn::Set(floats, -1));
            const float* source = rows.data + row * rows.stride + column;
            RJIO_UNROLL for (int v = 0; v < Vectors; ++v)
            {
                const Floats tapered =
                    hn::Mul(hn::Load(floats, source + v * lanes), hn::Set(floats, taper[row]));
                mixed[v] = hn::MulAdd(hn::Reverse2(floats, tapered), signs, tapered);
            }
        };
    }

    template <bool Pairs>
    static HWY_INLINE void widen(Sum sum, std::ptrdiff_t /*element*/, std::ptrdiff_t /*column*/,
                                 Doubles& low, Doubles& high)
    {
        promote(floats, sum, low, high);
    }
};

template <typename Arithmetic>
struct GramPass {
    Arithmetic arithmetic;
    double decay;
    Prefetcher prefetcher;
    Rows rows = arithmetic.factors();
    int column = 0; // where the panel starts
};

/// Sums the panel times each of `Height` elements: their (a, b) pairs, or else their b alone.
template <int Height, int Vectors, bool Pairs, typename Arithmetic>
HWY_NOINLINE void gram_tile(GramPass<Arithmetic>& pass, std::ptrdiff_t element,
                            const float* HWY_RESTRICT panel, double* HWY_RESTRICT gram)
{
    typename Arithmetic::Sum sums[Height][Vectors];
    RJIO_UNROLL for (int i = 0; i < Height; ++i)
    {
        RJIO_UNROLL for (int v = 0; v < Vectors; ++v)
        {
            sums[i][v] = Arithmetic::zero();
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
                sums[i][v] = Arithmetic::add_product(factor, right[v], sums[i][v]);
            }
        }
    }
    pass.prefetcher = prefetcher;
    const Doubles decay = hn::Set(doubles, pass.decay);
    RJIO_UNROLL for (int i = 0; i < Height; ++i)
    {
        RJIO_UNROLL for (int v = 0; v < Vectors; ++v)
        {
            Doubles low;
            Doubles high;
            pass.arithmetic.template widen<Pairs>(
                sums[i][v], element + i, pass.column + lanes * v * (Pairs ? 1 : 2), low, high);
            double* target = gram + (element + i) * padded(pass.rows.width) + v * lanes;
            hn::Store(hn::MulAdd(hn::Load(doubles, target), decay, low), doubles, target);
            target += lanes / 2;
            hn::Store(hn::MulAdd(hn::Load(doubles, target), decay, high), doubles, target);
        }
    }
}

/// Elements [first, end) in the tallest tiles that fit.
template <int Vectors, bool Pairs, int Height = std::min(tile_size / Vectors, 8), typename Pass>
HWY_INLINE void gram_strip(Pass& pass, int first, int end, const float* panel, double* gram)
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

/// Writes the (a - b, a + b) of each element, and with `Sums` every a + b on its own.
template <int Vectors, bool Sums, typename Pass>
HWY_NOINLINE void pack_panel(Pass& pass, std::ptrdiff_t column, float* HWY_RESTRICT panel,
                             float* HWY_RESTRICT sums)
{
    const auto mix = pass.arithmetic.template mixer<Vectors>(column);
    Prefetcher prefetcher = pass.prefetcher;
    const int count = pass.rows.count;
    for (std::ptrdiff_t n = 0; n < count; ++n) {
        prefetcher.advance();
        Floats mixed[Vectors];
        mix(n, mixed);
        RJIO_UNROLL for (int v = 0; v < Vectors; ++v)
        {
            hn::Store(mixed[v], floats, panel + (n * Vectors + v) * lanes);
        }
        if constexpr (Sums) {
            hn::Store(hn::ConcatOdd(floats, mixed[1], mixed[0]), floats, sums + n * gram_block);
        }
    }
    pass.prefetcher = prefetcher;
}

/// Takes a block of elements at a time, while it is in the cache. `sums` keeps each a + b.
template <typename Arithmetic>
HWY_INLINE void sum_blocks(GramPass<Arithmetic> pass, float* sums, double* gram)
{
    HWY_ALIGN float panels[2 * gram_block * most_gram_rows];
    constexpr int step = 2 * lanes;
    const int width = pass.rows.width;
    const std::ptrdiff_t count = pass.rows.count;
    for (int block = 0; 2 * block < width; block += gram_block) {
        const int end = std::min(block + gram_block, width / 2);
        const auto panel = [&](int column) { return panels + (column - 2 * block) * count; };
        for (int column = 2 * block; column < 2 * end; column += step) {
            if (width - column <= lanes) {
                pack_panel<1, false>(pass, column, panel(column), nullptr);
            } else if (2 * end == width) {
                pack_panel<2, false>(pass, column, panel(column), nullptr);
            } else {
                pack_panel<2, true>(pass, column, panel(column),
                                    sums + block * count + column / 2 - block);
            }
        }
        for (int column = 2 * block; column < 2 * end; column += step) {
            pass.column = column;
            if (width - column <= lanes) {
                gram_strip<1, true>(pass, 0, end, panel(column), gram + column);
            } else {
                gram_strip<2, true>(pass, 0, end, panel(column), gram + column);
            }
        }
        for (int earlier = 0; earlier < block; earlier += gram_block) {
            pass.column = 2 * earlier;
            constexpr int vectors = gram_block / lanes;
            gram_strip<vectors, false, tile_size / vectors>(
                pass, block, end, sums + earlier * count, gram + pass.column);
        }
    }
}

void update_gram(const GramUpdate& update, double* gram)
{
    const Rows& rows = update.rows;
    const int panels = static_cast<int>((rows.width + 2 * lanes - 1) / (2 * lanes));
    const int passes = panels + (panels * rows.width / 2 + 11) / 12; // roughly, with the tiles
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_SSSE3
    // Under a steep taper, the rounding of rows that count for little would outweigh them.
    if (rows.count >= fewest_rounded_rows && rows.count % 2 == 0 && update.taper[0] >= 0.5F) {
        HWY_ALIGN float steps[widest_row];
        HWY_ALIGN float scales[widest_row];
        choose_steps(update.levels, rows.width, steps, scales);
        float* sums = update.scratch + rows.count / 2 * rows.stride;
        const auto sum_with = [&](auto fused) HWY_ATTR {
            sum_blocks<FixedPoint<fused>>({{rows, update.root_taper, steps, scales, update.scratch},
                                           update.decay,
                                           Prefetcher(rows, passes, 2)},
                                          sums, gram);
        };
        if (__builtin_cpu_supports("avx512vnni")) {
            sum_with(std::bool_constant<lanes == widest>());
        } else {
            sum_with(std::false_type());
        }
        return;
    }
#endif
    sum_blocks<SinglePrecision>({{rows, update.taper}, update.decay, Prefetcher(rows, passes)},
                                update.scratch, gram);
}

#endif

} // namespace gr::rjio::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
