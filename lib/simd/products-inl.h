// SPDX-License-Identifier: GPL-3.0-or-later
// Included once per instruction set by kernels.cc.

HWY_BEFORE_NAMESPACE();
namespace gr::rjio::simd::HWY_NAMESPACE
{

/// Lane k of the result is the total of vectors[k], added in the same order for every k.
template <int Count>
HWY_INLINE Floats totals(const Floats* vectors)
{
    if constexpr (Count == 1) {
        return vectors[0];
    } else {
#if HWY_TARGET != HWY_SCALAR
        const Floats low = totals<Count / 2>(vectors);
        const Floats high = totals<Count / 2>(vectors + Count / 2);
        return hn::Add(hn::ConcatEven(floats, high, low), hn::ConcatOdd(floats, high, low));
#endif
    }
}

bool apply(Rows rows, const float* HWY_RESTRICT weights, float* HWY_RESTRICT output)
{
    constexpr int outputs = lanes < 2 ? 2 : lanes;
    constexpr int group = outputs / 2;
    const float* for_imaginary = weights + padded(rows.width);
    const Floats limit = hn::Set(floats, largest_sample);
    bool sane = true;
    for (std::ptrdiff_t n = 0; n < rows.count; n += group) {
        const float* first = rows.data + n * rows.stride;
        Floats sums[outputs];
        RJIO_UNROLL for (int k = 0; k < outputs; ++k)
        {
            sums[k] = hn::Zero(floats);
        }
        for (int column = 0; column < rows.width; column += lanes) {
            const Floats real = hn::Load(floats, weights + column);
            const Floats imaginary = hn::Load(floats, for_imaginary + column);
            RJIO_UNROLL for (std::ptrdiff_t k = 0; k < group; ++k)
            {
                const Floats values = hn::Load(floats, first + k * rows.stride + column);
                sums[2 * k] = hn::MulAdd(values, real, sums[2 * k]);
                sums[2 * k + 1] = hn::MulAdd(values, imaginary, sums[2 * k + 1]);
            }
        }
        const bool whole = n + group <= rows.count;
        float last[outputs];
        RJIO_UNROLL for (int k = 0; k < outputs; k += lanes)
        {
            const Floats result = totals<lanes>(sums + k);
            hn::StoreU(result, floats, (whole ? output + 2 * n : last) + k);
            sane &= !whole || hn::AllTrue(floats, hn::Le(hn::Abs(result), limit));
        }
        for (std::ptrdiff_t k = 0; !whole && k < 2 * (rows.count - n); ++k) {
            output[2 * n + k] = last[k];
            sane &= std::abs(last[k]) <= largest_sample;
        }
    }
    return sane;
}

/// Independent sums, enough to hide the latency of a multiply-add.
constexpr int chains = 4;

void correlate(Rows rows, const float* HWY_RESTRICT signal, float* HWY_RESTRICT sums)
{
    for (int column = 0; column < rows.width; column += lanes) {
        Floats by_real[chains];
        Floats by_imaginary[chains];
        RJIO_UNROLL for (int k = 0; k < chains; ++k)
        {
            by_real[k] = by_imaginary[k] = hn::Zero(floats);
        }
        std::ptrdiff_t n = 0;
        for (; n + chains <= rows.count; n += chains) {
            RJIO_UNROLL for (int k = 0; k < chains; ++k)
            {
                const Floats values = hn::Load(floats, rows.data + (n + k) * rows.stride + column);
                const float* factor = signal + 2 * (n + k);
                by_real[k] = hn::MulAdd(values, hn::Set(floats, factor[0]), by_real[k]);
                by_imaginary[k] = hn::MulAdd(values, hn::Set(floats, factor[1]), by_imaginary[k]);
            }
        }
        Floats real = hn::Add(hn::Add(by_real[0], by_real[1]), hn::Add(by_real[2], by_real[3]));
        Floats imaginary = hn::Add(hn::Add(by_imaginary[0], by_imaginary[1]),
                                   hn::Add(by_imaginary[2], by_imaginary[3]));
        for (; n < rows.count; ++n) {
            const Floats values = hn::Load(floats, rows.data + n * rows.stride + column);
            real = hn::MulAdd(values, hn::Set(floats, signal[2 * n]), real);
            imaginary = hn::MulAdd(values, hn::Set(floats, signal[2 * n + 1]), imaginary);
        }
        hn::Store(real, floats, sums + column);
        hn::Store(imaginary, floats, sums + padded(rows.width) + column);
    }
}

float energy(Rows rows)
{
    const std::ptrdiff_t size = rows.count * rows.stride; // the padding is zero
    Floats sums[chains];
    RJIO_UNROLL for (int k = 0; k < chains; ++k)
    {
        sums[k] = hn::Zero(floats);
    }
    std::ptrdiff_t i = 0;
    for (; i + chains * lanes <= size; i += chains * lanes) {
        RJIO_UNROLL for (int k = 0; k < chains; ++k)
        {
            const Floats values = hn::Load(floats, rows.data + i + k * lanes);
            sums[k] = hn::MulAdd(values, values, sums[k]);
        }
    }
    Floats sum = hn::Add(hn::Add(sums[0], sums[1]), hn::Add(sums[2], sums[3]));
    for (; i < size; i += lanes) {
        const Floats values = hn::Load(floats, rows.data + i);
        sum = hn::MulAdd(values, values, sum);
    }
    return hn::GetLane(hn::SumOfLanes(floats, sum));
}

/// Does nothing but multiply-adds, and says how many. `value` keeps them from being optimised out.
double saturate(int rounds, float* value)
{
    constexpr int independent = 12;
    const Floats half = hn::Set(floats, 0.5F * *value);
    Floats sums[independent];
    RJIO_UNROLL for (int k = 0; k < independent; ++k)
    {
        sums[k] = hn::Set(floats, static_cast<float>(k));
    }
    for (int round = 0; round < rounds; ++round) {
        RJIO_UNROLL for (int k = 0; k < independent; ++k)
        {
            sums[k] = hn::MulAdd(sums[k], half, half);
        }
    }
    RJIO_UNROLL for (int k = 1; k < independent; ++k)
    {
        sums[0] = hn::Add(sums[0], sums[k]);
    }
    *value = hn::GetLane(hn::SumOfLanes(floats, sums[0])) / (independent * lanes);
    return static_cast<double>(rounds) * independent * lanes;
}

} // namespace gr::rjio::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
