// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/linalg.h"

namespace gr::rjio::kernel
{

/// No array is known better than this, as a variance per dimension.
constexpr double finest_error = 1e-10;

/// The wanted signal's unit vector as a Gaussian: any mix of plane waves from the sector, plus
/// an error of some variance in every dimension.
class SectorModel
{
public:
    struct Fit {
        Vector vector; // of unit norm
        double error;
        /// The log of how much likelier the vector is under the model than at random.
        double evidence;
        /// The share of its power that the sector explains.
        double share;
    };

    explicit SectorModel(Eigensystem sector) : sector_(std::move(sector)) {}
    /// The same sector, seen through channels with these gains.
    SectorModel with_gains(const Vector& gains) const;

    /// The inverse of the model's covariance, within these orthonormal columns.
    Matrix precision(const Matrix& basis, double error) const;
    /// The same inverse, times a vector.
    Vector solve(const Vector& vector, double error) const;
    /// The likeliest vector in the span of these orthonormal columns, and the likeliest error.
    Fit best_within(const Matrix& basis, double least_error) const;

private:
    Eigensystem sector_;
};

/// As Fit::evidence, for a vector of which a plane wave explains all but `residual`.
double plane_wave_evidence(Index elements, double residual);

/// A source of which the sector explains nearly half may be the wanted one.
double least_evidence(Index elements);

} // namespace gr::rjio::kernel
