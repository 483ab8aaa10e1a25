// SPDX-License-Identifier: GPL-3.0-or-later
// Included once per instruction set by kernels.cc.

HWY_BEFORE_NAMESPACE();
namespace gr::rjio::simd::HWY_NAMESPACE
{

/// Calls visit(real, imaginary) on each vector of a complex signal, and stores what it leaves if
/// asked to. The last vector is filled out with zeros.
template <bool Store, typename Visit>
HWY_INLINE void for_each_vector(float* signal, int count, Visit& visit)
{
    HWY_ALIGN float last[2 * lanes] = {};
    for (std::ptrdiff_t n = 0; n < count; n += lanes) {
        const std::ptrdiff_t left = count - n;
        float* values = signal + 2 * n;
        if (left < lanes) {
            std::copy_n(values, 2 * left, last);
            values = last;
        }
        Floats real;
        Floats imaginary;
        hn::LoadInterleaved2(floats, values, real, imaginary);
        visit(real, imaginary);
        if constexpr (Store) {
            hn::StoreInterleaved2(real, imaginary, floats, values);
            if (left < lanes) {
                std::copy_n(last, 2 * left, signal + 2 * n);
            }
        }
    }
}

HWY_INLINE double mean_of(Floats sums, int count)
{
    return double{hn::GetLane(hn::SumOfLanes(floats, sums))} / count;
}

struct MomentSums {
    HWY_INLINE void operator()(Floats real, Floats imaginary)
    {
        const Floats real_squared = hn::Mul(real, real);
        const Floats power = hn::MulAdd(imaginary, imaginary, real_squared);
        second = hn::Add(second, power);
        fourth = hn::MulAdd(power, power, fourth);
        difference = hn::Add(difference, hn::NegMulAdd(imaginary, imaginary, real_squared));
        cross = hn::MulAdd(real, imaginary, cross);
    }

    Floats second, fourth, difference, cross;
};

Moments moments(float* signal, int count)
{
    const Floats zero = hn::Zero(floats);
    MomentSums sums{zero, zero, zero, zero};
    for_each_vector<false>(signal, count, sums);
    return {mean_of(sums.second, count), mean_of(sums.fourth, count),
            mean_of(sums.difference, count), 2 * mean_of(sums.cross, count)};
}

struct Score {
    HWY_INLINE void operator()(Floats& real, Floats& imaginary)
    {
        const Floats a = hn::Mul(real, scale);
        const Floats b = hn::Mul(imaginary, scale);
        const Floats factor = hn::MulAdd(a, a, hn::MulSub(b, b, offset));
        real = hn::MulSub(a, hn::Sub(factor, square_real), hn::Mul(b, square_imaginary));
        imaginary = hn::MulSub(b, hn::Add(factor, square_real), hn::Mul(a, square_imaginary));
        energy = hn::MulAdd(real, real, hn::MulAdd(imaginary, imaginary, energy));
    }

    Floats scale, offset, square_real, square_imaginary, energy;
};

double kurtosis_score(float* signal, int count, float scale, float offset, float square_real,
                      float square_imaginary)
{
    Score score{hn::Set(floats, scale), hn::Set(floats, offset), hn::Set(floats, square_real),
                hn::Set(floats, square_imaginary), hn::Zero(floats)};
    for_each_vector<true>(signal, count, score);
    return mean_of(score.energy, count);
}

} // namespace gr::rjio::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
