// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/algorithm.h"
#include "algorithms/auto/beam.h"
#include "algorithms/auto/change_detector.h"
#include "algorithms/auto/reservoir.h"
#include "core/covariance.h"

namespace gr::rjio::kernel
{
namespace
{

/// Snapshots. The sampling loss is then under 0.1 dB, and solves cost less than gathering does.
constexpr int default_memory = 32768;
/// The weight, in snapshots, that the past keeps after a sudden change; at least four an element.
constexpr double kept_after_change = 256;
/// After a drift it keeps a quarter of its weight, but enough to place the sources closely.
constexpr double kept_after_drift = 2048;
/// An early solve costs about as much as gathering this many snapshots for each element.
constexpr int solve_cost = 128;
/// Early solves are rationed, so that a restless scene cannot stall the stream.
constexpr int most_early_solves = 8;

/// The share by which a record of this weight grows between solves. A short one gains most by them.
double growth(double weight)
{
    return weight < 512 ? 0.125 : weight < 4096 ? 0.25 : weight < 16384 ? 0.5 : 1;
}

/// Gathers the statistics that the beams share, and decides when to solve. See docs/auto.md.
class Auto final : public Algorithm
{
public:
    Auto(const Aim& aim, OptionReader& options)
        : Algorithm(options, {default_memory, default_memory}), elements_(aim.elements()),
          covariance_(elements_, pace().memory), reservoir_(elements_, pace().memory),
          detector_(pace().memory), positions_(aim.array.positions()), search_(aim),
          early_solve_cost_(solve_cost * std::max(elements_, 8)),
          allowance_(most_early_solves * early_solve_cost_)
    {
        for (int beam = 0; beam < static_cast<int>(aim.looks.size()); ++beam) {
            beams_.emplace_back(aim, beam);
        }
    }

    void learn(const Frame& frame) override
    {
        const Change change = detector_.observe(frame);
        if (change != Change::none) {
            // The past must not outweigh the change, yet it still places the other sources.
            const double kept = change == Change::sudden
                                    ? kept_after_change
                                    : std::max(covariance_.weight() / 4, kept_after_drift);
            covariance_.limit_weight(std::max(kept, 4.0 * elements_));
            reservoir_.limit(covariance_.weight());
            changed_ = true;
        }
        covariance_.add(frame);
        reservoir_.add(frame, covariance_.weight());
        age_ += frame.size();
        allowance_ = std::min(allowance_ + frame.size(), most_early_solves * early_solve_cost_);
    }

    bool urgent() const override { return changed_ && allowance_ >= early_solve_cost_; }

    std::int64_t next_interval(std::int64_t /*learnt*/) const override
    {
        const double weight = covariance_.weight();
        const double interval = std::max(growth(weight) * weight, elements_ / 2.0 + 2);
        return static_cast<std::int64_t>(std::min<double>(interval, pace().update_interval));
    }

    void solve(Matrix& weights) override
    {
        begin_solve();
        const Matrix covariance = covariance_.mean();
        const double snapshots = covariance_.snapshots();
        // With fewer, the least eigenvalues are too scattered to count sources by.
        const double fewest = elements_ + std::max(elements_ / 2, 8);
        if (snapshots < fewest) {
            for (Index k = 0; k < weights.cols(); ++k) {
                weights.col(k) = beams_[k].first_weights(covariance);
            }
            return;
        }
        const Survey survey(covariance, std::max(snapshots / detector_.noise_redundancy(), fewest),
                            search_);
        const double redundancy = detector_.beam_redundancy();
        const Frame& kept = reservoir_.snapshots();
        const Record record{
            kept, snapshots / redundancy,
            1 + (redundancy - 1) * std::min(1.0, kept.size() / covariance_.weight()), age_};
        for (Index k = 0; k < weights.cols(); ++k) {
            weights.col(k) = beams_[k].solve(survey, record);
        }
        detector_.arm(survey.subspace, weights.col(0));
    }

    bool solves_apart() const override { return true; }

    void begin_solve() override
    {
        allowance_ -= urgent() ? early_solve_cost_ : 0;
        changed_ = false;
    }

    void adopt(const Algorithm& solved, Matrix& /*weights*/) override
    {
        const auto& copy = static_cast<const Auto&>(solved);
        beams_ = copy.beams_;
        detector_ = copy.detector_;
    }

    Vector wanted_vector(int beam) const override { return beams_[beam].wanted_vector(); }

    void steer(const Aim& aim) override
    {
        if (aim.array.positions() != positions_) {
            search_ = DirectionSearch(aim);
            positions_ = aim.array.positions();
        }
        for (int k = 0; k < static_cast<int>(beams_.size()); ++k) {
            beams_[k].steer(aim, k);
        }
    }

    Status status(int beam) const override { return beams_[beam].status(); }

private:
    int elements_;
    Covariance covariance_;
    Reservoir reservoir_;
    ChangeDetector detector_;
    std::vector<Position> positions_;
    DirectionSearch search_;
    std::vector<Beam> beams_;
    int early_solve_cost_; // snapshots
    int allowance_;
    double age_ = 0;
    bool changed_ = false;
};

} // namespace

std::unique_ptr<Algorithm> make_auto(const Aim& aim, OptionReader& options)
{
    return make_algorithm<Auto>(aim, options);
}

} // namespace gr::rjio::kernel
