// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/linalg.h"

#include <vector>

namespace gr::rjio::kernel
{

/// Splits a mixture with as many sources as columns, whose rows are x^H. Each source that is
/// clearly not Gaussian is a group, and the others together are one. A group's columns G give its
/// part of the covariance, G G^H.
std::vector<Matrix> independent_groups(const Matrix& snapshots);

} // namespace gr::rjio::kernel
