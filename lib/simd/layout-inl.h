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
    hn::Vec<decltype(pairs)> lines[side];
    RJIO_UNROLL for (std::ptrdiff_t k = 0; k < side; ++k)
    {
        lines[k] = hn::Zero(pairs);
        if (k < present) {
            lines[k] = hn::BitCast(pairs, hn::LoadU(floats, channels[k] + offset));
        }
    }
    RJIO_UNROLL for (std::ptrdiff_t stage = 1; stage < side; stage *= 2)
    {
        hn::Vec<decltype(pairs)> next[side];
        RJIO_UNROLL for (std::ptrdiff_t k = 0; k < side / 2; ++k)
        {
            next[k] = hn::ConcatEven(pairs, lines[2 * k + 1], lines[2 * k]);
            next[side / 2 + k] = hn::ConcatOdd(pairs, lines[2 * k + 1], lines[2 * k]);
        }
        RJIO_UNROLL for (std::ptrdiff_t k = 0; k < side; ++k)
        {
            lines[k] = next[k];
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
