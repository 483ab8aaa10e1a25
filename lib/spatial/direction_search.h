// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/frame.h"
#include "core/subspace.h"
#include "spatial/aim.h"
#include "spatial/sky.h"

namespace gr::rjio::kernel
{

/// A plane wave that lies near the signal subspace.
struct Arrival {
    double azimuth;
    Vector vector;   // of unit norm
    double residual; // the share of it outside the subspace
    /// The variance of its error along another source, where self-calibration cannot see it.
    double doubt = 0;
    double elevation = 0;

    Direction direction() const { return {azimuth, elevation}; }
};

/// MUSIC: a cached grid, then Gauss-Newton steps from each peak.
class DirectionSearch
{
public:
    /// A peak with more of its wave than this outside the subspace is no source.
    static constexpr double greatest_residual = 0.3;

    /// In azimuth alone, at the aim's elevation.
    explicit DirectionSearch(const Aim& aim);
    DirectionSearch(Aim aim, Sky sky);

    /// At most one for each column of `sources`, best fit first.
    std::vector<Arrival> find(const Matrix& sources) const;
    /// Of those that the array cannot tell apart, keeps the one nearest the look. Best fit first.
    std::vector<Arrival> distinct(std::vector<Arrival> peaks) const;
    /// The nearest best fit for an array whose channels have these gains.
    Arrival refine(const Matrix& sources, double azimuth, const Vector& gains) const;
    Arrival refine(const Matrix& sources, Direction start, const Vector& gains) const;
    /// The arrival's vector, differentiated in azimuth (per radian).
    Vector derivative(const Arrival& arrival) const;

    /// At each point of the sky's grid, the squared norm of columns^H wave.
    Eigen::ArrayXf shares(const Matrix& columns) const;
    const Sky& sky() const { return sky_; }

private:
    Aim aim_;
    Sky sky_;
    Frame grid_;
};

/// The share of an arrival that is outside the signal subspace, beyond what chance explains.
double misfit_of(const Arrival& arrival, const Subspace& subspace);
/// The share of the arrivals that the array explains as the user described it.
double model_fit_of(const std::vector<Arrival>& arrivals, const Subspace& subspace);

} // namespace gr::rjio::kernel
