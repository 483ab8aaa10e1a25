// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/linalg.h"

#include <gnuradio/rjio/sources.h>

namespace gr::rjio::kernel
{

/// A channel with no more than this share of the median channel's power is dead.
constexpr double dead_share = 1e-6;

/// As the public judge_channels().
std::vector<ChannelState> channel_states(const Matrix& covariance, double snapshots);

} // namespace gr::rjio::kernel
