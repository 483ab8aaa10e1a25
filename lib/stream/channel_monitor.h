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
    void mind_offset(bool minded) { minds_offset_ = minded; }
    /// In rising order.
    const std::vector<int>& working_channels() const { return working_; }

private:
    void inspect(EventLog& log);
    void choose_channels(const Eigen::ArrayXf& activity, EventLog& log);
    bool same_samples(int first, int second) const;
    bool is_clipping(float peak) const;
    bool has_offset(const Eigen::ArrayXd& sums, double activity);
    void look_for_unshared(EventLog& log);

    Frame stretch_;
    int until_next_ = 0;
    std::vector<int> working_;
    // Running moments of the stretches' means.
    Eigen::ArrayXd offset_;
    double offset_energy_ = 0;
    double activity_ = 0;
    int inspections_ = 0;
    bool minds_offset_ = true;
    bool has_offset_ = false;
    // Of some of the stretches, since the channels were last judged.
    Matrix products_;
    int until_product_ = 0;
    int stretches_ = 0;
    std::vector<int> unplugged_;
    std::vector<int> roaring_;
};

} // namespace gr::rjio::kernel
