// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/linalg.h"

#include <optional>

namespace gr::rjio::kernel
{

/// No receiver's noise is so clean that an eigenvalue under this many times it proves a source.
constexpr double least_source = 2;

/// How far above their mean chance puts the largest of `size` eigenvalues of white noise.
double chance_spread(Index size, double snapshots);

/// The power of each channel that the others cannot predict. It is at least the channel's noise.
RealVector unshared_powers(const Eigensystem& covariance);

/// A covariance as loadings loadings^H + diag(noise).
struct Factors {
    Matrix loadings; // a column for each source
    RealVector noise;
};

/// The fewest sources that explain a covariance if each channel has a noise level of its own.
/// Nothing if they are so many that the levels cannot be told from them. `unshared` is as above.
std::optional<Factors> factor_analysis(const Matrix& covariance, const RealVector& unshared,
                                       double snapshots);

} // namespace gr::rjio::kernel
