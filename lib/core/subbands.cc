// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/subbands.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// Keeps a batch in the second-level cache, on a small array.
constexpr int batch_rows = 8192;

} // namespace

Comb::Comb(int count, int decimation, double shift, double centre, double width)
    : count(count), shift(shift), step(1.0 / (count * decimation))
{
    const auto nearest = [&](double edge) {
        return static_cast<int>(std::lround((edge - shift) / step));
    };
    // One more at each edge lets the weights between subbands be right up to it.
    const int spare = decimation == 1 ? 1 : 0;
    first = nearest(centre - width / 2) - spare;
    size = std::min(nearest(centre + width / 2) + spare - first + 1, count);
}

// A spare row for each subband keeps them out of each other's cache sets.
Subbands::Subbands(int elements, int count)
    : count_(count), hop_((count + 1) / 2), depth_(std::clamp(batch_rows / count, 16, 128) / 2 * 2),
      window_(count), forward_(count, Fourier::forward), input_(elements, count), windowed_(count),
      spectra_(elements, count), batch_(elements, count * (depth_ + 1)), one_(elements, depth_)
{
    // The scale leaves white noise at its level.
    const double scale = std::sqrt(8.0 / (3 * count));
    for (int n = 0; n < count; ++n) {
        window_[n] = static_cast<float>(scale * std::pow(std::sin(pi * (n + 0.5) / count), 2));
    }
}

bool Subbands::transform()
{
    for (int m = 0; m < input_.elements(); ++m) {
        simd::scale(input_[m], window_.data(), count_, windowed_.data());
        forward_(windowed_.data(), spectra_[m]);
    }
    spectra_.scatter(0, count_, batch_, filled_, depth_ + 1);
    input_.keep(count_ - hop_);
    filled_ = (filled_ + 1) % depth_;
    return filled_ == 0;
}

const Frame& Subbands::of(int subband)
{
    one_.resize(0);
    one_.append(batch_, subband * (depth_ + 1), depth_);
    return one_;
}

} // namespace gr::rjio::kernel
