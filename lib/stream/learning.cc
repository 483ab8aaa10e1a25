// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream/learning.h"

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
        subbands_.emplace(elements, count);
        comb_ = Comb(count, decimation(), filter_ ? filter_->shift() : 0, tuning.centre(),
                     tuning.width());
        for (int k = 0; k < comb_.size; ++k) {
            learners_.emplace_back(plan, channels, comb_.frequency(k), 0);
        }
        return;
    }
    const int in_hand = tuning.delay - (filter_ ? filter_->age(0) : 0);
    const int lookahead = std::clamp(in_hand / decimation(), 0, most_lookahead);
    lag_ = tuning.delay - lookahead * decimation();
    learners_.emplace_back(plan, channels, tuning.centre(), lookahead);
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
    if (!filter_) {
        learn_selected(frame, combiner, log);
    } else if (filter_->push(frame, frame_length())) {
        learn_selected(filter_->output(), combiner, log);
    }
}

void Learning::learn_selected(const Frame& frame, Combiner& combiner, EventLog& log)
{
    Learner& whole = learners_[0];
    if (subbands_) {
        subbands_->push(frame, [&] { learn_subbands(combiner, log); });
    } else if (filter_) {
        whole.feed(frame, log, [&](int done) {
            combiner.adopt(spread(whole.weights()), lag_ - filter_->age(done));
        });
    } else if (whole.learn(frame, log)) {
        combiner.adopt(spread(whole.weights()), lag_);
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
    std::vector<Matrix> points;
    for (std::size_t k = 0; subbands_ && k < learners_.size(); ++k) {
        points.push_back(learners_[k].weights());
    }
    combiner.shape(response(points, comb_));
}

Response Learning::response(std::vector<Matrix> points, const Comb& comb)
{
    if (points.empty()) {
        return {};
    }
    for (Matrix& point : points) {
        point = spread(point);
    }
    return Response::through(points, comb.frequency(0), comb.step, plan_->tuning.bins);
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
    const Algorithm* algorithm = middle().algorithm();
    Status status = algorithm != nullptr ? algorithm->status(beam) : Status{};
    if (plan_->tuning.delay > 0) {
        status["subbands"] = subbands_ ? subbands_->count() * decimation() : 1;
    }
    return status;
}

double Learning::memory() const
{
    const Algorithm* algorithm = middle().algorithm();
    return (algorithm != nullptr ? algorithm->pace() : Pace{}).memory * decimation();
}

} // namespace gr::rjio::kernel
