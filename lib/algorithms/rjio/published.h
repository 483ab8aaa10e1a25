// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/algorithm.h"

namespace gr::rjio::kernel
{

/// The paper's recursions and closed form as printed, with the repairs that docs/algorithms.md
/// lists.
Factory make_published_sg, make_published_rls, make_published_batch;

} // namespace gr::rjio::kernel
