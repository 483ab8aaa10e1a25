// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/rank.h"

#include <algorithm>

namespace gr::rjio::kernel
{

int read_rank(const Aim& aim, OptionReader& options, int fallback)
{
    return std::min(options.integer("rank", fallback, 1, options.elements()), aim.elements());
}

RankRange::RankRange(const Aim& aim, OptionReader& options)
{
    if (const auto rank = options.integer_or_auto("rank", 4, 1, options.elements())) {
        least = most = *rank;
    } else {
        least = options.integer("min_rank", options.given("max_rank") ? 1 : 3, 1, max_elements);
        most = options.integer("max_rank", std::max(least, 8), least, max_elements);
        least = options.given("min_rank") ? least : std::min(3, most);
    }
    least = std::min(least, aim.elements());
    most = std::min(most, aim.elements());
}

Vector weights_within(const Matrix& basis, const Matrix& covariance, double loading,
                      const Vector& steering)
{
    const Cholesky reduced(adjoint_product(basis, product(covariance, basis)), loading);
    return product(basis, reduced.distortionless(adjoint_product(basis, steering)));
}

} // namespace gr::rjio::kernel
