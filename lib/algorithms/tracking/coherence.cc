// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/tracking/coherence.h"

#include <array>
#include <limits>

namespace gr::rjio::kernel::tracking
{

Coherence::Spectrum<Complex> Coherence::spectrum(const Frame& block, const Vector& weights)
{
    static const Fourier transform(bins, Fourier::forward);
    alignas(simd::widest * sizeof(float)) std::array<Sample, Frame::longest> output;
    alignas(simd::widest * sizeof(float)) std::array<Sample, bins> values;
    block.apply(weights, output.data());
    transform(output.data(), values.data());
    return Eigen::Map<const Spectrum<Sample>>(values.data()).cast<Complex>();
}

void Coherence::add(const Frame& block, const Vector& original, const Vector& copy)
{
    constexpr double kept = 1 - 1.0 / 16;
    const Spectrum<Complex> first = spectrum(block, original);
    const Spectrum<Complex> second = spectrum(block, copy);
    const Spectrum<Complex> cross = first.conjugate() * second;
    cross_ = kept * cross_ + cross;
    chance_ = kept * kept * chance_ + cross.abs2();
    original_ = kept * original_ + first.abs2();
    copy_ = kept * copy_ + second.abs2().sum();
}

double Coherence::value() const
{
    constexpr double tiny = std::numeric_limits<double>::min();
    const double filtered = ((cross_.abs2() - chance_) / (original_ + tiny)).sum();
    const double scaled = std::norm(cross_.sum()) / (original_.sum() + tiny);
    return (filtered - scaled) / (copy_ - scaled + tiny);
}

} // namespace gr::rjio::kernel::tracking
