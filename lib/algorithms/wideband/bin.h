// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/linalg.h"

namespace gr::rjio::kernel
{

/// One subband's covariance, in the coordinates of its eigenvectors. See docs/wideband.md.
struct Bin {
    Bin(const Matrix& covariance, double snapshots);

    Index elements() const { return powers.size(); }
    Vector coordinates(const Vector& vector) const { return adjoint_product(vectors, vector); }
    /// The share of a unit vector, in these coordinates, that no source explains.
    double outside(const Vector& unit) const
    {
        return unit.tail(elements() - sources).squaredNorm();
    }

    Matrix vectors;
    /// The eigenvalues, with those of noise made equal.
    Eigen::ArrayXd powers;
    /// Their excess over the noise.
    Eigen::ArrayXd excess;
    Index sources;
    double noise;
    double snapshots;
};

/// The wanted signal in one bin, and the filter that brings it out.
struct Extraction {
    /// All vectors are in the bin's coordinates.
    Extraction(const Bin& bin, Vector weights, double sampling_leak);

    Vector weights;
    /// The unit vector of what they bring out, and the power along it.
    Vector wanted;
    double power;
    /// The share of that power that a finite record lets in from the other sources.
    double sampling_leak;
};

/// Brings out what the flat weights do, with the same gain but less noise.
Extraction follow(const Bin& bin, const Vector& flat);

/// What the look and the flat weights each say about the wanted signal in one bin.
class Opinions
{
public:
    /// `presumed` is a unit vector with errors of variance `misfit`, and `flat` are
    /// weights; both are in the bin's coordinates. `seen` says that one of its sources is wanted.
    Opinions(const Bin& bin, const Vector& presumed, const Vector& flat,
             const Eigen::ArrayXd& misfit, bool seen);

    /// The power, against the output's, by which the two filters differ on the sources.
    double disagreement() const { return disagreement_; }
    /// Leans to the flat weights as far as the look's own error explains that disagreement.
    /// The output has the phase that `look` would give it.
    Extraction settle(double disagreement, const Vector& look) const;

private:
    const Bin& bin_;
    // Whitened filters.
    Vector by_look_;
    Vector by_flat_;
    double sampling_leak_;
    double expected_leak_;
    double disagreement_;
};

} // namespace gr::rjio::kernel
