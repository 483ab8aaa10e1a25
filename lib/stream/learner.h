// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "stream/apart.h"
#include "stream/event_log.h"
#include "stream/plan.h"

namespace gr::rjio::kernel
{

/// Runs one algorithm on the clean frames of one band: paces its solves, sends the long ones to
/// another thread, and rebuilds it if it diverges.
class Learner
{
public:
    /// `frequency` is in cycles a sample.
    Learner(std::shared_ptr<const Plan> plan, std::vector<int> channels, double frequency);

    /// How many snapshots the next frame may have held before it was screened.
    int frame_length() const { return frame_length_; }
    /// `length` is how many it did hold. True if there are new weights. Does not throw.
    bool learn(const Frame& frame, int length, EventLog& log);
    /// For snapshots that come in blocks: cuts them into frames, and calls `changed(n)` if the
    /// first n of them gave new weights.
    template <typename Callback>
    void feed(const Frame& block, EventLog& log, Callback&& changed)
    {
        for (int done = 0; done < block.size();) {
            if (gather(block, done) && learn_gathered(log)) {
                changed(done);
            }
        }
    }

    /// A column for each beam, and a row for each working channel.
    const Matrix& weights() const { return weights_; }
    Status status(int beam) const { return algorithm_ ? algorithm_->status(beam) : Status{}; }
    Pace pace() const { return algorithm_ ? algorithm_->pace() : Pace{}; }
    /// The algorithm, if one of this kind is running.
    template <typename Kind>
    Kind* running()
    {
        return dynamic_cast<Kind*>(algorithm_.get());
    }
    Aim aim() const { return aim(*plan_); }

    /// Sets the next frame's length as if an update had just been made.
    void schedule();
    /// Keeps what was learnt. May throw std::invalid_argument, but then changes nothing.
    void steer(std::shared_ptr<const Plan> plan, EventLog& log);

private:
    struct Solved {
        std::unique_ptr<Algorithm> algorithm;
        Matrix weights;
    };

    bool gather(const Frame& block, int& done);
    bool learn_gathered(EventLog& log);
    bool update(int length, EventLog& log);
    std::int64_t lag() const;
    void solve(EventLog& log);
    bool sane() const { return weights_.squaredNorm() < largest_weight * largest_weight; }
    Aim aim(const Plan& plan) const;
    void restart();
    void set_frame_length();

    std::shared_ptr<const Plan> plan_;
    std::vector<int> channels_;
    double frequency_;
    /// Null while too few channels work for it, and the weights are delay-and-sum.
    OwnedAlgorithm algorithm_;
    Apart<Solved> apart_;
    Matrix weights_;
    Frame gathered_{1, 0};
    std::int64_t learnt_ = 0;
    std::int64_t interval_ = 0;
    std::int64_t until_update_ = 0;
    int frame_length_ = 1;
};

} // namespace gr::rjio::kernel
