// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/registry.h"
#include "stream/channel_monitor.h"
#include "stream/screen.h"

namespace gr::rjio::kernel
{

/// Larger weights could overflow the output.
constexpr double largest_weight = 1e12;

/// Turns raw frames into weights: screens the input, paces the algorithm, and rebuilds it when it
/// diverges or when the set of working channels changes.
class Learner
{
public:
    Learner(const std::string& algorithm, const Array& array, const std::vector<double>& looks,
            Options options);

    /// How many snapshots the next frame must hold.
    int frame_length() const { return frame_length_; }
    /// Takes a whole frame, which it may alter. True if there are new weights. Does not throw.
    bool learn(Frame& frame);
    /// Only reports the frame's faults.
    void watch(Frame& frame);

    /// A column per beam, with zeros for failed channels.
    const Matrix& weights() const { return weights_; }
    Status status(int beam) const { return algorithm_ ? algorithm_->status(beam) : Status{}; }
    const char* name() const { return registration_.name; }
    const Aim& aim() const { return aim_; }
    EventLog& log() { return log_; }

    /// Sets the next frame's length as if an update had just been made.
    void schedule();
    void steer(const std::vector<double>& looks);
    void retune(double frequency);
    void reset();

private:
    Aim working_part(Aim aim) const;
    std::unique_ptr<Algorithm> make(Aim& aim, const std::vector<int>& channels) const;
    void restart();
    bool solve();
    bool spread_solution();
    Frame& screened(Frame& frame);

    const Registration& registration_;
    Options options_;
    Aim aim_;
    EventLog log_;
    ChannelMonitor monitor_;
    Screen screen_{1};
    std::vector<int> channels_;
    Frame working_frame_;
    /// Null while too few channels work for it, and the weights are delay-and-sum.
    std::unique_ptr<Algorithm> algorithm_;
    Matrix solution_;
    Matrix weights_;
    std::int64_t learnt_ = 0;
    std::int64_t until_update_ = 0;
    int frame_length_ = 1;
};

} // namespace gr::rjio::kernel
