// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/auto/survey.h"

#include "kernel/auto/self_calibration.h"

#include <algorithm>

namespace gr::rjio::kernel
{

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
    : subspace(covariance, snapshots), gains(Vector::Ones(covariance.rows()))
{
    if (subspace.sources == 0) {
        return;
    }
    arrivals = search.find(subspace.source_vectors());
    const auto noise_size = static_cast<double>(subspace.elements() - subspace.sources);
    for (const Arrival& arrival : arrivals) {
        const double misfit =
            arrival.residual - noise_size * subspace.sampling_error(arrival.vector);
        model_fit -= std::max(misfit, 0.0) / static_cast<double>(arrivals.size());
    }
    gains = self_calibrate(subspace, search, arrivals);
}

Whitening Survey::whitening_for(const Vector& unit) const
{

    // Uneven noise is worth adapting to, unless it is so faint that the signal's own departures
    // from rank one would be all that the filter learnt there.
    constexpr Index most_noise_dimensions = 12; // bounds the cost on large arrays
    const Vector weights =
        cautious_weights(subspace.values, adjoint_product(subspace.vectors, unit));
    const double faint = 0.05 * subspace.values.dot(weights.cwiseAbs2());
    const Index audible = (subspace.values.head(subspace.distinct).array() > faint).count();
    return {subspace,
            std::clamp(audible, subspace.sources, subspace.sources + most_noise_dimensions)};
}

double Survey::error_of(const Arrival& arrival) const
{
    const double freedom = static_cast<double>(subspace.elements() - subspace.sources) - 0.5;
    return std::max(arrival.residual / freedom + arrival.doubt, 1e-14);
}

double Survey::output_sinr(const Vector& weights) const
{
    const Vector parts = adjoint_product(subspace.vectors, weights);
    return subspace.values.dot(parts.cwiseAbs2()) / (subspace.noise * weights.squaredNorm()) - 1;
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

Vector cautious_weights(const RealVector& eigenvalues, const Vector& unit)
{
    constexpr int rounds = 4;
    Vector weights = unit;
    for (int round = 0; round < rounds; ++round) {
        const double power = eigenvalues.dot(weights.cwiseAbs2());
        weights = unit.array() / (eigenvalues.array() + power);
        weights /= unit.dot(weights);
    }
    return weights;
}

} // namespace gr::rjio::kernel
