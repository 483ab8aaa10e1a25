// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/algorithm.h"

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

} // namespace gr::rjio::kernel
