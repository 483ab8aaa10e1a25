// SPDX-License-Identifier: GPL-3.0-or-later
#include "spatial/constraints.h"

#include "core/text.h"

namespace gr::rjio::kernel
{
namespace
{

/// The steering vector's first or second derivative in azimuth. Phase is taken at the array's
/// centre: about any other point the constraint would skew the beam and raise its sidelobes.
Vector steering_derivative(const Aim& aim, int order)
{
    constexpr double step = 0.01; // degrees
    const double look = aim.looks.front();
    const Vector slope = aim.log_slope(look);
    if (order == 1) {
        return aim.presumed_steering().cwiseProduct(slope);
    }
    const Vector curvature =
        (aim.log_slope(look + step) - aim.log_slope(look - step)) / (2 * step * degree);
    return aim.presumed_steering().cwiseProduct(slope.cwiseProduct(slope) + curvature);
}

double real_azimuth(const char* option, Complex value)
{
    if (value.imag() != 0) {
        refuse(option, " must hold real azimuths, not ", value);
    }
    return value.real();
}

} // namespace

Constraints::Constraints(const Aim& aim, OptionReader& options)
    : derivatives_(options.integer("derivatives", 0, 0, 2))
{
    if (const auto pairs = options.table("constraints")) {
        if (pairs->cols() != 2) {
            refuse("constraints must be a list of (azimuth, gain) pairs");
        }
        for (Index k = 0; k < pairs->rows(); ++k) {
            directions_.push_back({real_azimuth("constraints", (*pairs)(k, 0)), (*pairs)(k, 1)});
        }
    }
    if (const auto nulls = options.table("nulls")) {
        if (nulls->cols() != 1) {
            refuse("nulls must be a list of azimuths");
        }
        for (Index k = 0; k < nulls->rows(); ++k) {
            directions_.push_back({real_azimuth("nulls", (*nulls)(k, 0)), 0});
        }
    }
    steer(aim);
}

void Constraints::steer(const Aim& aim)
{
    const Index count = 1 + derivatives_ + static_cast<Index>(directions_.size());
    if (count > aim.elements()) {
        refuse("too many constraints: ", count, " with the look direction's, where ",
               aim.elements(), " elements allow at most ", aim.elements());
    }
    Matrix basis(aim.elements(), count);
    Vector targets(count);
    Index filled = 0;
    const auto add = [&](Vector column, Complex gain, const std::string& name) {
        const double length = std::max(column.norm(), 1.0);
        Complex target = std::conj(gain);
        for (Index k = 0; k < filled; ++k) {
            const Complex overlap = basis.col(k).dot(column);
            column -= overlap * basis.col(k);
            target -= std::conj(overlap) * targets[k];
        }
        if (column.norm() < 1e-5 * length) {
            refuse("constraints are dependent: the array cannot set ", name,
                   " apart from the look direction (", aim.looks.front(),
                   " degrees) and the constraints before it");
        }
        targets[filled] = target / column.norm();
        basis.col(filled++) = column.normalized();
    };
    add(aim.presumed_steering(), 1, "the look");
    for (int order = 1; order <= derivatives_; ++order) {
        add(steering_derivative(aim, order), 0, text("derivative ", order));
    }
    for (const Direction& direction : directions_) {
        add(aim.steering(direction.azimuth), direction.gain,
            text("the gain at ", direction.azimuth, " degrees"));
    }
    quiescent_ = product(basis, targets);
    basis_ = std::move(basis);
    targets_ = std::move(targets);
}

void Constraints::minimum_variance(const Cholesky& covariance, Eigen::Ref<Vector> weights) const
{
    if (basis_.cols() == 1) {
        weights = quiescent_;
        covariance.solve_in_place(weights);
        weights *= quiescent_.squaredNorm() / quiescent_.dot(weights);
        return;
    }
    const Matrix directions = covariance.solve_columns(basis_);
    weights = product(directions, Cholesky(adjoint_product(basis_, directions)).solve(targets_));
    enforce(weights); // exact even where the small system had to be loaded
}

void Constraints::enforce(Eigen::Ref<Vector> weights) const
{
    for (Index k = 0; k < basis_.cols(); ++k) {
        weights += (targets_[k] - basis_.col(k).dot(weights)) * basis_.col(k);
    }
}

} // namespace gr::rjio::kernel
