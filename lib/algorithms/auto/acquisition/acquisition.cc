// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/acquisition/acquisition.h"

#include <utility>

namespace gr::rjio::kernel
{
namespace
{

/// Snapshots. The sampling loss is then under 0.1 dB, and solves cost less than gathering does.
constexpr int default_memory = 32768;
constexpr int calm_interval = 4 * default_memory;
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

/// A ratio of two channels' powers that no calibrated array has.
constexpr double gross = 10;

/// For channels whose power and whose own noise are both far from the others': the gains that would
/// level them. Fading lowers a channel's power, but not its noise. Empty if there is none such.
RealVector trims_for(const Matrix& covariance)
{
    constexpr double noise_too = 4;
    const auto against_median = [](const RealVector& values) -> RealVector {
        RealVector sorted = values;
        std::nth_element(sorted.begin(), sorted.begin() + sorted.size() / 2, sorted.end());
        return values / sorted[sorted.size() / 2];
    };
    const Eigen::ArrayXd powers = against_median(covariance.diagonal().real());
    if (powers.size() < 3 || !(powers.minCoeff() > 0) ||
        (powers < gross && powers > 1 / gross).all()) {
        return {};
    }
    const Matrix levelled =
        powers.rsqrt().matrix().asDiagonal() * covariance * powers.rsqrt().matrix().asDiagonal();
    const Eigen::ArrayXd noises =
        against_median(powers / Cholesky(levelled).inverse().diagonal().real().array());
    const auto off =
        (powers > gross && noises > noise_too) || (powers < 1 / gross && noises < 1 / noise_too);
    return off.any() ? RealVector(off.select(powers.rsqrt(), 1)) : RealVector();
}

} // namespace

Acquisition::Acquisition(const Aim& aim, OptionReader& options)
    : Algorithm(options, {default_memory, default_memory}), elements_(aim.elements()),
      covariance_(elements_, pace().memory), reservoir_(elements_, pace().memory),
      detector_(pace().memory), positions_(aim.array.positions()), search_(aim),
      even_(!aim.array.is_measured()), early_solve_cost_(solve_cost * std::max(elements_, 8)),
      allowance_(most_early_solves * early_solve_cost_)
{
    for (int beam = 0; beam < static_cast<int>(aim.looks.size()); ++beam) {
        if (aim.has_look && aim.look_gains.size() == 0) {
            looks_.emplace_back(aim, beam);
        } else {
            unsurveyed_.emplace_back(aim, beam);
        }
    }
}

void Acquisition::learn(const Frame& frame)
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
        ++changes_;
    }
    if (std::exchange(forget_, false)) {
        covariance_.limit_weight(1e-6);
        reservoir_.limit(0);
        changed_ = true;
    }
    changed_at_ = changed_ ? age_ : changed_at_;
    covariance_.add(frame);
    reservoir_.add(frame, covariance_.weight());
    age_ += frame.size();
    allowance_ = std::min(allowance_ + frame.size(), most_early_solves * early_solve_cost_);
}

bool Acquisition::urgent() const
{
    return changed_ && !leisure_ && allowance_ >= early_solve_cost_;
}

std::int64_t Acquisition::next_interval(std::int64_t /*learnt*/) const
{
    if (calm_ && pace().update_interval == default_memory) {
        return calm_interval;
    }
    const double weight =
        leisure_ ? std::max(covariance_.weight(), default_memory / 2.0) : covariance_.weight();
    const double interval = std::max(growth(weight) * weight, elements_ / 2.0 + 2);
    return static_cast<std::int64_t>(std::min<double>(interval, pace().update_interval));
}

void Acquisition::solve(Matrix& weights)
{
    begin_solve();
    const Matrix covariance = covariance_.mean();
    const double snapshots = covariance_.snapshots();
    // With fewer, the least eigenvalues are too scattered to count sources by.
    const double fewest = elements_ + std::max(elements_ / 2, 8);
    if (snapshots < fewest) {
        for (Index k = 0; k < weights.cols(); ++k) {
            weights.col(k) = looks_.empty() ? unsurveyed_[k].first_weights()
                                            : looks_[k].first_weights(covariance);
        }
        return;
    }
    const double independent = std::max(snapshots / detector_.noise_redundancy(), fewest);
    const double redundancy = detector_.beam_redundancy();
    const Frame& kept = reservoir_.snapshots();
    const Record record{kept, snapshots / redundancy,
                        1 + (redundancy - 1) * std::min(1.0, kept.size() / covariance_.weight()),
                        age_, redundancy};
    if (looks_.empty()) {
        const Subspace subspace(covariance, independent);
        for (Index k = 0; k < weights.cols(); ++k) {
            weights.col(k) = unsurveyed_[k].solve(subspace, record, search_);
        }
        detector_.arm(subspace, weights.col(0));
        return;
    }
    constexpr double enough_to_trim = 256;
    // A trim starts everything again, which a gain near the limit must not cause long afterwards.
    const bool lately = age_ - changed_at_ < 2 * std::max<double>(pace().memory, default_memory);
    trims_ = even_ && lately && independent > enough_to_trim ? trims_for(covariance) : RealVector();
    // A channel that has just dropped shows its own noise only in a record without the past.
    const RealVector powers = covariance.diagonal().real();
    const bool dropped = even_ && gross * powers.minCoeff() < powers.mean();
    forget_ = dropped && !dropped_ && age_ > pace().memory;
    dropped_ = dropped;
    const Survey survey(covariance, independent, search_);
    for (Index k = 0; k < weights.cols(); ++k) {
        weights.col(k) = looks_[k].solve(survey, record);
    }
    detector_.arm(survey.subspace, weights.col(0));
}

void Acquisition::begin_solve()
{
    allowance_ -= urgent() ? early_solve_cost_ : 0;
    changed_ = false;
}

void Acquisition::adopt(const Algorithm& solved, Matrix& /*weights*/)
{
    const auto& copy = static_cast<const Acquisition&>(solved);
    looks_ = copy.looks_;
    unsurveyed_ = copy.unsurveyed_;
    detector_ = copy.detector_;
    trims_ = copy.trims_;
    dropped_ = copy.dropped_;
    forget_ = copy.forget_;
}

void Acquisition::steer(const Aim& aim)
{
    if (aim.array.positions() != positions_) {
        search_ = DirectionSearch(aim);
        positions_ = aim.array.positions();
    }
    for (int k = 0; k < static_cast<int>(looks_.size()); ++k) {
        looks_[k].steer(aim, k);
    }
    for (int k = 0; aim.has_look && k < static_cast<int>(unsurveyed_.size()); ++k) {
        unsurveyed_[k] = Unsurveyed(aim, k);
    }
}

const Sighting& Acquisition::sighting(int beam) const
{
    return looks_.empty() ? unsurveyed_[beam].sighting() : looks_[beam].sighting();
}

Status Acquisition::status(int beam) const
{
    return looks_.empty() ? unsurveyed_[beam].status() : looks_[beam].status();
}

std::unique_ptr<Algorithm> make_auto(const Aim& aim, OptionReader& options)
{
    return make_algorithm<Acquisition>(aim, options);
}

} // namespace gr::rjio::kernel
