// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/rjio/short_filter.h"

#include <algorithm>

namespace gr::rjio::kernel
{

ShortFilter::ShortFilter(const Aim& aim, OptionReader& options, LoadingRange loadings,
                         double memory)
    : ranks_(aim, options), loadings_(loadings),
      fixed_loading_(options.number_or_auto("loading", std::nullopt, 0, 1e12)),
      sector_(aim, ranks_.most), shape_(loading_shape(aim)),
      white_(Matrix::Identity(aim.elements(), aim.elements())), survey_(aim, memory)
{
    rest();
}

void ShortFilter::steer(const Aim& aim)
{
    sector_ = SectorBasis(aim, ranks_.most);
    shape_ = loading_shape(aim);
    survey_.steer(aim);
    misfit_.reset();
    rest();
}

void ShortFilter::rest()
{
    all_taps_ = Vector::Unit(ranks_.most, 0);
    taps_ = all_taps_.head(ranks_.least);
}

bool ShortFilter::survey()
{
    if (!survey_.due()) {
        return false;
    }
    const bool had_misfit = misfit_.has_value();
    misfit_ = survey_.measure(product(sector_.vectors, all_taps_));
    if (misfit_) {
        measured_basis_ = sector_.led_by(misfit_->vector);
        taps_ = Vector::Unit(ranks_.least, 0);
    }
    return had_misfit || misfit_;
}

void ShortFilter::update(const Matrix& reduced_inverse)
{
    if (misfit_) {
        return;
    }
    // A signal within the sector has a penalty near the rank; far more means an interferer.
    constexpr double greatest_penalty = 9;
    constexpr double least_stiffness = 0.08;
    constexpr int attempts = 8;
    double stiffness = least_stiffness * quadratic_form(reduced_inverse, all_taps_);
    Vector next;
    for (int attempt = 0; attempt < attempts; ++attempt, stiffness *= 4) {
        Matrix system = reduced_inverse;
        system.diagonal() += stiffness * sector_.penalty;
        // Scaled to a unit diagonal, since the penalties span nine decades.
        const RealVector scale = system.diagonal().real().cwiseSqrt().cwiseInverse();
        system = scale.asDiagonal() * system * scale.asDiagonal();
        next = scale.cwiseProduct(Cholesky(system).solve(scale.cwiseProduct(all_taps_)));
        next *= std::polar(1 / next.norm(), -std::arg(next[0])); // phase as at the look
        if (sector_.penalty.dot(next.cwiseAbs2()) < greatest_penalty) {
            break;
        }
    }
    all_taps_ = next;

    // The rank is the least that holds the wanted signal. Least output power would reward the
    // rank that cancels it.
    constexpr double left_out = 1e-8;
    Index rank = ranks_.least;
    while (all_taps_.tail(ranks_.most - rank).squaredNorm() > left_out) {
        ++rank;
    }
    taps_ = all_taps_.head(rank).normalized();
}

void ShortFilter::observe(double output_power, double blocked_power)
{
    // Blocked power no greater than the output's may be the wanted signal's own mismatch, so the
    // loading rises to protect it. Far more can only be interference.
    const double doubt = std::min(output_power / std::max(blocked_power, 1e-300), 1.0);
    output_power_ = output_power;
    relative_loading_ = fixed_loading_.value_or(loadings_.least +
                                                (loadings_.most - loadings_.least) * doubt * doubt);
}

Status ShortFilter::status() const
{
    return {{"rank", static_cast<int>(taps_.size())},
            {"loading", misfit_ ? misfit_->loading / output_power_ : relative_loading_},
            {"misfit", misfit_ ? misfit_->share : 0.0}};
}

} // namespace gr::rjio::kernel
