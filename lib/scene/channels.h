// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "scene/waveform.h"

namespace gr::rjio::kernel
{

/// Whatever moves is worked out at multiples of this many snapshots, with straight lines between.
/// A piece of a scene never crosses one.
constexpr Time knot_spacing = 128;

/// A piece of the scene, with a column for each element.
using Channels = Eigen::Array<Single, knot_spacing, Eigen::Dynamic>;

inline void add_scaled(Complex gain, const Single* samples, Index count, Single* sum)
{
    std::transform(
        sum, sum + count, samples, sum,
        [factor = Single(gain)](Single old, Single sample) { return old + factor * sample; });
}

/// The gain goes from `from` at the knot before `time` to `to` at the next.
inline void add_ramped(Complex from, Complex to, Time time, const Single* samples, Index count,
                       Single* sum)
{
    const Single base(from);
    const Single slope((to - from) / static_cast<double>(knot_spacing));
    const auto first = static_cast<int>(time % knot_spacing);
    for (int n = 0; n < count; ++n) {
        sum[n] += (base + slope * static_cast<float>(first + n)) * samples[n];
    }
}

} // namespace gr::rjio::kernel
