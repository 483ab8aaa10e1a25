// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "stream/channel_monitor.h"
#include "stream/screen.h"

namespace gr::rjio::kernel
{

/// The first step of learning: leaves failed channels out of each frame, and screens the rest.
class Inspector
{
public:
    explicit Inspector(int elements);

    /// May alter the frame. Null if learning must restart, since other channels work than before
    /// or the level has collapsed.
    const Frame* pass(Frame& frame, EventLog& log);
    /// Only reports the frame's faults.
    void watch(Frame& frame, EventLog& log);
    /// A DC offset is no fault in a band that is far from the centre.
    void mind_offset(bool minded) { monitor_.mind_offset(minded); }
    /// Takes up the channels that work now, and forgets the level.
    void restart(double memory);

    const std::vector<int>& working_channels() const { return monitor_.working_channels(); }

private:
    Frame& screened(Frame& frame, EventLog& log);

    ChannelMonitor monitor_;
    Screen screen_{1};
    std::vector<int> channels_;
    Frame working_frame_{1, 0};
};

} // namespace gr::rjio::kernel
