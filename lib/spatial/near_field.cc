// SPDX-License-Identifier: GPL-3.0-or-later
#include "spatial/near_field.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// From the array's centre, in wavelengths.
Eigen::Matrix3Xd offsets_of(const Array& array)
{
    Eigen::Matrix3Xd offsets(3, array.elements());
    for (int m = 0; m < array.elements(); ++m) {
        offsets.col(m) = Eigen::Vector3d(array.positions()[m].data());
    }
    offsets.colwise() -= offsets.rowwise().mean().eval();
    return offsets;
}

/// A spherical wave over the plane one, from a range of 1 / `curvature`.
Vector bending(const Eigen::Matrix3Xd& offsets, Direction direction, double curvature)
{
    const Complex around = std::polar(1.0, direction.azimuth * degree);
    const Complex up = std::polar(1.0, direction.elevation * degree);
    const Eigen::Vector3d unit(around.imag() * up.real(), around.real() * up.real(), up.imag());
    Vector gains(offsets.cols());
    for (Index m = 0; m < gains.size(); ++m) {
        const double distance = (unit - curvature * offsets.col(m)).norm(); // over the range
        const double detour = (distance - 1) / curvature + unit.dot(offsets.col(m));
        gains[m] = std::polar(1 / distance, -2 * pi * detour);
    }
    return gains;
}

} // namespace

// Gauss-Newton steps in curvature, each followed by the search's own in direction.
Arrival nearby(const DirectionSearch& search, const Array& array, const Matrix& sources,
               const Arrival& plane)
{
    constexpr int most_steps = 8;
    constexpr double least_gain = 0.1; // of the residual, for which a step is taken
    const Eigen::Matrix3Xd offsets = offsets_of(array);
    const double most = 0.5 / offsets.colwise().norm().maxCoeff();
    const double nudge = 1e-4 * most;
    double curvature = nudge;
    Arrival best = plane;
    for (int k = 0; k < most_steps; ++k) {
        const Vector change = bending(offsets, best.direction(), curvature + nudge)
                                  .cwiseQuotient(bending(offsets, best.direction(), curvature));
        const Vector error = outside(sources, best.vector);
        const Vector slope = (outside(sources, best.vector.cwiseProduct(change).normalized() *
                                                   std::polar(1.0, -std::arg(change.sum()))) -
                              error) /
                             nudge;
        const double pull = -slope.dot(error).real();
        const double step = pull / (slope.squaredNorm() + 1e-20);
        if (step * pull < least_gain * best.residual || curvature + step < nudge) {
            break;
        }
        curvature = std::min(curvature + step, most);
        const Arrival next =
            search.refine(sources, best.direction(), bending(offsets, best.direction(), curvature));
        if (next.residual >= best.residual) {
            break;
        }
        best = next;
    }
    return best;
}

} // namespace gr::rjio::kernel
