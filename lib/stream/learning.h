// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/subbands.h"
#include "stream/band_filter.h"
#include "stream/combiner.h"
#include "stream/refiner.h"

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
    void learn(const Frame& frame, Combiner& combiner, EventLog& log);
    /// Puts the present weights in force at once.
    void hand_over(Combiner& combiner);

    /// Keeps what was learnt. May throw std::invalid_argument, and must then be thrown away.
    void steer(const std::shared_ptr<const Plan>& plan, EventLog& log);
    /// Learning goes on after a gap.
    void resume();

    Status status(int beam) const;
    /// In the input's snapshots.
    double memory() const;

private:
    int decimation() const { return filter_ ? filter_->decimation() : 1; }
    void learn_finely(const Frame& frame, Combiner& combiner, EventLog& log);
    void learn_subbands(Combiner& combiner, EventLog& log);
    const Matrix& spread(const Matrix& weights);
    Comb comb_of(int subbands) const;
    Response response();
    const Learner& middle() const { return learners_[learners_.size() / 2]; }

    std::shared_ptr<const Plan> plan_;
    std::vector<int> channels_;
    std::optional<BandFilter> filter_;
    /// The input's snapshots from learning one to the adoption of what it taught.
    int lag_ = 0;
    std::optional<Subbands> subbands_;
    Comb comb_;
    /// One for the whole band, or one for each subband in it.
    std::vector<Learner> learners_;
    std::optional<Refiner> refiner_;
    Matrix spread_;
};

} // namespace gr::rjio::kernel
