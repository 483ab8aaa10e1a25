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

void gather_rows(const float* const* channels, std::size_t first, int count, int elements,
                 float* HWY_RESTRICT target, std::ptrdiff_t stride)
{
    constexpr std::ptrdiff_t strip = 32; // snapshots whose rows stay in the first-level cache
    for (std::ptrdiff_t start = 0; start < count; start += strip) {
        const std::ptrdiff_t end = std::min<std::ptrdiff_t>(start + strip, count);
        for (std::ptrdiff_t m = 0; m < elements; m += 2) {
            const bool paired = m + 1 < elements;
            const float* even = channels[m] + 2 * first;
            const float* odd = paired ? channels[m + 1] + 2 * first : even;
            float* column = target + 2 * m;
            std::ptrdiff_t n = start;
#if HWY_TARGET != HWY_SCALAR
            const hn::FixedTag<float, 4> four;
            for (; n + 2 <= end; n += 2) {
                const auto left = hn::LoadU(four, even + 2 * n);
                const auto right = paired ? hn::LoadU(four, odd + 2 * n) : hn::Zero(four);
                hn::Store(hn::ConcatLowerLower(four, right, left), four, column + n * stride);
                hn::Store(hn::ConcatUpperUpper(four, right, left), four, column + (n + 1) * stride);
            }
#endif
            for (; n < end; ++n) {
                std::copy_n(even + 2 * n, 2, column + n * stride);
                if (paired) {
                    std::copy_n(odd + 2 * n, 2, column + n * stride + 2);
                }
            }
        }
    }
}

} // namespace gr::rjio::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
