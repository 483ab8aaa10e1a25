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
HWY_INLINE void choose_steps(const float* levels, int width, float* HWY_RESTRICT steps,
                             float* HWY_RESTRICT scales)
{
    constexpr float margin = 1.01F;        // for the rounding itself
    constexpr float least_energy = 1e-33F; // covers the squares that underflowed
    for (int column = 0; column < width; column += lanes) {
        const Floats peaks = hn::Load(floats, levels + padded(width) + column);
        Floats bound =
            hn::Max(hn::Load(floats, levels + column), hn::Mul(peaks, hn::Set(floats, 4)));
        bound = hn::Max(hn::Max(bound, hn::Reverse2(floats, bound)), hn::Set(floats, least_energy));
        const Floats step = hn::Mul(hn::Sqrt(bound), hn::Set(floats, margin / (1 << 15)));
        hn::Store(step, floats, steps + column);
        hn::Store(hn::Div(hn::Set(floats, 1), step), floats, scales + column);
    }
}

/// The arithmetic of update_gram() on an even number of rows, which it rounds. `Fused` takes
/// AVX-512 VNNI, and gives the same sums sooner.
template <bool Fused>
struct FixedPoint {
    // The compiler's own vector type: with Highway's, GCC copies every sum on every turn of a loop.
    using Sum [[gnu::vector_size(sizeof(Floats))]] = std::int32_t;
    using Words = hn::Vec<decltype(words)>;

    Rows rows;
    const float* gains;
    const float* steps;
    const float* scales; // their reciprocals
    float* rounded;

    /// What the tiles multiply: row n holds rows 2n and 2n + 1, once mixer() has been there.
    Rows factors() const { return {rounded, rows.count / 2, rows.width, rows.stride}; }

    static HWY_INLINE Sum zero() { return Sum{}; }

    static HWY_INLINE Sum add_product(Floats left, Floats right, Sum sum)
    {
        if constexpr (Fused) {
            // Highway 1.0 has no target with this instruction.
            asm("vpdpwssd %2, %1, %0" : "+v"(sum) : "v"(left.raw), "v"(right.raw));
            return sum;
        }
        Words unused = hn::Zero(words);
        const Words product = hn::ReorderWidenMulAccumulate(
            words, hn::BitCast(shorts, left), hn::BitCast(shorts, right), hn::Zero(words), unused);
        return sum + reinterpret_cast<Sum>(product.raw);
    }

    /// Gives the tapered (a - b, a + b) of each element, in `Vectors` vectors from `column` on.
    template <int Vectors>
    HWY_INLINE auto mixer(std::ptrdiff_t column) const
    {
        // Copies, since the compiler would read the originals again after every store.
        std::array<Floats, Vectors> column_scales;
        RJIO_UNROLL for (int v = 0; v < Vectors; ++v)
        {
            column_scales[v] = hn::Load(floats, scales + column + v * lanes);
        }
        return [*this, column, column_scales](std::ptrdiff_t row,
                                              Floats* mixed) HWY_ATTR RJIO_INLINED {
            const Floats even_gain = hn::Set(floats, gains[2 * row]);
            const Floats odd_gain = hn::Set(floats, gains[2 * row + 1]);
            const auto signs =
                hn::BitCast(shorts, hn::OddEven(hn::Set(words, 0x10001), hn::Set(words, -1)));
            RJIO_UNROLL for (int v = 0; v < Vectors; ++v)
            {
                const float* source = rows.data + 2 * row * rows.stride + column + v * lanes;
                const Words even = round(source, hn::Mul(column_scales[v], even_gain));
                const Words odd = round(source + rows.stride, hn::Mul(column_scales[v], odd_gain));
                const auto both = hn::OddEven(hn::BitCast(shorts, hn::ShiftLeft<16>(odd)),
                                              hn::BitCast(shorts, even));
                const Floats values = hn::BitCast(floats, both);
                hn::Store(values, floats, rounded + row * rows.stride + column + v * lanes);
                const auto swapped = hn::BitCast(shorts, hn::Reverse2(floats, values));
                mixed[v] = hn::BitCast(floats, hn::Add(both, hn::Mul(swapped, signs)));
            }
        };
    }

    /// Each lane's low 16 bits are its nearest integer.
    static HWY_INLINE Words round(const float* values, Floats scale)
    {
        return hn::BitCast(words,
                           hn::MulAdd(hn::Load(floats, values), scale, hn::Set(floats, 3 << 22)));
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
