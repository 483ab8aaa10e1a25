// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spatial/direction_search.h"
#include "spatial/reach.h"

namespace gr::rjio::kernel
{

/// Coordinates in which the strongest part of the input is white. A filter of unit norm there has
/// unit output power, and uncorrelated sources are nearly at right angles.
struct Whitening {
    Whitening(const Subspace& subspace, Index size);

    Index size() const { return roots.size(); }
    /// A source's vector, into these coordinates and back.
    Vector whiten(const Vector& vector) const;
    Vector source_vector(const Vector& white) const;
    /// A filter in these coordinates, as weights for the elements.
    Vector weights(const Vector& filter) const;
    /// The squared norm of those weights.
    double noise_gain(const Vector& filter) const;

    Matrix basis;
    RealVector roots; // of the eigenvalues
};

/// What one covariance says about the sources, whatever the look. Every beam shares it.
struct Survey {
    Survey(const Matrix& covariance, double snapshots, const DirectionSearch& search);

    /// With under two dimensions of noise, nothing tells a plane wave from any other vector.
    bool crowded() const { return subspace.sources + 1 >= subspace.elements(); }
    /// What passes for uneven noise could be further sources.
    bool may_be_crowded() const { return subspace.distinct + 1 >= subspace.elements(); }
    /// The dimensions that matter to a signal with this unit vector.
    Whitening whitening_for(const Vector& unit) const;
    /// The variance, per dimension, of the error in an arrival's unit vector.
    double error_of(const Arrival& arrival) const;
    /// Takes all of the output but the noise for the wanted signal.
    double output_sinr(const Vector& weights) const;
    /// Minimum variance with unit gain for this vector, taking the noise as white.
    Vector distortionless(const Vector& vector) const;

    /// The share of a source's unit vector that its best plane wave leaves unexplained, up to 0.3.
    double plane_wave_misfit(const Vector& unit) const;
    /// Whether the source with this unit vector may be the wanted one.
    bool admits(const Reach& reach, const Vector& unit) const;
    /// What nulling it is expected to cost, in proportion; 0 if it cannot be the wanted one.
    double claim(const Reach& reach, const Vector& unit, double snr) const;

    const DirectionSearch& search;
    Subspace subspace;
    std::vector<Arrival> arrivals;
    /// The share of the arrivals that the array explains as the user described it.
    double model_fit = 1;
    Vector gains;
    /// The array's error, per dimension, by the strongest sources alone. It is measured only where
    /// the
    /// arrivals cannot tell it: in a crowd, or if some sources have none.
    double strong_error = 0;
};

/// Minimum variance for a unit vector, loaded by `safety` times its own output power. It is slow to
/// cancel the wanted signal, and never nulls deeply. The result is in the eigenvectors'
/// coordinates, like `unit`.
Vector cautious_weights(const RealVector& eigenvalues, const Vector& unit, double safety);

} // namespace gr::rjio::kernel
