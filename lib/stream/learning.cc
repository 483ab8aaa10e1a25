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
/// On more elements, flat tiles cost too much and gain too little over the largest.
constexpr int most_flat_elements = 64;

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
    const int count = plan->method.is_auto ? 1 : wanted / decimation();
    if (count > 1) {
        // Subbands are cut from the input where they can be: the filter's skirts distort them.
        if (decimation() == 1) {
            filter_.reset();
        }
        subbands_.emplace(elements, count);
        comb_ = {count, decimation(), filter_ ? filter_->shift() : 0, tuning.centre(),
                 tuning.width()};
        for (int k = 0; k < comb_.size; ++k) {
            learners_.emplace_back(plan, channels, comb_.frequency(k));
        }
        return;
    }
    const int in_hand = tuning.delay - (filter_ ? filter_->age(0) : 0);
    const int lookahead = std::clamp(in_hand / decimation(), 0, most_lookahead);
    lag_ = tuning.delay - lookahead * decimation();
    learners_.emplace_back(plan, channels, tuning.centre());
    if (learners_[0].running<Acquisition>() != nullptr) {
        begin_auto(lookahead);
    }
}

void Learning::begin_auto(int lookahead)
{
    const Tuning& tuning = plan_->tuning;
    const Aim aim = learners_[0].aim();
    auto grid = Grid::spectral(aim.elements(), tuning.centre(), tuning.width(), tuning.delay,
                               tuning.bins, tuning.subbands);
    if (!grid && !tuning.subbands && tuning.delay < most_lookahead) {
        advisor_.emplace();
    }
    if (!grid && (aim.elements() <= most_flat_elements || aim.reference.size() > 0)) {
        grid = Grid::flat(aim.elements(), tuning.centre(), tuning.width(), lookahead);
    }
    if (grid) {
        auto_.emplace(*grid, aim, plan_->stretch(),
                      grid->is_flat() ? learners_[0].pace().memory : memory(), tuning.subbands);
        attend();
    }
    if (aim.reference.size() > 0) {
        preamble_.emplace(aim.reference, aim.elements(), tuning.centre(), tuning.width());
    }
}

int Learning::frame_length() const
{
    const int most = filter_     ? filter_->room()
                     : subbands_ ? Frame::longest
                                 : learners_[0].frame_length();
    const bool cut_here = auto_ && !(filter_ && auto_->grid().is_flat());
    return std::min({most, cut_here ? auto_->room() : most, Frame::longest});
}

void Learning::learn(const Frame& input, Combiner& combiner, EventLog& log)
{
    const Frame& frame = leveller_.levelled(input);
    const int length = frame_length();
    clock_ += length;
    const bool block_ready =
        filter_ && filter_->push(frame, length) && !is_silent(filter_->output());
    if (!subbands_) {
        learn_whole(frame, length, block_ready, combiner, log);
    } else if (!filter_ || block_ready) {
        subbands_->push(filter_ ? filter_->output() : frame,
                        [&] { learn_subbands(combiner, log); });
    }
    if (const auto* found = learners_[0].running<Acquisition>();
        found != nullptr && found->trims().size() > 0) {
        Learning afresh(plan_, channels_);
        afresh.leveller_ = leveller_;
        afresh.leveller_.trim(found->trims());
        *this = std::move(afresh);
        combiner.turn(setting());
    }
}

