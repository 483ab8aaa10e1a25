// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/algorithm.h"
#include "algorithms/auto/acquisition/estimate.h"
#include "algorithms/auto/acquisition/focus.h"

namespace gr::rjio::kernel
{

/// What a beam tells the user about its last solve.
class Findings
{
public:
    /// `seen` is empty if the weights serve no source that the survey shows.
    void update(const Survey& survey, const Focus& focus, const Identification& found,
                const std::optional<Estimate>& seen, const Vector& weights, const Record& record);
    /// `wanted` is the signal's vector as last seen, without the channels' gains.
    Status status(const Focus& focus, const Vector& wanted) const;

private:
    std::string warning() const;

    int sources_ = 0;
    bool present_ = false;
    std::vector<double> interferers_;
    double sinr_db_ = std::numeric_limits<double>::quiet_NaN();
    double model_fit_ = 1;
    bool distrusted_ = false;
    /// The azimuth of a source near the look that is being nulled, in whole degrees.
    std::optional<long> nulled_;
};

} // namespace gr::rjio::kernel
