// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/tracking/schedule.h"

#include <algorithm>

namespace gr::rjio::kernel
{

Factory make_auto;

namespace
{

using tracking::Follower;
using tracking::Schedule;

/// A block must hold several snapshots an element, and is at most a frame long.
constexpr int most_elements = Frame::longest / 4;

// In snapshots.
/// The steady method has by then found the signal, if it can.
constexpr int first_look = 1024;
/// Long enough to see motion smear a window.
constexpr int glance = 4096;
/// Long enough to see whether the signal moves.
constexpr int first_glance = 8192;
/// A calm scene gets a glance this often, in case the steady method misses a change.
constexpr int longest_rest = 1 << 19;
/// The steady method's solves come no oftener while its weights are not used.
constexpr int standby_interval = 32768;
/// In a long restless spell they come no oftener than the second, for windows cost less than
/// solves.
constexpr int long_spell = 65536;
constexpr int spell_interval = 8192;
/// A steady solution that stood this long was not cut short by a change.
constexpr int settled_interval = 2048;

/// Wraps the steady `auto`, and takes over from it while short windows do better. See
/// docs/tracking.md.
class Tracking final : public Algorithm
{
public:
    Tracking(const Aim& aim, std::unique_ptr<Algorithm> steady)
        : Algorithm(steady->pace()), aim_(aim), steady_looks_(aim.looks),
          steady_(std::move(steady)), gathered_(aim.elements()), schedule_(aim)
    {
        for (int beam = 0; beam < static_cast<int>(aim.looks.size()); ++beam) {
            followers_.emplace_back(aim, beam);
        }
    }

    void learn(const Frame& frame) override
    {
        const bool was_tracking = any(&Follower::tracking);
        teach_steady(frame, was_tracking);
        const bool starting = learnt_ < first_look && learnt_ + frame.size() >= first_look;
        learnt_ += frame.size();
        if (learnt_ >= first_look && (starting || steady_->urgent() || any(&Follower::suspicious) ||
                                      schedule_.idle() > longest_rest)) {
            schedule_.listen(starting ? first_glance : glance);
        }
        schedule_.learn(aim_, frame, followers_);
        schedule_.rest_if_calm();
        rested_at_ = schedule_.listening() ? rested_at_ : learnt_;
        changed_ = was_tracking || any(&Follower::tracking);
    }

    bool refresh(Matrix& weights) override
    {
        if (changed_) {
            write(weights);
        }
        return changed_;
    }

    int longest_frame() const override
    {
        return any(&Follower::tracking) ? schedule_.until_next_block() : steady_->longest_frame();
    }

    bool urgent() const override
    {
        return learnt_ - solved_at_ >= least_interval() && steady_->urgent();
    }

    std::int64_t next_interval(std::int64_t learnt) const override
    {
        return std::max<std::int64_t>(steady_->next_interval(learnt), least_interval());
    }

    void solve(Matrix& weights) override
    {
        prepare_steady();
        steady_->solve(weights);
        take_steady(weights);
    }

    /// The history is too large to copy.
    bool solves_apart() const override { return !schedule_.listening() && steady_->solves_apart(); }

    void begin_solve() override
    {
        prepare_steady();
        steady_->begin_solve();
    }

    void adopt(const Algorithm& solved, Matrix& weights) override
    {
        const auto& copy = static_cast<const Tracking&>(solved);
        weights = copy.steady_weights_;
        steady_->adopt(*copy.steady_, weights);
        take_steady(weights);
    }

    void steer(const Aim& aim) override
    {
        Aim steady_aim = aim;
        std::vector<Follower> followers = followers_;
        for (int beam = 0; beam < static_cast<int>(followers.size()); ++beam) {
            const bool limited =
                aim.sector_stated && (!aim_.sector_stated || aim.sector < aim_.sector);
            if (aim.looks[beam] != aim_.looks[beam] || limited) {
                followers[beam] = Follower(aim, beam);
            } else {
                steady_aim.looks[beam] = steady_looks_[beam];
            }
        }
        steady_->steer(steady_aim);
        aim_ = aim;
        steady_looks_ = steady_aim.looks;
        followers_ = std::move(followers);
    }

    Status status(int beam) const override
    {
        Status status = steady_->status(beam);
        status["look"] = aim_.looks[beam];
        followers_[beam].correct(aim_.array, status);
        return status;
    }

    Vector wanted_vector(int beam) const override
    {
        return followers_[beam].wanted_vector(steady_->wanted_vector(beam));
    }

private:
    bool any(bool (Follower::*holds)() const) const
    {
        return std::any_of(followers_.begin(), followers_.end(), std::mem_fn(holds));
    }

    bool all(bool (Follower::*holds)() const) const
    {
        return std::all_of(followers_.begin(), followers_.end(), std::mem_fn(holds));
    }

    /// Between the steady method's solves.
    int least_interval() const
    {
        const bool relieved = learnt_ - rested_at_ > long_spell && all(&Follower::able);
        const int least = all(&Follower::tracking) ? standby_interval
                          : relieved               ? spell_interval
                                                   : 0;
        return std::min(least, pace().update_interval);
    }

    /// Short frames are gathered into long ones, which cost less.
    void teach_steady(const Frame& frame, bool gather)
    {
        if (!gather || gathered_.size() + frame.size() > steady_->longest_frame()) {
            flush();
        }
        if (gather) {
            gathered_.append(frame, 0, frame.size());
        } else {
            steady_->learn(frame);
        }
    }

    void flush()
    {
        if (gathered_.size() > 0) {
            steady_->learn(gathered_);
            gathered_.resize(0);
        }
    }

    void prepare_steady()
    {
        flush();
        steer_after_locks();
    }

    void take_steady(Matrix& weights)
    {
        steady_weights_ = weights;
        const bool settled = learnt_ - solved_at_ >= settled_interval;
        solved_at_ = learnt_;
        for (int beam = 0; beam < static_cast<int>(followers_.size()); ++beam) {
            followers_[beam].take_steady(weights.col(beam), steady_->wanted_vector(beam), settled);
        }
        if (learnt_ >= first_look && any(&Follower::strayed)) {
            schedule_.listen(glance);
        }
        write(weights);
    }

    /// The default sector goes where the signal goes.
    void steer_after_locks()
    {
        std::vector<double> looks = steady_looks_;
        for (std::size_t beam = 0; beam < looks.size() && !aim_.sector_stated; ++beam) {
            const double look = followers_[beam].lock().look(aim_);
            if (std::abs(look - looks[beam]) > aim_.sector / 3) {
                looks[beam] = look;
            }
        }
        if (looks != steady_looks_) {
            Aim moved = aim_;
            moved.looks = steady_looks_ = looks;
            steady_->steer(moved);
        }
    }

    void write(Matrix& weights) const
    {
        for (Index beam = 0; beam < weights.cols(); ++beam) {
            followers_[beam].write(weights.col(beam));
        }
    }

    Aim aim_;
    std::vector<double> steady_looks_;
    OwnedAlgorithm steady_;
    Matrix steady_weights_;
    Frame gathered_;
    Schedule schedule_;
    std::vector<Follower> followers_;
    std::int64_t learnt_ = 0;
    std::int64_t solved_at_ = 0;
    std::int64_t rested_at_ = 0;
    bool changed_ = false;
};

} // namespace

std::unique_ptr<Algorithm> make_tracking(const Aim& aim, OptionReader& options)
{
    std::unique_ptr<Algorithm> steady = make_auto(aim, options);
    if (aim.elements() > most_elements) {
        return steady;
    }
    return make_algorithm<Tracking>(aim, std::move(steady));
}

} // namespace gr::rjio::kernel
