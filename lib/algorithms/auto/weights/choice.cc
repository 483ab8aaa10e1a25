// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/weights/choice.h"

#include <algorithm>
#include <utility>

namespace gr::rjio::kernel
{
namespace
{

/// Scores are averaged over this many snapshots.
constexpr double horizon = 32768;
/// A score is a log of SINRs, and stops here so that a change of scene is soon followed.
constexpr double lowest = -0.4;
/// Blocks between trials of a shape: one that is as good as the chosen, and one
/// at the lowest score. Trials cost more than all the rest.
constexpr int often = 4;
constexpr int seldom = 160;
/// After this many blocks, a grid with subbands has a trial in every other block at most.
constexpr int unrationed = 64;
/// Another shape must gain this much, and this many deviations of its score. It takes more to
/// leave the record, whose weights know the array's geometry too.
constexpr double least_gain = 0.02;
constexpr double deviations = 0.7;
constexpr double record_margin = 0.06;
constexpr double record_deviations = 3;
/// Against the residue. Beyond it, a difference in power counts by its log.
constexpr double widest_scatter = 8;
/// Independent cells in the smallest tile, for each element.
constexpr double least_cells = 3;

} // namespace

Choice::Choice(const Grid& grid, const Tiles& tiles, std::optional<int> subbands)
    : grid_(grid), record_allowed_(!subbands || grid.is_flat()), nothing_(1, grid.cells())
{
    const int all = grid.groups;
    const int widest =
        record_allowed_ ? 3 * all : std::max(grid.size / *subbands / grid.group_bins, 1);
    candidates_.push_back({{Tiles::lengths, all, all}});
    for (int length = Tiles::lengths - 1; length >= 0; --length) {
        for (const auto& [stride, reach] :
             {std::pair{std::clamp(all / 4, 1, 4), all}, {4, 12}, {4, 4}, {2, 2}, {1, 2}, {1, 0}}) {
            const Shape shape{length, stride, reach};
            const double cells = tiles.length(length) * grid.depth * grid.group_bins *
                                 std::min(shape.width(), all) / grid.overlap();
            const bool distinct = reach == all || 2 * shape.width() <= all;
            const bool longest = length == Tiles::lengths - 1;
            if (distinct && shape.width() <= widest &&
                (longest || cells >= least_cells * std::min(grid.elements, 12))) {
                // While the block that is served lies within the tile, a long one can wait.
                const int interval =
                    std::clamp(static_cast<int>(tiles.length(length) / 3), 1,
                               std::clamp(grid.lookahead - 2, 1, Tiles::longest_use));
                candidates_.push_back({shape, interval});
            }
        }
    }
    restart();
}

void Choice::restart()
{
    for (Candidate& candidate : candidates_) {
        candidate = {candidate.shape, candidate.interval};
    }
    runner_up_ = 1;
    chosen_ = record_allowed_ ? 0 : 1;
    alerted_ = -seldom;
    alert_ = true;
}

void Choice::void_solutions(bool keep_record)
{
    record_allowed_ = record_allowed_ && keep_record;
    const std::size_t chosen = chosen_;
    restart();
    chosen_ = chosen > 0 ? chosen : chosen_;
}

void Choice::normalise(Solver& solver, const Planes& response)
{
    if (Planes& weights = candidates_[chosen_].solution.weights; weights.rows() > 0) {
        solver.normalise(weights, response);
    }
}

std::size_t Choice::most_overdue(std::int64_t block) const
{
    std::size_t found = 0;
    double most = 0;
    for (std::size_t k = 1; k < candidates_.size(); ++k) {
        const Candidate& candidate = candidates_[k];
        const double lateness =
            static_cast<double>(block - candidate.tried) /
            static_cast<double>(std::max<std::int64_t>(candidate.next_trial - candidate.tried, 1));
        if (k != chosen_ && lateness > most) {
            most = lateness;
            found = k;
        }
    }
    return found;
}

void Choice::solve(std::int64_t block, Tiles& tiles, Solver& solver, const Premises& premises,
                   const Vector& record_weights)
{
    Candidate& record = candidates_[0];
    record.solution.weights.values().resize(grid_.bins, 2 * Index{grid_.elements});
    record.solution.weights.fill(record_weights);
    record.due = record_allowed_ && (on_record() || alert_ || block >= record.next_trial);
    const bool rationed = !grid_.is_flat() && block > unrationed;
    const std::size_t next = rationed && block % 2 == 0 ? most_overdue(block) : 0;
    const TileSums* sums = nullptr;
    int length = -1;
    for (std::size_t k = 1; k < candidates_.size(); ++k) {
        Candidate& candidate = candidates_[k];
        candidate.due =
            k == chosen_ || alert_ || (block >= candidate.next_trial && (!rationed || k == next));
        if (candidate.due && block - candidate.solved >= candidate.interval) {
            if (candidate.shape.length != length) {
                length = candidate.shape.length;
                sums = &tiles.around(block, length);
            }
            solver.add(candidate.shape, *sums, premises, candidate.solution);
            candidate.solved = block;
        }
    }
    solver.run(premises, true);
    alerted_ = alert_ ? block : alerted_;
    alert_ = false;
    block_ = block;
}

/// Within the band.
double Choice::mean_power(const Planes& left, const Planes& right) const
{
    return (grid_.in_band(left) - grid_.in_band(right))
               .square()
               .colwise()
               .sum()
               .cast<double>()
               .sum() /
           (grid_.depth * grid_.band_bins());
}

Choice::Cost Choice::cost(Candidate& candidate, const Trial& trial, Solver& solver,
                          const Premises& premises, Planes& output)
{
    Solution& solution = candidate.solution;
    solver.normalise(solution.weights, premises.response);
    trial.cells.combine(solution.weights, output);
    const double measured = mean_power(output, trial.predicted);
    const double noise_gain = grid_.noise_gain(solution.weights);
    // The doubt is twice the variance that is expected.
    const double by_doubt = trial.innovation * solution.by_doubt / 2;
    const double hidden = by_doubt + trial.innovation * trial.weight * solution.by_chance;
    // Cancelling the signal looks like a gain, and errors that no model covers cancel it too.
    constexpr double unmodelled = 2;
    // The noise is the one part of the error that cancelling cannot hide, so it counts for more.
    constexpr double noise_extra = 1.5;
    const double noise = std::min(noise_gain * premises.noise.known().mean(), measured);
    return {measured + 2 * (hidden + unmodelled * by_doubt) + noise_extra * noise,
            std::min(noise_gain * premises.noise.bound().mean(), measured) + hidden, hidden};
}

void Choice::judge(const Trial& trial, Solver& solver, const Premises& premises)
{
    Candidate& chosen = candidates_[chosen_];
    if (!chosen.due) {
        return;
    }
    const Cost own = cost(chosen, trial, solver, premises, output_);
    power_ = mean_power(output_, nothing_);
    // The doubt errs on the safe side, which a report should not.
    residue_ = own.residue - trial.innovation * chosen.solution.by_doubt * 0.45;
    own_error_ = own.hidden;
    leak_ = trial.hindsight != nullptr ? mean_power(output_, *trial.hindsight) : 0;
    if (!(premises.noise.bound().mean() > 0 && residue_ > 0)) {
        return;
    }
    const double independent = grid_.depth * grid_.band_bins() / premises.redundancy;
    const double scatter = 4 * trial.innovation / independent;
    const double rate = trial.importance * std::min(grid_.span() / horizon, 1.0 / 32);
    for (Candidate& candidate : candidates_) {
        if (!candidate.due || &candidate == &chosen) {
            continue;
        }
        const Cost other = cost(candidate, trial, solver, premises, rival_);
        const double floor = std::max(std::min(own.residue, other.residue), own.residue / 10);
        const double saved = own.total - other.total;
        // The log keeps a rare leak from deciding, as it keeps it from mattering to a link. It
        // begins beyond the scatter, so as not to bend the mean.
        const double scale = floor + std::min(std::sqrt(scatter * floor), widest_scatter * floor);
        const double gain =
            std::copysign(scale * std::log1p(std::abs(saved) / scale), saved) / floor;
        const double variance = scatter * mean_power(output_, rival_) * std::pow(gain / saved, 2);
        if (!std::isfinite(gain + variance)) {
            continue;
        }
        const auto waited = static_cast<double>(block_ - std::exchange(candidate.tried, block_));
        const double share = std::min(rate * waited, trial.importance / often);
        candidate.score = std::max(candidate.score + share * (gain - candidate.score), lowest);
        candidate.variance = std::pow(1 - share, 2) * candidate.variance + share * share * variance;
        candidate.at_best = gain + 2 * std::sqrt(variance);
        // A shape that may be the better one is tried the sooner.
        const double hope = std::max(candidate.score + std::sqrt(candidate.variance) / 2,
                                     gain - 2 * std::sqrt(variance) - 1);
        const double wait =
            often * std::pow(1.0 * seldom / often, std::clamp(hope / lowest, -0.4, 1.0));
        candidate.next_trial = block_ + std::lround(wait * (trial.importance < 1 ? 0.25 : 1));
    }
    choose(trial.record_holds && record_allowed_);
}

void Choice::choose(bool record_holds)
{
    const auto worth = [&](std::size_t k) {
        const Candidate& candidate = candidates_[k];
        const double deviation = std::sqrt(candidate.variance);
        if (k == 0 && !record_holds) {
            return -std::numeric_limits<double>::infinity();
        }
        if (k == chosen_) {
            return 0.0;
        }
        return candidate.score - (on_record() ? record_margin + record_deviations * deviation
                                  : k == 0    ? -least_gain
                                              : least_gain + deviations * deviation);
    };
    std::size_t best = chosen_;
    for (std::size_t k = 0; k < candidates_.size(); ++k) {
        best = candidates_[k].due && worth(k) > worth(best) ? k : best;
        runner_up_ = k > 0 && worth(k) > worth(runner_up_) + least_gain ? k : runner_up_;
    }
    if (best == chosen_) {
        alert_ = alert_ || (on_record() && !record_holds);
        return;
    }
    const double lead = candidates_[best].score;
    for (Candidate& candidate : candidates_) {
        // A small tile wins first after a change. A larger one may only have missed its turn.
        const Shape& shape = candidates_[best].shape;
        const bool larger = candidate.shape.length >= shape.length &&
                            candidate.shape.length < Tiles::windows &&
                            candidate.shape.reach >= shape.reach;
        candidate.score = std::max(candidate.score - lead, larger ? 0 : lowest);
    }
    candidates_[chosen_].variance = candidates_[best].variance;
    runner_up_ = best > 0 ? best : chosen_;
    chosen_ = best;
    alert();
}

void Choice::alert()
{
    alert_ = alert_ || block_ - alerted_ >= seldom / (grid_.is_flat() ? 2 : 1);
}

const Solution* Choice::lasting() const
{
    const Candidate& chosen = candidates_[chosen_];
    const bool fades = chosen.shape.length >= Tiles::windows && !on_record();
    return fades && chosen.solution.weights.rows() > 0 ? &chosen.solution : nullptr;
}

double Choice::gain_over_flat() const
{
    double best = -std::numeric_limits<double>::infinity();
    for (const Candidate& candidate : candidates_) {
        // A shape that is seldom tried has a stale score.
        const bool chosen = &candidate == &candidates_[chosen_];
        const double score = chosen ? 0 : std::min(candidate.score, candidate.at_best);
        const bool counts = chosen || candidate.shape.length < Tiles::lengths;
        best = counts && candidate.shape.reach >= grid_.groups ? std::max(best, score) : best;
    }
    return -best;
}

double Choice::regret() const
{
    double best = 0;
    for (const Candidate& candidate : candidates_) {
        best = std::max(best, candidate.score - std::sqrt(candidate.variance));
    }
    return best;
}

} // namespace gr::rjio::kernel
