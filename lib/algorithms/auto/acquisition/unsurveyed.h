// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/algorithm.h"
#include "algorithms/auto/acquisition/estimate.h"
#include "algorithms/auto/identity/sighting.h"

namespace gr::rjio::kernel
{

/// A beam for which plane waves are no guide. With no look it takes the strongest source, and with
/// `look_gains` the vector that the user has stated.
class Unsurveyed
{
public:
    Unsurveyed(const Aim& aim, int beam);

    Vector first_weights() const { return sighting_.vector / sighting_.vector.squaredNorm(); }
    Vector solve(const Subspace& subspace, const Record& record, const DirectionSearch& search);
    Status status() const;
    const Sighting& sighting() const { return sighting_; }

private:
    Vector stated(const Subspace& subspace);
    Vector strongest(const Subspace& subspace, const Record& record);

    Aim aim_;
    Sighting sighting_;
    int sources_ = 0;
    double sinr_ = 0;
    double azimuth_;
    double model_fit_ = std::numeric_limits<double>::quiet_NaN();
    std::vector<double> interferers_;
};

} // namespace gr::rjio::kernel
