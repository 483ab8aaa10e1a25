// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/subbands.h"
#include "stream/advisor.h"
#include "stream/band_filter.h"
#include "stream/combiner.h"
#include "stream/learner.h"
#include "stream/leveller.h"

namespace gr::rjio::kernel
{

/// The middle of the stream: selects the band and its subbands, has each learnt, and hands the
/// weights to the combiner. It is built anew whenever learning restarts.
class Learning
{
public:
    /// Frames will hold these channels alone.
    Learning(const std::shared_ptr<const Plan>& plan, const std::vector<int>& channels);

    /// How many snapshots the next frame must have held before it was screened.
    int frame_length() const;
    void learn(const Frame& input, Combiner& combiner, EventLog& log);
    /// The weights as they now stand.
    Setting setting() const;

    /// Keeps what was learnt. May throw std::invalid_argument, and must then be thrown away.
    void steer(const std::shared_ptr<const Plan>& plan, EventLog& log);
    /// Learning goes on after a gap.
    void resume();

    Status status(int beam) const;
    /// In the input's snapshots.
    double memory() const;
    /// For each preamble that the last frame revealed: how many snapshots ago it began.
    const std::vector<std::int64_t>& preambles() const { return preambles_; }

private:
    int decimation() const { return filter_ ? filter_->decimation() : 1; }
    void begin_auto(int lookahead);
    void learn_whole(const Frame& frame, int length, bool block_ready, Combiner& combiner,
                     EventLog& log);
    void learn_tiles(const Frame& frame, int first, int end, Combiner& combiner);
    void learn_subbands(Combiner& combiner, EventLog& log);
    void attend();
    Matrix spread(const Matrix& weights) const;
    const Learner& middle() const { return learners_[learners_.size() / 2]; }

    std::shared_ptr<const Plan> plan_;
    std::vector<int> channels_;
    Leveller leveller_;
    std::optional<BandFilter> filter_;
    /// The input's snapshots from learning one to the adoption of what it taught.
    int lag_ = 0;
    std::optional<Subbands> subbands_;
    Comb comb_;
    /// One for the whole band, or one for each subband in it.
    std::vector<Learner> learners_;
    /// For `auto`, whose learner runs the acquisition.
    std::optional<Auto> auto_;
    std::optional<Preamble> preamble_;
    std::optional<Advisor> advisor_;
    std::vector<std::int64_t> preambles_;
    std::int64_t clock_ = 0;
};

} // namespace gr::rjio::kernel
