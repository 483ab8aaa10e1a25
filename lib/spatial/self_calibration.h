// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spatial/direction_search.h"

namespace gr::rjio::kernel
{

/// Finds the channel gains that bring every arrival into the signal subspace, and corrects the
/// arrivals with them. Gives ones, and changes nothing, if gains do not explain the misfit.
Vector self_calibrate(const Subspace& subspace, const DirectionSearch& search,
                      std::vector<Arrival>& arrivals);

} // namespace gr::rjio::kernel
