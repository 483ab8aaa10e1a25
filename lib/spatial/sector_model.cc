// SPDX-License-Identifier: GPL-3.0-or-later
#include "spatial/sector_model.h"

#include <algorithm>

namespace gr::rjio::kernel
{

SectorModel SectorModel::with_gains(const Vector& gains) const
{
    if (gains.isOnes()) {
        return *this;
    }
    const Matrix spread =
        gains.asDiagonal() * sector_.vectors * sector_.values.cwiseSqrt().asDiagonal();
    Eigensystem seen = eigensystem(adjoint_product(spread, spread));
    seen.vectors = product(spread, seen.vectors).colwise().normalized();
    seen.values = seen.values.cwiseMax(0) / seen.values.sum();
    return SectorModel(seen);
}

Matrix SectorModel::precision(const Matrix& basis, double error) const
{
    const RealVector kept = (sector_.values.array() / (sector_.values.array() + error)).sqrt();
    const Matrix inside = kept.asDiagonal() * adjoint_product(sector_.vectors, basis);
    return (Matrix::Identity(basis.cols(), basis.cols()) - adjoint_product(inside, inside)) / error;
}

Vector SectorModel::solve(const Vector& vector, double error) const
{
    const RealVector kept = sector_.values.array() / (sector_.values.array() + error);
    return (vector - product(sector_.vectors,
                             kept.asDiagonal() * adjoint_product(sector_.vectors, vector))) /
           error;
}

SectorModel::Fit SectorModel::best_within(const Matrix& basis, double least_error) const
{
    constexpr int most_rounds = 8;
    constexpr double usual_misfit = 0.03; // where the search for the error starts
    constexpr double settled = 0.2;       // a change in its log that moves the fit no more
    const auto elements = static_cast<double>(basis.rows());
    const double beyond = elements - static_cast<double>(sector_.values.size());
    Fit fit{basis.col(0), std::max(usual_misfit / elements, least_error), 0, 0};
    for (int round = 1;; ++round) {
        if (basis.cols() > 1) {
            fit.vector =
                product(basis, eigensystem(precision(basis, fit.error)).vectors.rightCols(1));
        }
        const Vector weighted = solve(fit.vector, fit.error);
        const double distance = fit.vector.dot(weighted).real();
        const Eigen::ArrayXd variances = sector_.values.array() + fit.error;
        fit.evidence =
            -variances.log().sum() - beyond * std::log(fit.error) - elements * std::log(distance);
        fit.share = 1 - fit.error * fit.error * weighted.squaredNorm();

        // The evidence is stationary in the error where this ratio is 1.
        const double ratio = elements * weighted.squaredNorm() / distance /
                             (variances.inverse().sum() + beyond / fit.error);
        const double next = std::clamp(fit.error * ratio * std::sqrt(ratio), least_error,
                                       std::max(least_error, 1.0));
        if (round == most_rounds || std::abs(std::log(next / fit.error)) < settled) {
            return fit;
        }
        fit.error = next;
    }
}

double plane_wave_evidence(Index elements, double residual)
{
    const auto size = static_cast<double>(elements);
    return -std::log(1 - residual) - (size - 1) * std::log(residual / (size - 1)) -
           size * std::log(size);
}

double least_evidence(Index elements)
{
    constexpr double enough = 1.5;   // odds of 4 to 1, whatever the size
    constexpr double discount = 0.6; // a sector's evidence is thinner than one wave's
    return std::min(enough, discount * plane_wave_evidence(elements, 0.5));
}

} // namespace gr::rjio::kernel
