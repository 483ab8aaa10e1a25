// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/auto/weights/solver.h"

namespace gr::rjio::kernel
{

/// A block on which weights are tried.
struct Trial {
    const Planes& cells;
    /// What the waveform predicts of the output.
    const Planes& predicted;
    /// The mean power of the rest.
    double innovation;
    /// The block's weight in the tiles; 0 if it came after they were solved.
    double weight;
    /// From 0 to 1: how much the block matters.
    double importance;
    /// The record's weights are for the signal as it now is.
    bool record_holds;
    /// If the weights were made before the block came, the output of some that have seen it.
    const Planes* hindsight = nullptr;
};

/// Chooses the shape of tile, by each one's estimated output error: the power that is measured,
/// plus twice what fitting and the response's error hide of it (Mallows' estimate).
///
/// The largest tile is the whole record and band. Its weights come from the acquisition.
class Choice
{
public:
    /// With `subbands`, no tile is wider than one of them.
    Choice(const Grid& grid, const Tiles& tiles, std::optional<int> subbands);

    /// Solves the shapes that are due, for this block.
    void solve(std::int64_t block, Tiles& tiles, Solver& solver, const Premises& premises,
               const Vector& record_weights);
    /// Tries them, and changes the choice if another is clearly better.
    void judge(const Trial& trial, Solver& solver, const Premises& premises);
    /// Returns to the largest tile, and forgets the scores.
    void restart();
    /// The response has jumped. The record is passed over from now on unless `keep_record`.
    void void_solutions(bool keep_record);
    /// Gives the chosen weights a gain of 1 for this response.
    void normalise(Solver& solver, const Planes& response);

    /// The scene has changed: every shape is tried, unless that was done lately.
    void alert();

    /// The chosen weights, if their tile is so long that they serve the newest block too.
    const Solution* lasting() const;
    bool on_record() const { return chosen_ == 0; }
    const Solution& solution() const { return candidates_[chosen_].solution; }
    /// The chosen shape, or while that is the record, the best of the others.
    const Shape& shape() const { return candidates_[on_record() ? runner_up_ : chosen_].shape; }
    /// The log of the SINR that the chosen shape gains over the best that is as wide as the band.
    double gain_over_flat() const;
    /// The same for the best shape over the chosen one.
    double regret() const;
    /// In the last trial, the output's mean power, and the part of it that is expected to be noise
    /// and the weights' own error.
    double power() const { return power_; }
    double residue() const { return residue_; }
    double own_error() const { return own_error_; }
    /// The power that weights which had seen the block would have removed.
    double leak() const { return leak_; }

private:
    struct Candidate {
        Shape shape;
        /// Blocks between solves.
        int interval = 1;
        Solution solution{};
        std::int64_t solved = -1000;
        std::int64_t tried = -1;
        std::int64_t next_trial = 0;
        bool due = false;
        /// The mean log of its SINR over the chosen one's, and the variance of that.
        double score = 0;
        double variance = 0;
        /// The most that it may have gained in its last trial.
        double at_best = 0;
    };

    struct Cost {
        double total;
        /// What is expected to be noise and the weights' own error.
        double residue;
        /// The second of those.
        double hidden;
    };

    Cost cost(Candidate& candidate, const Trial& trial, Solver& solver, const Premises& premises,
              Planes& output);
    double mean_power(const Planes& left, const Planes& right) const;
    std::size_t most_overdue(std::int64_t block) const;
    void choose(bool record_holds);

    Grid grid_;
    bool record_allowed_;
    std::vector<Candidate> candidates_;
    std::size_t chosen_ = 0;
    std::size_t runner_up_ = 0;
    /// Every shape is to be tried on the next block.
    bool alert_ = true;
    std::int64_t alerted_ = 0;
    std::int64_t block_ = 0;
    double power_ = 0;
    double residue_ = 0;
    double own_error_ = 0;
    double leak_ = 0;
    Planes output_;
    Planes rival_;
    Planes nothing_;
};

} // namespace gr::rjio::kernel
