// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/subspace.h"

#include <gnuradio/rjio/sources.h>

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// The rounded covariance says nothing about eigenvalues below this share of the largest.
constexpr double resolution = 3e-8;

/// White noise's largest eigenvalue is near (1 + sqrt(size / snapshots))^2 times its mean.
Index count_distinct(const RealVector& values, double snapshots)
{
    Index count = 0;
    for (; count + 1 < values.size(); ++count) {
        const Index rest = values.size() - count;
        const double spare = std::max(snapshots - static_cast<double>(count), 1.0);
        const double edge = 1 + (1.1 * std::sqrt(rest) + 1.5) / std::sqrt(spare);
        if (values[count] <= edge * edge * values.tail(rest).mean()) {
            break;
        }
    }
    return count;
}

/// Where the noise is not white, it is the run of close eigenvalues under a gap. Many sources of
/// like power make such a run too, so it counts as noise only well below the strongest source.
Index count_sources(const RealVector& values, Index distinct)
{
    constexpr double step = 2.5;
    constexpr double spread = 10;

    const Index size = values.size();
    if (size - distinct >= std::max<Index>(2, size / 2)) {
        // No receiver's noise is so even that a smaller excess proves a source.
        return (values.head(distinct).array() > 2 * values.tail(size - distinct).mean()).count();
    }
    Index count = distinct;
    while (count > 0 && values[count - 1] < step * values[count] &&
           values[count - 1] < spread * values[size - 1]) {
        --count;
    }
    const bool is_noise = count > 0 && values[count - 1] >= step * values[count] &&
                          values[0] > spread * values[count];
    return is_noise ? count : distinct;
}

} // namespace

Subspace::Subspace(const Matrix& covariance, double snapshots)
    : Eigensystem(eigensystem(covariance)), snapshots(snapshots)
{
    values = values.cwiseMax(resolution * values[0]);
    distinct = count_distinct(values, snapshots);
    sources = count_sources(values, distinct);
    noise = values.tail(values.size() - sources).mean();
}

double Subspace::sampling_error(const Vector& unit) const
{
    double variance = 0;
    for (Index k = 0; k < sources; ++k) {
        const double excess = std::max(values[k] - noise, 1e-3 * noise);
        variance += std::norm(vectors.col(k).dot(unit)) * values[k] * noise / (excess * excess);
    }
    return variance / snapshots;
}

} // namespace gr::rjio::kernel

int gr::rjio::count_sources(const std::vector<double>& eigenvalues, double snapshots)
{
    using namespace kernel;
    if (eigenvalues.empty()) {
        return 0;
    }
    const RealVector values =
        Eigen::Map<const RealVector>(eigenvalues.data(), static_cast<Index>(eigenvalues.size()))
            .cwiseMax(resolution * eigenvalues.front());
    return static_cast<int>(kernel::count_sources(values, count_distinct(values, snapshots)));
}
