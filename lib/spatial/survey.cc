// SPDX-License-Identifier: GPL-3.0-or-later
#include "spatial/survey.h"

#include "spatial/self_calibration.h"

#include <algorithm>

namespace gr::rjio::kernel
{

namespace
{

/// Sources that stand well above the rest have a subspace of their own, so their misfit shows.
double error_of_strongest(const Subspace& subspace, const DirectionSearch& search)
{
    constexpr double well_calibrated = 0.005; // the misfit of gains that err by 7%
    constexpr double well_above = 0.25;       // 6 dB between neighbouring eigenvalues
    const Index elements = subspace.elements();
    for (Index strong = 1; strong < std::max<Index>(elements - 1, 2); ++strong) {
        const double ratio = subspace.values[strong] / subspace.values[strong - 1];
        if (ratio < well_above || elements == 2) {
            const auto arrivals = search.find(subspace.vectors.leftCols(strong));
            const double residual = arrivals.empty() ? DirectionSearch::greatest_residual
                                                     : arrivals[arrivals.size() / 2].residual;
            // Weaker sources bend the subspace too, though not that of a pair, whose gains it
            // evens.
            const double from_weaker = elements == 2 ? 0 : ratio * ratio / 2;
            const double misfit =
                std::max({residual - from_weaker, std::min(3 * residual, well_calibrated),
                          well_calibrated / 50});
            return misfit / (static_cast<double>(elements - strong) - 0.5);
        }
    }
    return well_calibrated / static_cast<double>(elements);
}

} // namespace

Whitening::Whitening(const Subspace& subspace, Index size)
    : basis(subspace.vectors.leftCols(size)), roots(subspace.values.head(size).cwiseSqrt())
{
}

Vector Whitening::whiten(const Vector& vector) const
{
    return adjoint_product(basis, vector).col(0).cwiseQuotient(roots);
}

Vector Whitening::source_vector(const Vector& white) const
{
    return product(basis, white.cwiseProduct(roots));
}

Vector Whitening::weights(const Vector& filter) const
{
    return product(basis, filter.cwiseQuotient(roots));
}

double Whitening::noise_gain(const Vector& filter) const
{
    return filter.cwiseAbs2().cwiseQuotient(roots.cwiseAbs2()).sum();
}

Survey::Survey(const Matrix& covariance, double snapshots, const DirectionSearch& search)
    : search(search), subspace(covariance, snapshots), gains(Vector::Ones(covariance.rows()))
{
    if (subspace.sources == 0) {
        return;
    }
    arrivals = search.find(subspace.source_vectors());
    model_fit = model_fit_of(arrivals, subspace);
    gains = self_calibrate(subspace, search, arrivals);
    if (may_be_crowded() || static_cast<Index>(arrivals.size()) < subspace.sources) {
        strong_error = error_of_strongest(subspace, search);
    }
}

Whitening Survey::whitening_for(const Vector& unit) const
{

    // Uneven noise is worth adapting to, unless it is so faint that the signal's own departures
    // from rank one would be all that the filter learnt there.
    constexpr Index most_noise_dimensions = 12; // bounds the cost on large arrays
    const Vector weights =
        cautious_weights(subspace.values, adjoint_product(subspace.vectors, unit), 1);
    constexpr double inaudible = 0.05; // of the output's power
    const double faint = inaudible * subspace.values.dot(weights.cwiseAbs2());
    const Index audible = (subspace.values.head(subspace.distinct).array() > faint).count();
    return {subspace,
            std::clamp(audible, subspace.sources, subspace.sources + most_noise_dimensions)};
}

double Survey::error_of(const Arrival& arrival) const
{
    const double freedom = static_cast<double>(subspace.elements() - subspace.sources) - 0.5;
    return std::max(arrival.residual / freedom + arrival.doubt, 1e-14);
}

double Survey::plane_wave_misfit(const Vector& unit) const
{
    const auto waves = search.find(unit.cwiseQuotient(gains).normalized());
    return waves.empty() ? DirectionSearch::greatest_residual : waves.front().residual;
}

bool Survey::admits(const Reach& reach, const Vector& unit) const
{
    return reach.admits(unit.cwiseQuotient(gains).normalized(), plane_wave_misfit(unit));
}

double Survey::claim(const Reach& reach, const Vector& unit, double snr) const
{
    if (!admits(reach, unit)) {
        return 0;
    }
    const double closeness = reach.closeness(unit.cwiseQuotient(gains).normalized());
    // Odds grow as the square of the closeness, and the loss as the signal's capacity. In a crowd
    // the noise is unknown, so every source counts alike.
    return closeness * closeness * (crowded() ? 1 : std::log1p(std::max(snr, 0.0)));
}

double Survey::output_sinr(const Vector& weights) const
{
    const Vector parts = adjoint_product(subspace.vectors, weights);
    return subspace.values.dot(parts.cwiseAbs2()) / subspace.noise_levels.dot(weights.cwiseAbs2()) -
           1;
}

Vector Survey::distortionless(const Vector& vector) const
{
    RealVector values = subspace.values;
    auto noise = values.tail(subspace.elements() - subspace.distinct);
    noise.setConstant(noise.mean());
    const Vector direction = product(
        subspace.vectors, adjoint_product(subspace.vectors, vector).col(0).cwiseQuotient(values));
    return direction / vector.dot(direction);
}

Vector cautious_weights(const RealVector& eigenvalues, const Vector& unit, double safety)
{
    constexpr int rounds = 5;
    Vector weights = unit;
    for (int round = 0; round < rounds; ++round) {
        const double power = eigenvalues.dot(weights.cwiseAbs2());
        weights = unit.array() / (eigenvalues.array() + safety * power);
        weights /= unit.dot(weights);
    }
    return weights;
}

} // namespace gr::rjio::kernel
