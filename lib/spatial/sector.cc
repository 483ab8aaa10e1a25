// SPDX-License-Identifier: GPL-3.0-or-later
#include "spatial/sector.h"

#include <algorithm>

namespace gr::rjio::kernel
{

Sector::Sector(const Aim& aim, int beam, double tilt)
    : aim_(aim), look_(aim.looks[beam]), model_(aim.sector_basis(beam, tilt)),
      edge_(std::max(remoteness(look_ - aim.margin()), remoteness(look_ + aim.margin())))
{
}

double Sector::remoteness(double azimuth) const
{
    const Vector steering = aim_.steering(azimuth);
    return steering.dot(model_.solve(steering, 1e-6)).real();
}

Matrix Sector::probes() const
{
    Matrix probes(aim_.elements(), 5);
    for (int k = 0; k < probes.cols(); ++k) {
        probes.col(k) = aim_.steering(look_ + aim_.sector * (k - 2) / 2).normalized();
    }
    return probes;
}

double Sector::distance(const Vector& unit) const
{
    return 1 - adjoint_product(probes(), unit).cwiseAbs2().maxCoeff();
}

double Sector::direction_of(const Vector& vector, double span) const
{
    constexpr int points = 16;
    double best = look_;
    for (const double reach : {span, span / points}) {
        const double centre = best;
        double best_match = 0;
        for (int k = -points; k <= points; ++k) {
            const double azimuth = centre + reach * k / points;
            const double match = std::norm(aim_.steering(azimuth).dot(vector));
            if (match > best_match) {
                best_match = match;
                best = azimuth;
            }
        }
    }
    return best;
}

} // namespace gr::rjio::kernel
