// SPDX-License-Identifier: GPL-3.0-or-later
#include "scene/fractional_delay.h"

namespace gr::rjio::kernel
{

// Tap k delays by whole_ + k + 1 - reach samples.
FractionalDelay::FractionalDelay(double delay)
    : whole_(static_cast<Index>(std::floor(delay))), exact_(delay == std::floor(delay))
{
    constexpr double steepness = 7.5; // of a window that is close to Kaiser's, and cheaper
    const double fraction = delay - std::floor(delay);
    if (exact_ || fraction == 1) { // a delay just under 0 rounds up
        whole_ = std::lround(delay);
        exact_ = true;
        return;
    }
    double sine = std::sin(pi * std::min(fraction, 1 - fraction));
    for (int k = 0; k < 2 * reach; ++k, sine = -sine) {
        const double t = k + 1 - reach - fraction;
        const double window = std::exp(steepness * (std::sqrt(1 - t * t / (reach * reach)) - 1));
        taps_[k] = static_cast<float>(window * sine / (pi * t));
    }
}

const Single* FractionalDelay::apply(const Single* input, Index count, WaveformBlock& scratch) const
{
    if (exact_) {
        return input - whole_;
    }
    const auto* newest = reinterpret_cast<const float*>(input - whole_ - 1 + reach);
    auto* output = reinterpret_cast<float*>(scratch.data());
    const auto filter = [&](auto sum, Index first) {
        using Chunk = decltype(sum);
        sum.setZero();
        for (Index k = 0; k < Index{2} * reach; ++k) {
            sum += taps_[k] * Chunk::Map(newest + first - 2 * k);
        }
        Chunk::Map(output + first) = sum;
    };
    constexpr Index wide = 16; // floats whose sums stay in registers
    Index done = 0;
    for (; done + wide <= 2 * count; done += wide) {
        filter(Eigen::Array<float, wide, 1>(), done);
    }
    for (; done < 2 * count; done += 2) {
        filter(Eigen::Array2f(), done);
    }
    return scratch.data();
}

Complex FractionalDelay::response(double frequency) const
{
    const auto delayed = [frequency](Index samples) {
        return std::polar(1.0, -2 * pi * frequency * static_cast<double>(samples));
    };
    if (exact_) {
        return delayed(whole_);
    }
    const Complex step = delayed(1);
    Complex sum;
    for (auto tap = taps_.rbegin(); tap != taps_.rend(); ++tap) {
        sum = sum * step + static_cast<double>(*tap);
    }
    return sum * delayed(whole_ + 1 - reach);
}

} // namespace gr::rjio::kernel
