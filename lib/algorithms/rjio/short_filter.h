// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/algorithm.h"
#include "algorithms/rank.h"
#include "algorithms/rjio/misfit.h"
#include "algorithms/rjio/sector_basis.h"

namespace gr::rjio::kernel
{

/// Adaptive loading stays within these multiples of the output power.
struct LoadingRange {
    double least;
    double most;
};

/// The loading, against the output power, under which the short filter is chosen. More would
/// blur the sector, and none would let mismatch hide the wanted signal.
constexpr double search_loading = 0.15;

/// What the default RJIO recursions share: the D-tap filter v, which places the wanted signal
/// inside the sector, the choice of D, and the loading.
class ShortFilter
{
public:
    ShortFilter(const Aim& aim, OptionReader& options, LoadingRange loadings, double memory);

    void steer(const Aim& aim);
    void learn(const Frame& frame)
    {
        if (!fixed_loading_) {
            survey_.learn(frame);
        }
    }
    /// Measures the misfit if that is due. With one, B starts with the measured vector, v rests on
    /// it, and the loading is white and follows the misfit. True if B changed.
    bool survey();
    /// One step towards the v of most power, given Q = B^H R^-1 B.
    void update(const Matrix& reduced_inverse);
    /// Sets the loading from the output's power and the power outside the sector, at unit norm.
    void observe(double output_power, double blocked_power);

    /// B, for the greatest rank.
    const Matrix& basis() const { return misfit_ ? measured_basis_ : sector_.vectors; }
    /// T, which the loading multiplies.
    const Matrix& shape() const { return misfit_ ? white_ : shape_; }
    bool measured() const { return misfit_.has_value(); }
    const Matrix& surveyed_covariance() const { return survey_.covariance(); }
    /// Of unit norm, and as long as the rank in force.
    const Vector& taps() const { return taps_; }
    double output_power() const { return output_power_; }
    double loading() const
    {
        return misfit_ ? misfit_->loading : relative_loading_ * output_power_;
    }
    Status status() const;

private:
    void rest();

    RankRange ranks_;
    LoadingRange loadings_;
    std::optional<double> fixed_loading_;
    SectorBasis sector_;
    Matrix shape_;
    Matrix white_;
    MisfitSurvey survey_;
    std::optional<Misfit> misfit_;
    Matrix measured_basis_;
    Vector all_taps_;
    Vector taps_;
    double output_power_ = 0;
    double relative_loading_ = 0;
};

} // namespace gr::rjio::kernel
