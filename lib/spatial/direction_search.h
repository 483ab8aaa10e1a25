// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/frame.h"
#include "core/subspace.h"
#include "spatial/aim.h"

namespace gr::rjio::kernel
{

/// A plane wave that lies near the signal subspace.
struct Arrival {
    double azimuth;
    Vector vector;   // of unit norm
    double residual; // the share of it outside the subspace
    /// The variance of its error along another source, where self-calibration cannot see it.
    double doubt = 0;
};

/// MUSIC: a cached grid, then Gauss-Newton steps from each peak.
class DirectionSearch
{
public:
    explicit DirectionSearch(const Aim& aim);

    /// At most one for each column of `sources`, best fit first.
    std::vector<Arrival> find(const Matrix& sources) const;
    /// The nearest best fit for an array whose channels have these gains.
    Arrival refine(const Matrix& sources, double azimuth, const Vector& gains) const;
    /// The arrival's vector, differentiated in azimuth (per radian).
    Vector derivative(const Arrival& arrival) const;

private:
    Aim aim_;
    bool front_only_; // a line along x cannot tell front from back
    double first_;    // the azimuth at which the grid begins
    double step_;     // degrees
    Frame grid_;
};

} // namespace gr::rjio::kernel
