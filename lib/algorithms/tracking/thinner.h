// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/auto/redundancy.h"

namespace gr::rjio::kernel::tracking
{

/// Keeps one snapshot in every few, so that neighbours' noise is nearly independent. In a short
/// block of a stream that is filtered but not decimated, chance would pass for sources.
class Thinner
{
public:
    explicit Thinner(int elements) : kept_(elements) {}

    int stride() const { return stride_; }
    /// The snapshots that are kept of the next frame.
    const Frame& thin(const Frame& frame);
    /// Passes over that many snapshots, and says how many would have been kept.
    int skip(int count);
    /// The snapshots to come until this many more are kept.
    int until(int kept) const { return gap_ + (kept - 1) * stride_ + 1; }

    /// Hears what these weights, which should pass only noise, make of a block of kept snapshots.
    /// True if the stride has changed.
    bool adjust(const Frame& block, const Vector& weights);
    /// Even the longest stride leaves neighbours alike.
    bool hopeless() const;

private:
    Frame kept_;
    Redundancy redundancy_;
    int stride_ = 1;
    int gap_ = 0; // snapshots before the next that is kept
};

} // namespace gr::rjio::kernel::tracking
