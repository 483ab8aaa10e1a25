// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/frame.h"
#include "stream/event_log.h"

namespace gr::rjio::kernel
{

/// Inspects a short stretch of the input now and then for the receiver's faults. Minimum-variance
/// weights would put all their gain on a dead channel, or on the difference of two copies.
class ChannelMonitor
{
public:
    explicit ChannelMonitor(int elements);

    void observe(const Frame& frame, EventLog& log);
    /// In rising order.
    const std::vector<int>& working_channels() const { return working_; }

private:
    void inspect(EventLog& log);
    void choose_channels(const Eigen::ArrayXf& activity, EventLog& log);
    bool same_samples(int first, int second) const;
    bool is_clipping(float peak) const;
    bool has_offset(const Eigen::ArrayXd& mean);

    Frame stretch_;
    int until_next_ = 0;
    std::vector<int> working_;
    // Running moments of the stretches' means.
    Eigen::ArrayXd offset_;
    double offset_energy_ = 0;
    int inspections_ = 0;
};

} // namespace gr::rjio::kernel
