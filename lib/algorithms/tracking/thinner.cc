// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/tracking/thinner.h"

#include <algorithm>
#include <array>

namespace gr::rjio::kernel::tracking
{
namespace
{

/// Noise on two fifths of the band, which a stride of 2 does not yet make white.
constexpr double most_redundancy = 2.3;
/// Aiming over 1 lets a stride that has become too long show itself, as white noise.
constexpr double aimed_redundancy = 1.3;
constexpr double white = 1.08;
/// Blocks that must agree before the noise is called white.
constexpr int sure = 16;
constexpr int longest_stride = 64;

} // namespace

const Frame& Thinner::thin(const Frame& frame)
{
    if (stride_ == 1) {
        return frame;
    }
    kept_.resize(0);
    for (int n = gap_; n < frame.size(); n += stride_) {
        kept_.append(frame, n, 1);
    }
    skip(frame.size());
    return kept_;
}

int Thinner::skip(int count)
{
    const int kept = (count - gap_ + stride_ - 1) / stride_;
    gap_ += kept * stride_ - count;
    return kept;
}

bool Thinner::adjust(const Frame& block, const Vector& weights)
{
    alignas(simd::widest * sizeof(float)) std::array<Sample, Frame::longest> noise;
    block.apply(weights, noise.data());
    redundancy_.add(noise.data(), block.size());

    const double value = redundancy_.value();
    int stride = stride_;
    if (value > most_redundancy) {
        const int factor = std::max(static_cast<int>(value / aimed_redundancy), 2);
        stride = std::min(stride * factor, longest_stride);
    } else if (value < white && redundancy_.stretches() >= sure) {
        stride = std::max(stride / 2, 1);
    }
    if (stride == stride_) {
        return false;
    }
    stride_ = stride;
    gap_ = 0;
    redundancy_ = {};
    return true;
}

bool Thinner::hopeless() const
{
    return redundancy_.value() > most_redundancy;
}

} // namespace gr::rjio::kernel::tracking
