// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/linalg.h"

namespace gr::rjio::kernel
{

/// A covariance split into sources and noise.
struct Subspace : Eigensystem {
    /// `snapshots` is the number that the covariance averages.
    Subspace(const Matrix& covariance, double snapshots);

    Index elements() const { return vectors.rows(); }
    Matrix source_vectors() const { return vectors.leftCols(sources); }
    /// The variance, per dimension, with which a source's unit vector strays out of the subspace.
    double sampling_error(const Vector& unit) const;

    double snapshots;
    /// Eigenvalues that differ from the rest by more than chance; at most elements - 1.
    Index distinct = 0;
    /// Those of them that are sources, rather than the spread of unequal channel noise.
    Index sources = 0;
    /// The mean of the eigenvalues after the sources'.
    double noise = 0;
};

} // namespace gr::rjio::kernel
