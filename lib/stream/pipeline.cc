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

Combiner combiner_for(const Plan& plan)
{
    return {plan.array.elements(), static_cast<int>(plan.looks.size()), plan.tuning};
}

} // namespace

Pipeline::Pipeline(const Plan& plan)
    : plan_(tried(plan)), inspector_(plan.array.elements()),
      learning_(plan_, inspector_.working_channels()), combiner_(combiner_for(plan)),
      frame_(plan.array.elements())
{
    inspector_.restart(learning_.memory());
    learning_.hand_over(combiner_);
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
    if (length == room) {
        learn_frame();
        frame_.resize(0);
    }
    return length;
}

void Pipeline::learn_frame()
{
    if (!adapt_) {
        inspector_.watch(frame_, log_);
    } else if (const Frame* clean = inspector_.pass(frame_, log_)) {
        learning_.learn(*clean, combiner_, log_);
    } else {
        restart();
        learning_.hand_over(combiner_);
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
        learning_.hand_over(combiner_);
        combiner_.cut_short();
    }
}

void Pipeline::replan(const Plan& plan)
{
    plan_ = tried(plan);
    restart();
    if (adapt_) {
        learning_.hand_over(combiner_);
        combiner_.cut_short();
    }
}

void Pipeline::reset()
{
    log_ = {};
    inspector_ = Inspector(plan_->array.elements());
    combiner_ = combiner_for(*plan_);
    restart();
    learning_.hand_over(combiner_);
}

void Pipeline::set_adapt(bool adapt)
{
    if (adapt != adapt_) {
        adapt_ = adapt;
        frame_.resize(0); // a frame is wholly learnt or wholly frozen
        combiner_.cut_short();
        learning_.resume();
    }
}

void Pipeline::impose(const std::vector<Matrix>& bins)
{
    set_adapt(false);
    const bool flat = std::equal(bins.begin() + 1, bins.end(), bins.begin());
    combiner_.adopt(bins[0]);
    combiner_.shape(flat ? Response() : Response(bins));
    combiner_.cut_short();
}

Response Pipeline::weights() const
{
    return combiner_.shaped().empty() ? Response({combiner_.flat()}) : combiner_.shaped();
}

} // namespace gr::rjio::kernel
