// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/tracking/follower.h"
#include "algorithms/tracking/thinner.h"

namespace gr::rjio::kernel::tracking
{

/// Chooses the window that serves each block of the output, and has the followers solve on it.
/// Its time is in the snapshots that the Thinner keeps.
class Schedule
{
public:
    explicit Schedule(const Aim& aim);

    bool listening() const { return history_.has_value(); }
    /// Listens for at least this many more snapshots of the output.
    void listen(std::int64_t snapshots);
    /// Stops, and frees the history, if the time is up and no source has lately come or gone.
    void rest_if_calm();
    void learn(const Aim& aim, const Frame& frame, std::vector<Follower>& followers);
    /// Snapshots of the input until the output enters its next block.
    int until_next_block() const;
    /// Snapshots since the last window.
    std::int64_t idle() const { return now_ - served_at_; }

private:
    int lookahead() const { return lookahead_ / thinner_.stride(); }
    void start_history();
    /// False if the history must start anew.
    bool serve(const Aim& aim, const History& history, std::int64_t block,
               std::vector<Follower>& followers);
    bool is_unusual(const Window& window, double elapsed);
    void resize(const Window& window);

    int elements_;
    int block_length_;
    int lookahead_;
    Thinner thinner_;
    std::optional<History> history_;
    NoiseFloor floor_;
    Matrix usual_;            // the mean covariance of recent windows
    double usual_weight_ = 0; // its snapshots
    int length_;              // of a window, in blocks
    bool smeared_ = false;    // the last one was, so the next is due sooner
    // In snapshots learnt.
    std::int64_t now_ = 0;
    std::int64_t served_at_ = 0;
    std::int64_t listen_until_ = 0;
    std::int64_t unusual_at_ = 0;
    // In the history's blocks.
    std::int64_t entered_ = -1; // the output's
    std::int64_t last_served_ = -1;
    std::int64_t next_due_ = 0;
};

} // namespace gr::rjio::kernel::tracking
