// SPDX-License-Identifier: GPL-3.0-or-later
// Included once per instruction set by kernels.cc.

HWY_BEFORE_NAMESPACE();
namespace gr::rjio::simd::HWY_NAMESPACE
{

void copy_rows(const float* HWY_RESTRICT source, int count, int width, float* HWY_RESTRICT target,
               std::ptrdiff_t stride)
{
    constexpr int step = lanes;
    const int whole = width / step * step;
    const auto tail = hn::FirstN(floats, static_cast<std::size_t>(width - whole));
    // A row's last vector reaches into the rows after it, which the final rows do not have.
    const int careful = whole == width ? 0 : (whole + step - 1) / width;
    int n = 0;
    for (; n < count - careful; ++n, source += width, target += stride) {
        for (int column = 0; column < whole; column += step) {
            hn::Store(hn::LoadU(floats, source + column), floats, target + column);
        }
        if (whole < width) {
            const Floats values = hn::LoadU(floats, source + whole);
            hn::Store(hn::IfThenElseZero(tail, values), floats, target + whole);
        }
    }
    for (; n < count; ++n, source += width, target += stride) {
        std::copy_n(source, width, target);
    }
}

#if HWY_TARGET != HWY_SCALAR
/// Transposes a square of complex numbers, one vector on a side. Missing channels give zeros.
HWY_INLINE void gather_square(const float* const* channels, std::ptrdiff_t present,
                              std::size_t offset, Group& rows)
{
    constexpr std::ptrdiff_t side = group;
    const hn::Repartition<std::uint64_t, decltype(floats)> pairs;
    const hn::Half<decltype(floats)> halves;
    using Pairs = hn::Vec<decltype(pairs)>;
    // Loading by halves does the first stage of the transposition without a shuffle.
    Pairs lines[side];
    const auto half_of = [&](std::ptrdiff_t k, std::ptrdiff_t half) HWY_ATTR RJIO_INLINED {
        return k < present ? hn::LoadU(halves, channels[k] + offset + half * side)
                           : hn::Zero(halves);
    };
    RJIO_UNROLL for (std::ptrdiff_t k = 0; k < side / 2; ++k)
    {
        lines[k] = hn::BitCast(pairs, hn::Combine(floats, half_of(k + side / 2, 0), half_of(k, 0)));
        lines[k + side / 2] =
            hn::BitCast(pairs, hn::Combine(floats, half_of(k + side / 2, 1), half_of(k, 1)));
    }
    if constexpr (side >= 4) {
        RJIO_UNROLL for (std::ptrdiff_t k = 0; k < side; k += 2)
        {
            const Pairs even = hn::InterleaveLower(pairs, lines[k], lines[k + 1]);
            lines[k + 1] = hn::InterleaveUpper(pairs, lines[k], lines[k + 1]);
            lines[k] = even;
        }
    }
    if constexpr (side == 8) {
        for (const int k : {0, 1, 4, 5}) {
            const Pairs even = hn::OddEvenBlocks(hn::SwapAdjacentBlocks(lines[k + 2]), lines[k]);
            lines[k + 2] = hn::OddEvenBlocks(lines[k + 2], hn::SwapAdjacentBlocks(lines[k]));
            lines[k] = even;
        }
    }
    RJIO_UNROLL for (std::ptrdiff_t k = 0; k < side; ++k)
    {
        rows[k] = hn::BitCast(floats, lines[k]);
    }
}

HWY_INLINE void store_group(const Group& rows, float* HWY_RESTRICT target, std::ptrdiff_t stride)
{
    RJIO_UNROLL for (std::ptrdiff_t k = 0; k < group; ++k)
    {
        hn::Store(rows[k], floats, target + k * stride);
    }
}
#endif

void gather_rows(const float* const* channels, std::size_t first, int count, int elements,
                 float* HWY_RESTRICT target, std::ptrdiff_t stride)
{
    std::ptrdiff_t n = 0;
#if HWY_TARGET != HWY_SCALAR
    for (; n + group <= count; n += group) {
        for (std::ptrdiff_t m = 0; m < elements; m += group) {
            Group rows;
            gather_square(channels + m, elements - m, 2 * (first + n), rows);
            store_group(rows, target + n * stride + 2 * m, stride);
        }
    }
#endif
    for (; n < count; ++n) {
        for (std::ptrdiff_t m = 0; m < elements; ++m) {
            std::copy_n(channels[m] + 2 * (first + n), 2, target + n * stride + 2 * m);
        }
    }
}

} // namespace gr::rjio::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
