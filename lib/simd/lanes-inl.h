// SPDX-License-Identifier: GPL-3.0-or-later
// Included once per instruction set by kernels.cc. The compiler vectorises these loops itself.

HWY_BEFORE_NAMESPACE();
namespace gr::rjio::simd::HWY_NAMESPACE
{

void split_rows(Rows rows, float* HWY_RESTRICT target, std::ptrdiff_t stride)
{
    constexpr std::ptrdiff_t run = 8; // fills a cache line of the lane
    constexpr std::size_t bytes = 2 * sizeof(float);
    std::ptrdiff_t first = 0;
    for (; first + run <= rows.count; first += run) {
        for (std::ptrdiff_t m = 0; 2 * m < rows.width; ++m) {
            RJIO_UNROLL for (std::ptrdiff_t k = 0; k < run; ++k)
            {
                const std::ptrdiff_t n = first + k;
                std::memcpy(target + m * stride + 2 * n, rows.data + n * rows.stride + 2 * m,
                            bytes);
            }
        }
    }
    for (std::ptrdiff_t n = first; n < rows.count; ++n) {
        for (std::ptrdiff_t m = 0; 2 * m < rows.width; ++m) {
            std::memcpy(target + m * stride + 2 * n, rows.data + n * rows.stride + 2 * m, bytes);
        }
    }
}

void scale(const float* HWY_RESTRICT input, const float* HWY_RESTRICT gains, std::ptrdiff_t count,
           float* HWY_RESTRICT output)
{
    for (std::ptrdiff_t n = 0; n < count; ++n) {
        output[2 * n] = input[2 * n] * gains[n];
        output[2 * n + 1] = input[2 * n + 1] * gains[n];
    }
}

void multiply_add(const float* HWY_RESTRICT left, const float* HWY_RESTRICT right,
                  std::ptrdiff_t count, float* HWY_RESTRICT sums)
{
    for (std::ptrdiff_t n = 0; n < 2 * count; n += 2) {
        sums[n] += left[n] * right[n] - left[n + 1] * right[n + 1];
        sums[n + 1] += left[n] * right[n + 1] + left[n + 1] * right[n];
    }
}

} // namespace gr::rjio::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
