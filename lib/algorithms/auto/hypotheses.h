// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/auto/beam.h"

namespace gr::rjio::kernel
{

/// The beam behind one output, and now and then a rival that has started from another vector. Both
/// receive the same blocks, and the rival takes over only if what it receives makes it the likelier
/// to be the signal that was meant. A bad guess then costs time, but not the signal.
class Hypotheses
{
public:
    /// As for Beam.
    Hypotheses(const Grid& grid, const Aim& aim, double stretch, double memory,
               std::optional<int> subbands);

    /// Keeps its signal if the new look fits it. False if it has begun again.
    bool steer(const Aim& aim, double stretch);
    /// True if the beam has begun again from it.
    bool consider(const Sighting& sighting);
    void learn(const Heard& heard, const Vector& record_weights);
    void rest(double snapshots);

    Beam& beam() { return beam_; }
    const Beam& beam() const { return beam_; }
    bool is_contested() const { return contest_.has_value(); }

private:
    /// What a beam has in its favour.
    struct Claim {
        /// How well its vector fits the look.
        double fit = 0;
        /// Of its output, in nats a sample.
        double capacity = 0;
    };

    struct Contest {
        void add(const Beam& beam, std::int64_t block, const Grid& grid);
        /// The two outputs are mostly one waveform, through any filter.
        bool is_one_waveform() const;

        Beam rival;
        double snapshots = 0;
        /// The rest is of the blocks in which the rival was heard.
        double heard = 0;
        double capacity = 0;
        double rival_capacity = 0;
        /// Of the two outputs, as Grid::products() gives them.
        Eigen::ArrayXXd products{};
    };

    Beam fresh(const Aim& aim) const { return {grid_, aim, stretch_, memory_, subbands_}; }
    static double log_odds(const Claim& rival, const Claim& incumbent);
    void note_claim();
    double fit() const;
    Claim claim_against(const Vector& rival, double capacity_now) const;
    bool could_win(const Vector& vector) const;
    void propose(const Heard& heard);
    void begin_contest(const Vector& start, bool clear);
    /// Whether the rival has won; none until that is known.
    std::optional<bool> verdict(const Contest& contest) const;
    void hand_over(Contest& contest);

    Grid grid_;
    double stretch_;
    double memory_;
    std::optional<int> subbands_;
    Beam beam_;
    std::optional<Contest> contest_;
    /// The best fit that the beam has shown, and its capacity while the signal was on.
    Claim claim_;
    /// That of the last few blocks.
    double capacity_ = 0;
    /// The last sighting that was tried, and whether the last rival was one.
    int tried_number_ = -1;
    bool from_sighting_ = false;
    /// Snapshots until the next proposal, and from the next lost contest to the one after.
    double wait_;
    double interval_;
};

} // namespace gr::rjio::kernel
