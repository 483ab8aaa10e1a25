// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spatial/direction_search.h"

namespace gr::rjio::kernel
{

/// The spherical wave that lies nearest to the subspace of `sources`, starting from a plane one.
/// Its direction is from the array's centre.
Arrival nearby(const DirectionSearch& search, const Array& array, const Matrix& sources,
               const Arrival& plane);

} // namespace gr::rjio::kernel