void Learning::learn_whole(const Frame& frame, int length, bool block_ready, Combiner& combiner,
                           EventLog& log)
{
    Learner& whole = learners_[0];
    preambles_.clear();
    if (preamble_ && auto_) {
        preamble_->listen_through(auto_->resting_weights());
        preamble_->listen(frame, length, [&](const Preamble::Find& find) {
            auto_->attend(find, *preamble_, clock_ - length - find.start - preamble_->length() / 2);
            preambles_.push_back(clock_ - find.start);
        });
    }
    // The tiles try the weights that were in force for a block, so they come first.
    const bool tiles_are_filtered = auto_ && filter_ && auto_->grid().is_flat();
    if (!tiles_are_filtered) {
        learn_tiles(frame, 0, length, combiner);
    }
    int tiled = 0;
    const auto solved = [&](int done) {
        if (tiles_are_filtered) {
            learn_tiles(filter_->output(), std::exchange(tiled, done), done, combiner);
        }
        attend();
        const int wait = lag_ - (filter_ ? filter_->age(done) : 0);
        const bool as_they_are =
            !plan_->method.is_auto && whole.weights().rows() == plan_->array.elements();
        if (as_they_are && wait <= 0) {
            combiner.adopt_now(whole.weights());
        } else if (!auto_ || auto_->on_record()) {
            combiner.adopt(setting(), wait);
        }
    };
    if (!filter_ && whole.learn(frame, length, log)) {
        solved(0);
    } else if (block_ready) {
        whole.feed(filter_->output(), log, solved);
        if (tiles_are_filtered) {
            learn_tiles(filter_->output(), tiled, filter_->output().size(), combiner);
        }
    }
    attend();
    if (const auto* acquisition = whole.running<Acquisition>();
        advisor_ && acquisition != nullptr) {
        advisor_->learn(frame, length, *plan_, channels_, *acquisition, whole.weights());
    }
}

void Learning::attend()
{
    if (auto* acquisition = learners_[0].running<Acquisition>(); auto_ && acquisition != nullptr) {
        auto_->attend(*acquisition, learners_[0].weights());
        acquisition->set_calm(auto_->is_long_calm());
        acquisition->set_leisure(auto_->is_independent());
    }
}

/// The frame is the input's, or on a flat grid the filter's output if there is a filter.
void Learning::learn_tiles(const Frame& frame, int first, int end, Combiner& combiner)
{
    while (auto_ && first < end) {
        const int count = std::min(end - first, auto_->room());
        const bool decided = auto_->push(frame, first, count);
        first += count;
        if (decided) {
            const int behind = auto_->decision().behind;
            const bool filtered = filter_ && auto_->grid().is_flat();
            combiner.adopt(setting(), plan_->tuning.delay -
                                          (filtered ? filter_->age(first - behind) : behind));
        }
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
        combiner.adopt(setting(), 0);
    }
}

Setting Learning::setting() const
{
    if (auto_ && !auto_->on_record() && auto_->decision().flat.size() > 0) {
        const Auto::Decision& decision = auto_->decision();
        if (decision.shaped.empty()) {
            return {spread(decision.flat)};
        }
        auto block =
            std::make_shared<BlockWeights>(BlockWeights{auto_->grid(), decision.shaped, channels_});
        for (Planes& beam : block->beams) {
            leveller_.restore(beam);
        }
        return {spread(decision.flat), {}, std::move(block)};
    }
    Setting setting{spread(auto_ ? auto_->record_weights() : middle().weights())};
    if (subbands_) {
        std::vector<Matrix> points;
        points.reserve(learners_.size());
        for (const Learner& learner : learners_) {
            points.push_back(spread(learner.weights()));
        }
        setting.filter =
            Response::through(points, comb_.frequency(0), comb_.step, plan_->tuning.bins);
    }
    return setting;
}

/// Adds rows of zeros for the failed channels.
Matrix Learning::spread(const Matrix& weights) const
{
    Matrix whole = Matrix::Zero(plan_->array.elements(), weights.cols());
    whole(channels_, Eigen::seqN(0, weights.cols())) = leveller_.restored(weights);
    return whole;
}

void Learning::steer(const std::shared_ptr<const Plan>& plan, EventLog& log)
{
    for (Learner& learner : learners_) {
        learner.steer(plan, log);
    }
    plan_ = plan;
    if (auto_) {
        auto_->steer(learners_[0].aim(), plan->stretch(), learners_[0].weights());
        attend();
    }
    if (advisor_) {
        advisor_.emplace();
    }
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
    int subbands = subbands_ ? comb_.count * decimation() : 1;
    if (plan_->method.is_auto && !status.empty()) {
        status["tracking"] = status["moving"] = false;
        if (auto_) {
            auto_->beam(beam).amend(status);
            subbands = auto_->beam(beam).is_flat()
                           ? 1
                           : plan_->tuning.subbands.value_or(auto_->beam(beam).subbands());
        }
        if (advisor_) {
            advisor_->amend(status);
        }
    }
    if (plan_->tuning.delay > 0) {
        status["subbands"] = subbands;
    }
    return status;
}

double Learning::memory() const
{
    return middle().pace().memory * decimation();
}

} // namespace gr::rjio::kernel
