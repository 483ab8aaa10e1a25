// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rjio/api.h>

#include <vector>

namespace gr::rjio
{

/// How many of a covariance's eigenvalues (largest first) belong to sources rather than to noise.
RJIO_API int count_sources(const std::vector<double>& eigenvalues, double snapshots);

} // namespace gr::rjio
