// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/auto/identification.h"

namespace gr::rjio::kernel
{

/// What the beams learn from, besides the survey.
struct Record {
    const Frame& snapshots;
    /// Independent snapshots in the covariance.
    double independent;
    /// How many of `snapshots` make an independent one.
    double redundancy;
    /// Snapshots since the start.
    double age;
};

struct Estimate {
    Vector wanted;  // of unit norm
    Vector weights; // with unit gain for it
};

/// Runs every stage that applies, for a wanted signal that is taken to be there.
Estimate estimate(const Survey& survey, const Identification& found, const Record& record);

} // namespace gr::rjio::kernel
