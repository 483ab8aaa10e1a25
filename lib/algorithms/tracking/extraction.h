// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/tracking/window.h"

namespace gr::rjio::kernel::tracking
{

/// One source, taken out of a window.
struct Extraction {
    /// Its vector, of unit norm, in phase with the guess.
    Vector vector;
    /// With unit gain for that vector.
    Vector weights;
    /// What they gain with each block after the window's centre, to keep moving nulls in place.
    Vector slope;
    /// The error that the window's shortness leaves in the output, against the output's power.
    double chance = 0;
    /// Its envelope is flatter than noise's, which told it from the other sources.
    bool flat = false;
};

/// Minimum variance among the window's first `rank` eigenvectors, for a guess at the source's
/// vector. Newton steps towards the least kurtosis then correct it, as far as they can be trusted.
Extraction extract(const Window& window, Index rank, const Vector& guess);

} // namespace gr::rjio::kernel::tracking
