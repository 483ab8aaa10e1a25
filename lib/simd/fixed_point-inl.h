// SPDX-License-Identifier: GPL-3.0-or-later
// SPDX-License-Identifier: GPL-3.0-or-later
// Included once per instruction set by kernels.cc.
// Rounds rows to 16-bit integers, two rows to a lane. x86 multiplies and adds both halves of a lane
// in the time of one float, and the sums are exact.

HWY_BEFORE_NAMESPACE();
namespace gr::rjio::simd::HWY_NAMESPACE
{

#if HWY_ARCH_X86 && HWY_TARGET <= HWY_SSSE3

constexpr hn::Repartition<std::int32_t, decltype(floats)> words;
constexpr hn::Repartition<std::int16_t, decltype(floats)> shorts;

/// The finest rounding step for each element at which no value reaches 2^14 and no column's energy
/// 2^30. Then a + b fits 16 bits and, by Cauchy and Schwarz, every sum of products fits 32.
HWY_INLINE void choose_steps(const float* levels, int width, float* HWY_RESTRICT steps)
{
    constexpr float margin = 1.01F;        // for the rounding itself
    constexpr float least_energy = 1e-33F; // covers the squares that underflowed
    for (int column = 0; column < width; column += lanes) {
        const Floats peaks = hn::Load(floats, levels + padded(width) + column);
        Floats bound =
            hn::Max(hn::Load(floats, levels + column), hn::Mul(peaks, hn::Set(floats, 4)));
        bound = hn::Max(hn::Max(bound, hn::Reverse2(floats, bound)), hn::Set(floats, least_energy));
        hn::Store(hn::Mul(hn::Sqrt(bound), hn::Set(floats, margin / (1 << 15))), floats,
                  steps + column);
    }
}

/// Gives half as many rows, in `scratch`: row n holds rows 2n and 2n + 1, times their `gains`.
HWY_INLINE Rows round_rows(const Rows rows, const float* gains, const float* steps,
                           float* HWY_RESTRICT scratch, Prefetcher& ahead)
{
    HWY_ALIGN float scales[widest_row];
    for (int column = 0; column < rows.width; column += lanes) {
        hn::Store(hn::Div(hn::Set(floats, 1), hn::Load(floats, steps + column)), floats,
                  scales + column);
    }
    // Adding this leaves the nearest integer in a float's low bits.
    const Floats rounder = hn::Set(floats, 3 << 22);
    Prefetcher prefetcher = ahead;
    const auto round_pair = [&](std::ptrdiff_t n, std::ptrdiff_t next, float next_gain) HWY_ATTR {
        const Floats gain = hn::Set(floats, gains[n]);
        prefetcher.advance();
        for (int column = 0; column < rows.width; column += lanes) {
            const Floats scale = hn::Load(floats, scales + column);
            const Floats low = hn::MulAdd(hn::Load(floats, rows.data + n * rows.stride + column),
                                          hn::Mul(scale, gain), rounder);
            const Floats high =
                hn::MulAdd(hn::Load(floats, rows.data + next * rows.stride + column),
                           hn::Mul(scale, hn::Set(floats, next_gain)), rounder);
            const auto both = hn::Or(hn::ShiftLeft<16>(hn::BitCast(words, high)),
                                     hn::And(hn::BitCast(words, low), hn::Set(words, 0xffff)));
            hn::Store(hn::BitCast(floats, both), floats, scratch + n / 2 * rows.stride + column);
        }
    };
    std::ptrdiff_t n = 0;
    for (; n + 1 < rows.count; n += 2) {
        round_pair(n, n + 1, gains[n + 1]);
    }
    if (n < rows.count) {
        round_pair(n, n, 0);
    }
    ahead = prefetcher;
    return {scratch, (rows.count + 1) / 2, rows.width, rows.stride};
}

/// The arithmetic of update_gram() on rounded rows.
struct FixedPoint {
    // The compiler's own vector type: with Highway's, GCC copies every sum on every turn of a loop.
    using Sum [[gnu::vector_size(sizeof(Floats))]] = std::int32_t;
    using Words = hn::Vec<decltype(words)>;

    const float* steps;

    static HWY_INLINE Sum zero() { return Sum{}; }

    static HWY_INLINE Sum add_product(Floats left, Floats right, Sum sum)
    {
        Words unused = hn::Zero(words);
        const Words product = hn::ReorderWidenMulAccumulate(
            words, hn::BitCast(shorts, left), hn::BitCast(shorts, right), hn::Zero(words), unused);
        return sum + reinterpret_cast<Sum>(product.raw);
    }

    static HWY_INLINE Floats mix(Floats values, std::ptrdiff_t /*row*/)
    {
        const auto signs =
            hn::BitCast(shorts, hn::OddEven(hn::Set(words, 0x10001), hn::Set(words, -1)));
        const auto swapped = hn::BitCast(shorts, hn::Reverse2(floats, values));
        return hn::BitCast(floats, hn::Add(hn::BitCast(shorts, values), hn::Mul(swapped, signs)));
    }

    /// `Pairs` false: a lane for each element from `column` on, not two.
    template <bool Pairs>
    HWY_INLINE void widen(Sum sum, std::ptrdiff_t element, std::ptrdiff_t column, Doubles& low,
                          Doubles& high) const
    {
        Floats units = hn::Load(floats, steps + column);
        if constexpr (!Pairs) {
            units = hn::ConcatOdd(floats, hn::Load(floats, steps + column + lanes), units);
        }
        promote(floats, units, low, high);
        Doubles first;
        Doubles second;
        promote(words, Words{reinterpret_cast<decltype(Words::raw)>(sum)}, first, second);
        const Doubles unit = hn::Set(doubles, steps[2 * element]);
        low = hn::Mul(hn::Mul(first, unit), low);
        high = hn::Mul(hn::Mul(second, unit), high);
    }
};

#endif

} // namespace gr::rjio::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
