// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/frame.h"
#include "stream/event_log.h"

#include <cmath>

namespace gr::rjio::kernel
{

inline bool is_valid(Sample sample)
{
    return std::abs(sample.real()) <= simd::largest_sample &&
           std::abs(sample.imag()) <= simd::largest_sample;
}

/// Its products would underflow in single precision.
bool is_silent(const Frame& frame);

/// Keeps out of the statistics what would poison them: it drops invalid and silent snapshots and
/// limits spikes. Limiting, not dropping, lets a pulsed jammer be learnt after a few pulses.
class Screen
{
public:
    explicit Screen(double memory) : memory_(memory) {}

    /// May shorten or empty the frame.
    void clean(Frame& frame, EventLog& log);
    /// The input is now so faint that what was learnt would drown it for a long time.
    bool level_dropped() const { return faint_run_ >= Frame::longest; }

private:
    double repair(Frame& frame, EventLog& log) const;

    double memory_;
    double level_ = 0; // mean energy of a snapshot
    double weight_ = 0;
    int faint_run_ = 0;
    int silent_run_ = 0;
};

} // namespace gr::rjio::kernel
