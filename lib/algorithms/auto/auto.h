// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/auto/acquisition/acquisition.h"
#include "algorithms/auto/hypotheses.h"
#include "algorithms/auto/rest.h"
#include "algorithms/auto/statistics/cutter.h"

namespace gr::rjio::kernel
{

/// The default method; docs/auto.md explains it. Each part answers one question:
///
///     statistics --> identity --> weights --> report
///     what arrived   who is wanted   how to receive them   how well that went
///
/// This cuts the stream into blocks for the beams. While long tiles serve them all, it
/// rests, and the acquisition alone listens.
class Auto
{
public:
    /// Weights for a block.
    struct Decision {
        /// From the snapshot where they begin to the last one taken.
        int behind = 0;
        /// A column for each beam, at the middle of the band.
        Matrix flat;
        /// Each beam's weights over the grid's bins; none if the flat ones serve.
        std::vector<Planes> shaped;
    };

    /// `stretch` is the sample rate over the radio frequency, or 0. `memory` is in snapshots.
    Auto(const Grid& grid, const Aim& aim, double stretch, double memory,
         std::optional<int> subbands);

    const Grid& grid() const { return grid_; }
    /// Snapshots until the next block is whole.
    int room() const { return rest_.is_resting() ? Frame::longest : cutter_.room(); }

    /// Each beam keeps its signal if it can. The weights are the acquisition's for the new aim.
    void steer(const Aim& aim, double stretch, const Matrix& weights);
    /// Takes in what the acquisition has found, and its weights.
    void attend(const Acquisition& acquisition, const Matrix& weights);
    /// The preamble's middle lies `age` snapshots before the last one that was pushed.
    void attend(const Preamble::Find& find, Preamble& finder, std::int64_t age);
    /// Takes at most room() snapshots, as Cutter::push() does. True if there is a new decision.
    bool push(const Frame& frame, int first, int count);
    const Decision& decision() const { return decision_; }

    /// Every beam uses the acquisition's weights, and there will be no decision until one stops.
    bool on_record() const;
    /// Those weights, with the gain that each beam keeps.
    Matrix record_weights() const;
    /// While a beam that has found its preamble rests, flat weights that receive it. Else none.
    Vector resting_weights() const;
    bool is_long_calm() const { return rest_.is_deep(); }
    bool is_independent() const;
    const Beam& beam(Index index) const { return outputs_[index].beam(); }

private:
    void decide();
    bool is_large_and_on_record() const;
    bool every(bool (Beam::*holds)() const) const;

    Grid grid_;
    Cutter cutter_;
    std::array<Planes, Tiles::held> blocks_;
    std::int64_t newest_ = -1;
    NoiseFloor noise_;
    std::vector<Hypotheses> outputs_;
    Matrix record_weights_;
    Decision decision_;
    int changes_ = 0;
    bool explained_ = true;
    Rest rest_;
};

} // namespace gr::rjio::kernel
