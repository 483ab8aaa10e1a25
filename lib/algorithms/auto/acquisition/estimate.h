// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/auto/acquisition/focus.h"
#include "algorithms/auto/acquisition/identification.h"

#include <optional>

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
    /// How many of the stream's snapshots make an independent one in the first beam's output.
    double output_redundancy = 1;
};

struct Estimate {
    Vector wanted;  // of unit norm
    Vector weights; // with unit gain for it
    /// The share of the output that is expected to be interference.
    double leak;
    /// Kurtosis told it from the others, so the result does not rest on the array's model.
    bool separated;
};

/// Runs every stage that applies, and corrects `found` by them. Nothing if no source is wanted.
std::optional<Estimate> estimate(const Survey& survey, const Focus& focus, Identification& found,
                                 const Record& record);

} // namespace gr::rjio::kernel
