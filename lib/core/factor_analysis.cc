// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/factor_analysis.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// Real channels share a little noise: this is the squared correlation allowed between two.
constexpr double shared_noise = 0.02;
/// Newton's method on the levels has converged after this many steps, if it ever will.
constexpr int most_steps = 2;
/// A step changes a level by at most this factor, which keeps it positive.
constexpr double longest_step = 5;
/// A level that sinks further under the highest is being traded for a source.
constexpr double widest_range = 1000;

Eigensystem evened(const Matrix& covariance, const RealVector& levels)
{
    const RealVector scale = levels.cwiseSqrt().cwiseInverse();
    return eigensystem(scale.asDiagonal() * covariance * scale.asDiagonal());
}

/// The factors on the levels that best remove this `excess` over 1 from the noise's eigenvalues.
RealVector newton_step(const Matrix& noise_vectors, const RealVector& excess)
{
    constexpr double ridge = 1e-3; // for a channel that lies wholly among the sources
    const Matrix coupling = outer_product(noise_vectors, noise_vectors).cwiseAbs2().cast<Complex>();
    const Vector surplus = (noise_vectors.cwiseAbs2() * excess).cast<Complex>();
    return (Cholesky(coupling, ridge).solve(surplus).real().array() + 1)
        .max(1 / longest_step)
        .min(longest_step);
}

} // namespace

double chance_spread(Index size, double snapshots)
{
    // The Marchenko-Pastur edge, with a margin for its fluctuation.
    const double edge = 1 + (1.1 * std::sqrt(size) + 1.5) / std::sqrt(std::max(snapshots, 1.0));
    return edge * edge;
}

RealVector unshared_powers(const Eigensystem& covariance)
{
    return (covariance.vectors.cwiseAbs2() * covariance.values.cwiseInverse()).cwiseInverse();
}

std::optional<Factors> factor_analysis(const Matrix& covariance, const RealVector& unshared,
                                       double snapshots)
{
    const Index elements = covariance.rows();
    RealVector levels = unshared;
    Eigensystem system = evened(covariance, levels);
    // These levels are too high if anything, so whatever stands above them is surely a source.
    Index count =
        (system.values.array() > least_source * chance_spread(elements, snapshots)).count();

    for (int steps = 0; (elements - count) * (elements - count) >= elements;) {
        const Index rest = elements - count;
        const double mean = system.values.tail(rest).mean();
        const RealVector excess = system.values.tail(rest).array() / mean - 1;
        const auto freedom = static_cast<double>(rest * rest - elements);
        // Four deviations above the mean of a chi-square.
        const double chance = (freedom + 4 * std::sqrt(2 * freedom) + 4) / snapshots;
        const bool measured = count == 0 || steps > 0;
        if (measured && excess.squaredNorm() < shared_noise * (freedom + 1) + chance) {
            const Index sources = (system.values.head(count).array() > least_source * mean).count();
            const RealVector powers = system.values.head(sources).array() - mean;
            return Factors{levels.cwiseSqrt().asDiagonal() * system.vectors.leftCols(sources) *
                               powers.cwiseSqrt().asDiagonal(),
                           levels * mean};
        }
        if (steps == most_steps) {
            // Each try costs a decomposition, so a large array takes longer strides.
            count += 1 + rest / 16;
            steps = 0;
            continue;
        }
        levels = mean * levels.cwiseProduct(newton_step(system.vectors.rightCols(rest), excess));
        levels = levels.cwiseMax(levels.maxCoeff() / widest_range);
        system = evened(covariance, levels);
        ++steps;
    }
    return std::nullopt;
}

} // namespace gr::rjio::kernel
