// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/auto/statistics/grid.h"
#include "stream/response.h"

namespace gr::rjio::kernel
{

/// Weights for the bins of one block of `auto`, which last no longer than a filter would take to
/// design.
struct BlockWeights {
    Grid grid;
    /// For each beam, with a row for each of these channels.
    std::vector<Planes> beams;
    std::vector<int> channels;
};

/// Weights in one of three forms: flat, as a filter for each channel, or for a block's bins.
struct Setting {
    /// A column for each beam. If the weights vary with frequency, these are for the band's middle.
    Matrix flat;
    Response filter{};
    std::shared_ptr<const BlockWeights> block{};

    /// Whatever the form, as a filter of at most this many taps.
    Response response(int taps) const;
};

} // namespace gr::rjio::kernel
