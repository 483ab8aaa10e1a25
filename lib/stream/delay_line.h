// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/kernels.h"

#include <algorithm>
#include <complex>
#include <vector>

namespace gr::rjio::kernel
{

/// One channel through a whole delay, a short real filter and a complex gain.
class DelayLine
{
public:
    using Sample = std::complex<float>;

    /// Keeps what it holds of the past, so that a new setting leaves no gap unless it is longer.
    void set(std::size_t delay, const std::vector<float>& taps, Sample gain)
    {
        reversed_taps_.assign(taps.rbegin(), taps.rend());
        gain_ = gain;
        reach_ = delay + taps.size() - 1;
        if (past_.size() < reach_) {
            past_.insert(past_.begin(), reach_ - past_.size(), {});
        }
    }

    void filter(const Sample* input, std::size_t count, Sample* output)
    {
        if (past_.size() > 2 * reach_ + count) {
            past_.erase(past_.begin(), past_.end() - static_cast<std::ptrdiff_t>(reach_));
        }
        past_.insert(past_.end(), input, input + count);
        const Sample* oldest = past_.data() + past_.size() - count - reach_;
        simd::slide(reinterpret_cast<const float*>(oldest), static_cast<std::ptrdiff_t>(count),
                    reversed_taps_, reinterpret_cast<float*>(output));
        std::for_each_n(output, count, [this](Sample& sample) { sample *= gain_; });
    }

private:
    std::vector<float> reversed_taps_{1};
    Sample gain_ = 1;
    std::size_t reach_ = 0;
    std::vector<Sample> past_;
};

} // namespace gr::rjio::kernel
