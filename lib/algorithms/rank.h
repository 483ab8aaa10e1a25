// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/option_reader.h"
#include "spatial/aim.h"

namespace gr::rjio::kernel
{

/// The option `rank`, capped by the channels that work.
int read_rank(const Aim& aim, OptionReader& options, int fallback);

/// The ranks to choose among: one, or with rank="auto" those from `min_rank` to `max_rank`.
struct RankRange {
    RankRange(const Aim& aim, OptionReader& options);

    int least;
    int most;
};

/// The minimum-variance weights within the span of these orthonormal columns.
Vector weights_within(const Matrix& basis, const Matrix& covariance, double loading,
                      const Vector& steering);

} // namespace gr::rjio::kernel
