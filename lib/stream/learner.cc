// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream/learner.h"

#include "algorithms/function.h"
#include "stream/screen.h"

namespace gr::rjio::kernel
{
namespace
{

/// On fewer elements a solve takes a few milliseconds at most.
constexpr int least_elements_apart = 24;
/// Whoever asks for updates more often than this wants them at once.
constexpr int least_interval_apart = 1024;

} // namespace

Learner::Learner(std::shared_ptr<const Plan> plan, std::vector<int> channels, double frequency)
    : plan_(std::move(plan)), channels_(std::move(channels)), frequency_(frequency)
{
    restart();
}

Aim Learner::aim(const Plan& plan) const
{
    return plan.aim(channels_, frequency_);
}

void Learner::restart()
{
    const Aim aim = this->aim(*plan_);
    apart_.finish();
    learnt_ = 0;
    weights_.resize(aim.elements(), static_cast<Index>(aim.looks.size()));
    algorithm_.reset();
    try {
        if (aim.elements() >= min_elements) {
            algorithm_ = plan_->make(aim, channels_);
            algorithm_->solve(weights_);
        }
    } catch (const std::invalid_argument&) {
        algorithm_.reset(); // the options ask for more channels than are left
    }
    if (!algorithm_ || !sane()) {
        algorithm_.reset();
        for (int beam = 0; beam < weights_.cols(); ++beam) {
            weights_.col(beam) = aim.only(beam).presumed_steering() / aim.elements();
        }
    }
    schedule();
}

void Learner::schedule()
{
    interval_ = algorithm_ ? algorithm_->next_interval(learnt_) : Frame::longest;
    until_update_ = interval_;
    set_frame_length();
}

void Learner::set_frame_length()
{
    frame_length_ = static_cast<int>(
        std::min<std::int64_t>(apart_.running() ? apart_.left() : until_update_,
                               algorithm_ ? algorithm_->longest_frame() : Frame::longest));
}

bool Learner::learn(const Frame& frame, int length, EventLog& log)
{
    if (frame.size() == 0 || !algorithm_) {
        // Nothing to learn from, so there is no need to crawl at the starting pace.
        frame_length_ = std::min(2 * frame_length_, Frame::longest);
        return false;
    }
    try {
        algorithm_->learn(frame);
        learnt_ += frame.size();
        const bool changed = update(length, log);
        if (!changed || sane()) {
            return changed;
        }
    } catch (const std::exception&) { // NOLINT(bugprone-empty-catch): a divergence, handled below
    }
    log.note(Event::restart);
    restart();
    return true;
}

/// After a frame: adopts a solve that is due, or starts one, or lets the algorithm correct itself.
bool Learner::update(int length, EventLog& log)
{
    until_update_ -= length;
    bool changed = true;
    if (apart_.advance(length)) {
        const auto result = apart_.finish();
        weights_ = result.get().weights;
        algorithm_->adopt(*result.get().algorithm, weights_);
        until_update_ = std::max<std::int64_t>(until_update_, 1);
    } else if (apart_.running() || (until_update_ > 0 && !algorithm_->urgent())) {
        changed = algorithm_->refresh(weights_);
    } else if (const std::int64_t lag = this->lag(); lag > 0) {
        apart_.start(
            [solved = Solved{algorithm_->clone(), weights_}]() mutable {
                solved.algorithm->solve(solved.weights);
                return std::move(solved);
            },
            lag);
        algorithm_->begin_solve();
        schedule();
        changed = algorithm_->refresh(weights_);
    } else {
        solve(log);
        schedule();
    }
    set_frame_length();
    return changed;
}

/// Snapshots from the start of a solve to its adoption; 0 to solve on this thread.
std::int64_t Learner::lag() const
{
    const std::int64_t elements = weights_.rows();
    const std::int64_t longest = algorithm_->pace().update_interval;
    if (!algorithm_->solves_apart() || elements < least_elements_apart ||
        longest < least_interval_apart || learnt_ < longest) {
        return 0;
    }
    // At a tenth of the top rate, a quarter of the interval lasts over twice as long as a solve.
    // An answer to a change cannot wait so long, and takes a lag that grows with a solve's cost.
    const std::int64_t routine = until_update_ > 0 ? 0 : interval_ / 4;
    return std::min(std::max(routine, elements * elements / 2), longest / 2);
}

void Learner::solve(EventLog& log)
{
    try {
        algorithm_->solve(weights_);
    } catch (const FunctionFailed& failure) {
        log.hold(failure.cause);
    }
}

bool Learner::gather(const Frame& block, int& done)
{
    if (gathered_.capacity() == 0) {
        gathered_ = Frame(block.elements());
    }
    const int count = std::clamp(frame_length_ - gathered_.size(), 0, block.size() - done);
    gathered_.append(block, done, count);
    done += count;
    return gathered_.size() >= frame_length_;
}

bool Learner::learn_gathered(EventLog& log)
{
    if (is_silent(gathered_)) {
        gathered_.resize(0);
    }
    const bool changed = learn(gathered_, frame_length_, log);
    gathered_.resize(0);
    return changed;
}

void Learner::steer(std::shared_ptr<const Plan> plan, EventLog& log)
{
    if (algorithm_) {
        algorithm_->steer(aim(*plan));
    }
    plan_ = std::move(plan);
    if (apart_.finish().valid()) {
        until_update_ = std::max<std::int64_t>(until_update_, frame_length_);
    }
    if (algorithm_) {
        solve(log);
    }
    if (!algorithm_ || !sane()) {
        restart();
    }
}

} // namespace gr::rjio::kernel
