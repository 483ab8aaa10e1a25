// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/linalg.h"

namespace gr::rjio::kernel
{

/// Raises the eigenvalues that rounding has spoilt, and counts those that stand out from the rest.
Index distinct_among(RealVector& values, double snapshots);

/// A covariance split into sources and noise.
struct Subspace : Eigensystem {
    /// `snapshots` is the number of independent ones that the covariance averages.
    Subspace(const Matrix& covariance, double snapshots);

    Index elements() const { return vectors.rows(); }
    /// Orthonormal columns that span the sources.
    const Matrix& source_vectors() const { return signal.vectors; }
    /// The variance, per dimension, with which a source's unit vector strays out of the subspace.
    double sampling_error(const Vector& unit) const;

    double snapshots;
    /// Eigenvalues that differ from the rest by more than chance; at most elements - 1.
    Index distinct = 0;
    Index sources = 0;
    /// The covariance less its noise, with an eigenvalue for each source.
    Eigensystem signal;
    /// Each channel's noise power, and their mean.
    RealVector noise_levels;
    double noise = 0;
    /// The levels differ from channel to channel.
    bool uneven = false;
};

} // namespace gr::rjio::kernel
