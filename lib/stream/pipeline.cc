// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream/pipeline.h"

namespace gr::rjio::kernel
{
namespace
{

simd::Source source_at(Snapshots snapshots, std::size_t first)
{
    return {reinterpret_cast<const float*>(snapshots.interleaved),
            reinterpret_cast<const float* const*>(snapshots.channels), first};
}

/// A learner takes a refusal for the lack of working channels, so the options are tried here.
std::shared_ptr<const Plan> tried(const Plan& plan)
{
    const std::vector<int> channels = plan.all_channels();
    plan.make(plan.aim(channels, plan.tuning.centre()), channels);
    return std::make_shared<const Plan>(plan);
}

/// For a caller who never asks for them.
constexpr std::size_t most_preambles_held = 4096;

} // namespace

Pipeline::Pipeline(const Plan& plan)
    : plan_(tried(plan)), inspector_(plan.array.elements()),
      learning_(plan_, inspector_.working_channels()),
      combiner_(plan.array.elements(), plan.beams(), plan.tuning), frame_(plan.array.elements())
{
    inspector_.restart(learning_.memory());
    combiner_.turn(learning_.setting());
}

std::size_t Pipeline::step(Snapshots input, std::optional<Snapshots> training, std::size_t first,
                           std::size_t count, Sample* const* outputs)
{
    const int room =
        std::max((adapt_ ? learning_.frame_length() : Frame::longest) - frame_.size(), 0);
    const auto length = static_cast<int>(std::min<std::size_t>(count - first, room));
    if (training) {
        frame_.append(source_at(*training, first), length);
    }
    combiner_.emit(source_at(input, first), length, count - first, training ? nullptr : &frame_,
                   outputs, first);
    clock_ += length;
    if (length == room) {
        learn_frame();
        frame_.resize(0);
    }
    return length;
}

void Pipeline::learn_frame()
{
    inspector_.mind_offset(std::abs(plan_->tuning.centre()) < plan_->tuning.width());
    if (!adapt_) {
        inspector_.watch(frame_, log_);
    } else if (const Frame* clean = inspector_.pass(frame_, log_)) {
        learning_.learn(*clean, combiner_, log_);
        for (const std::int64_t ago : learning_.preambles()) {
            last_preamble_ = std::max<std::int64_t>(clock_ - ago, 0);
            if (preambles_.size() < most_preambles_held) {
                preambles_.push_back({*last_preamble_, clock_});
            }
        }
    } else {
        restart();
        combiner_.turn(learning_.setting());
    }
}

void Pipeline::restart()
{
    learning_ = Learning(plan_, inspector_.working_channels());
    inspector_.restart(learning_.memory());
    frame_.resize(0);
}

void Pipeline::steer(const Plan& plan, bool even_frozen)
{
    const auto shared = std::make_shared<const Plan>(plan);
    Learning steered = learning_;
    steered.steer(shared, log_);
    learning_ = std::move(steered);
    plan_ = shared;
    if (adapt_ || even_frozen) {
        combiner_.turn(learning_.setting());
    }
    if (!adapt_) {
        combiner_.hold();
    }
}

void Pipeline::replan(const Plan& plan)
{
    plan_ = tried(plan);
    restart();
    if (adapt_) {
        combiner_.turn(learning_.setting());
    }
}

void Pipeline::reset()
{
    log_ = {};
    inspector_ = Inspector(plan_->array.elements());
    last_preamble_.reset();
    restart();
    combiner_.turn(learning_.setting());
}

void Pipeline::set_adapt(bool adapt)
{
    if (adapt != adapt_) {
        adapt_ = adapt;
        frame_.resize(0); // a frame is wholly learnt or wholly frozen
        combiner_.hold();
        learning_.resume();
    }
}

void Pipeline::impose(const std::vector<Matrix>& bins)
{
    set_adapt(false);
    const bool flat = std::equal(bins.begin() + 1, bins.end(), bins.begin());
    combiner_.impose({bins[0], flat ? Response() : Response(bins)});
}

Status Pipeline::status(int beam) const
{
    Status status = learning_.status(beam);
    if (plan_->method.is_auto && plan_->options.count("reference") > 0) {
        status["reference_seen"] = last_preamble_ ? static_cast<double>(*last_preamble_)
                                                  : std::numeric_limits<double>::quiet_NaN();
    }
    return status;
}

} // namespace gr::rjio::kernel
