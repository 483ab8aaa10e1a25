// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "scene/channels.h"
#include "scene/fractional_delay.h"

namespace gr::rjio::kernel
{

/// How the receivers differ from each other across the band and over time.
class Receivers
{
public:
    Receivers(int elements, double sample_rate, OptionReader& options, std::mt19937_64 random);

    bool ideal() const { return delay() == 0 && step_db_ == 0 && !drifts(); }
    bool drifts() const { return !drift_.isZero(0); }
    /// The snapshots by which apply() must be fed ahead of its output.
    Time delay() const { return delay_; }
    Time next_step(Time time) const;

    /// Takes the air from time + delay() on, and leaves what is received from `time` on.
    void apply(Channels& channels, Time time, Index count);
    /// At a frequency in cycles a sample.
    Vector response(Time time, double frequency) const;

private:
    double stepped_gain(Index channel, Time time) const;
    Complex drifted(Index channel, Time time) const;

    double step_db_;
    Time step_period_;
    Time delay_ = 0;
    Eigen::VectorXd drift_; // radians a snapshot
    Matrix ripple_;         // a column of taps for each channel
    std::vector<FractionalDelay> skews_;
    Eigen::ArrayXXcf air_; // the last 2 delay() snapshots, and room for a piece
};

} // namespace gr::rjio::kernel
