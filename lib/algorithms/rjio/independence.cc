// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/rjio/independence.h"

namespace gr::rjio::kernel
{
namespace
{

constexpr int least_steps = 4; // enough to slide off a saddle
constexpr int most_steps = 12;
/// More sources would cost more than the recursion itself, and need more snapshots.
constexpr Index most_sources = 8;
/// Over the root of the snapshots, this is four times the scatter of a Gaussian's kurtosis.
constexpr double clear_kurtosis = 8;

/// hermitian^exponent, for a positive matrix.
Matrix power(const Matrix& hermitian, double exponent)
{
    const Eigensystem system = eigensystem(hermitian);
    const RealVector values =
        system.values.cwiseMax(1e-12 * system.values[0]).array().pow(exponent);
    return outer_product(system.vectors * values.asDiagonal(), system.vectors);
}

} // namespace

// Bingham and Hyvarinen's fixed-point iteration, on every filter at once.
std::vector<Matrix> independent_groups(const Matrix& snapshots)
{
    const auto count = static_cast<double>(snapshots.rows());
    const Index size = snapshots.cols();
    const Matrix covariance = adjoint_product(snapshots, snapshots) / count;
    if (size == 1 || size > most_sources) {
        return {power(covariance, 0.5)};
    }
    const Matrix white = product(snapshots, power(covariance, -0.5));
    // Unequal sources lie along the axes, and equal ones make those a saddle, so start off them.
    Matrix filters = Matrix::NullaryExpr(size, size, [](Index row, Index column) {
        return Complex(row == column ? 1 : row < column ? 0.4 : -0.4);
    });
    filters = product(filters, power(adjoint_product(filters, filters), -0.5));
    RealVector kurtosis(size);
    for (int step = 0; step < most_steps; ++step) {
        Matrix outputs = product(white, filters);
        const Eigen::ArrayXXd powers = outputs.array().abs2();
        kurtosis = powers.square().colwise().mean() - 2;
        outputs.array() *= powers;
        // Weighted by kurtosis, so that the clearest sources have the last word.
        Matrix next =
            (adjoint_product(white, outputs) / count - 2 * filters) * kurtosis.asDiagonal();
        next = product(next, power(adjoint_product(next, next), -0.5));
        const bool settled =
            adjoint_product(next, filters).diagonal().cwiseAbs().minCoeff() > 0.9999;
        filters = next;
        if (settled && step + 1 >= least_steps) {
            break;
        }
    }

    const Matrix mixing = product(power(covariance, 0.5), filters);
    std::vector<Matrix> groups;
    std::vector<Index> gaussian;
    for (Index k = 0; k < size; ++k) {
        if (std::abs(kurtosis[k]) > clear_kurtosis / std::sqrt(count)) {
            groups.emplace_back(mixing.col(k));
        } else {
            gaussian.push_back(k);
        }
    }
    if (!gaussian.empty()) {
        groups.emplace_back(mixing(Eigen::seqN(0, mixing.rows()), gaussian));
    }
    return groups;
}

} // namespace gr::rjio::kernel
