// SPDX-License-Identifier: GPL-3.0-or-later
// Included once per instruction set by kernels.cc.

HWY_BEFORE_NAMESPACE();
namespace gr::rjio::simd::HWY_NAMESPACE
{

using Complex = std::complex<double>;

/// Covers rows from `row` on with the widest vectors that fit, then recurs.
template <std::size_t Lanes>
HWY_INLINE void add_rows(const Columns& matrix, std::ptrdiff_t row, const Complex* factors,
                         Complex* sums)
{
    const hn::CappedTag<double, Lanes> tag;
    constexpr std::ptrdiff_t step = hn::MaxLanes(tag) / 2;
    if constexpr (step == 0) {
        for (; row < matrix.rows; ++row) {
            for (std::ptrdiff_t k = 0; k < matrix.count; ++k) {
                sums[row] += matrix.data[row + k * matrix.stride] * factors[k];
            }
        }
    } else {
        const auto signs = hn::OddEven(hn::Set(tag, 1), hn::Set(tag, -1));
        for (; row + step <= matrix.rows; row += step) {
            auto* target = reinterpret_cast<double*>(sums + row);
            auto straight = hn::LoadU(tag, target);
            auto across = hn::Zero(tag);
            for (std::ptrdiff_t k = 0; k < matrix.count; ++k) {
                const auto values = hn::LoadU(
                    tag, reinterpret_cast<const double*>(matrix.data + row + k * matrix.stride));
                straight = hn::MulAdd(values, hn::Set(tag, factors[k].real()), straight);
                across = hn::MulAdd(values, hn::Set(tag, factors[k].imag()), across);
            }
            hn::StoreU(hn::MulAdd(hn::Reverse2(tag, across), signs, straight), tag, target);
        }
        if constexpr (step > 1) {
            add_rows<step>(matrix, row, factors, sums);
        }
    }
}

void add_columns(const Columns& matrix, const Complex* factors, Complex* sums)
{
    add_rows<widest / 2>(matrix, 0, factors, sums);
}

void dot_columns(const Columns& matrix, const Complex* vector, Complex* dots)
{
    const hn::CappedTag<double, widest / 2> tag;
    [[maybe_unused]] constexpr std::ptrdiff_t step = hn::MaxLanes(tag) / 2;
    for (std::ptrdiff_t k = 0; k < matrix.count; ++k) {
        const Complex* column = matrix.data + k * matrix.stride;
        std::ptrdiff_t row = 0;
        Complex sum = 0;
#if HWY_TARGET != HWY_SCALAR
        auto straight = hn::Zero(tag);
        auto across = hn::Zero(tag);
        for (; row + step <= matrix.rows; row += step) {
            const auto left = hn::LoadU(tag, reinterpret_cast<const double*>(column + row));
            const auto right = hn::LoadU(tag, reinterpret_cast<const double*>(vector + row));
            straight = hn::MulAdd(left, right, straight);
            across = hn::MulAdd(left, hn::Reverse2(tag, right), across);
        }
        sum = {hn::GetLane(hn::SumOfLanes(tag, straight)),
               hn::GetLane(hn::SumOfLanes(tag, hn::OddEven(hn::Neg(across), across)))};
#endif
        for (; row < matrix.rows; ++row) {
            sum += std::conj(column[row]) * vector[row];
        }
        dots[k] = sum;
    }
}

} // namespace gr::rjio::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
