// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/algorithm.h"

namespace gr::rjio::kernel
{

Algorithm::Algorithm(OptionReader& options, Pace defaults)
    : pace_{options.number("memory", defaults.memory, 2, infinity),
            options.integer("update_interval", defaults.update_interval, 1,
                            std::numeric_limits<int>::max()),
            // A solve's cost grows as the cube of the size, so large arrays take longer strides.
            std::max(2, defaults.ramp * 32 / std::max(options.elements(), 32))}
{
}

std::int64_t Algorithm::next_interval(std::int64_t learnt) const
{
    const auto interval = std::clamp<std::int64_t>(learnt / pace_.ramp, 1, pace_.update_interval);
    // While the pace is ours to choose, frames move on to the cache lines of a stream's buffer.
    constexpr std::int64_t line = simd::spare_rows;
    const bool free = interval >= 16 * line && interval < pace_.update_interval;
    return free ? interval - (learnt + interval) % line : interval;
}

} // namespace gr::rjio::kernel
