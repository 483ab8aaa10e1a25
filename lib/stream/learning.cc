// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream/learning.h"

#include "stream/screen.h"

namespace gr::rjio::kernel
{
namespace
{

/// Seeing further ahead than this would only make the weights early.
constexpr int most_lookahead = 4096;
/// For the algorithms that cannot choose their own. Finer ones would learn slowly.
constexpr int default_subbands = 64;

} // namespace

Learning::Learning(const std::shared_ptr<const Plan>& plan, const std::vector<int>& channels)
    : plan_(plan), channels_(channels)
{
    const Tuning& tuning = plan->tuning;
    const auto elements = static_cast<int>(channels.size());
    if (tuning.width() < 1) {
        filter_.emplace(elements, tuning.centre(), tuning.width());
    }
    const int wanted = tuning.subbands.value_or(std::min(default_subbands, tuning.bins / 4));
    const int count = plan->method.chooses_subbands ? 1 : wanted / decimation();
    if (count > 1) {
        if (decimation() == 1) {
            filter_.reset();
        }
        subbands_.emplace(elements, count);
        comb_ = comb_of(count);
        for (int k = 0; k < comb_.size; ++k) {
            learners_.emplace_back(plan, channels, comb_.frequency(k), 0);
        }
        return;
    }
    const int in_hand = tuning.delay - (filter_ ? filter_->age(0) : 0);
    const int lookahead = std::clamp(in_hand / decimation(), 0, most_lookahead);
    lag_ = tuning.delay - lookahead * decimation();
    learners_.emplace_back(plan, channels, tuning.centre(), lookahead);
    const int fine = Refiner::subbands_for(tuning, elements, decimation());
    if (plan->method.chooses_subbands && fine > 0 && elements >= min_elements) {
        comb_ = comb_of(fine);
        refiner_.emplace(*plan, comb_, learners_[0]);
    }
}

Comb Learning::comb_of(int subbands) const
{
    return {subbands, decimation(), filter_ ? filter_->shift() : 0, plan_->tuning.centre(),
            plan_->tuning.width()};
}

int Learning::frame_length() const
{
    if (filter_) {
        return std::min(filter_->room(), Frame::longest);
    }
    return subbands_ ? Frame::longest : learners_[0].frame_length();
}

void Learning::learn(const Frame& frame, Combiner& combiner, EventLog& log)
{
    const bool block_ready =
        filter_ && filter_->push(frame, frame_length()) && !is_silent(filter_->output());
    Learner& whole = learners_[0];
    if (!subbands_ && !filter_ && whole.learn(frame, log)) {
        combiner.adopt(spread(whole.weights()), lag_);
    } else if (!subbands_ && block_ready) {
        whole.feed(filter_->output(), log, [&](int done) {
            combiner.adopt(spread(whole.weights()), lag_ - filter_->age(done));
        });
    }
    // Subbands are cut from the input where they can be, since the filter's skirts distort them.
    if (decimation() == 1) {
        learn_finely(frame, combiner, log);
    } else if (block_ready) {
        learn_finely(filter_->output(), combiner, log);
    }
}

void Learning::learn_finely(const Frame& frame, Combiner& combiner, EventLog& log)
{
    if (subbands_) {
        subbands_->push(frame, [&] { learn_subbands(combiner, log); });
    } else if (refiner_ && refiner_->learn(frame, learners_[0])) {
        combiner.shape(response());
    }
}

void Learning::learn_subbands(Combiner& combiner, EventLog& log)
{
    bool changed = false;
    for (int k = 0; k < comb_.size; ++k) {
        learners_[k].feed(subbands_->of(comb_.subband(k)),
                          log, // NOLINT(bugprone-unchecked-optional-access)
                          [&](int /*done*/) { changed = true; });
    }
    if (changed) {
        hand_over(combiner);
    }
}

void Learning::hand_over(Combiner& combiner)
{
    combiner.adopt(spread(middle().weights()));
    combiner.shape(response());
}

/// Empty while the weights are flat.
Response Learning::response()
{
    std::vector<Matrix> points = refiner_ ? refiner_->weights() : std::vector<Matrix>{};
    for (std::size_t k = 0; subbands_ && k < learners_.size(); ++k) {
        points.push_back(learners_[k].weights());
    }
    if (points.empty()) {
        return {};
    }
    for (Matrix& point : points) {
        point = spread(point);
    }
    return Response::through(points, comb_.frequency(0), comb_.step, plan_->tuning.bins);
}

/// Adds rows of zeros for the failed channels.
const Matrix& Learning::spread(const Matrix& weights)
{
    spread_.setZero(plan_->array.elements(), weights.cols());
    for (Index m = 0; m < weights.rows(); ++m) {
        spread_.row(channels_[m]) = weights.row(m);
    }
    return spread_;
}

void Learning::steer(const std::shared_ptr<const Plan>& plan, EventLog& log)
{
    for (Learner& learner : learners_) {
        learner.steer(plan, log);
    }
    if (refiner_) {
        refiner_->steer(learners_[0]);
    }
    plan_ = plan;
}

void Learning::resume()
{
    for (Learner& learner : learners_) {
        learner.schedule();
    }
}

Status Learning::status(int beam) const
{
    Status status = middle().status(beam);
    if (refiner_) {
        refiner_->report(beam, status);
    }
    if (plan_->tuning.delay > 0) {
        const bool shaped = subbands_ || (refiner_ && refiner_->in_force());
        status["subbands"] = shaped ? comb_.count * decimation() : 1;
    }
    return status;
}

double Learning::memory() const
{
    return middle().pace().memory * decimation();
}

} // namespace gr::rjio::kernel
