// SPDX-License-Identifier: GPL-3.0-or-later
#include "spatial/sector.h"

#include <algorithm>

namespace gr::rjio::kernel
{

Sector::Sector(const Aim& aim, int beam)
    : aim_(aim), look_(aim.looks[beam]), margin_(std::max(1.3 * aim.sector, 0.5)),
      model_(aim.sector_basis(beam)),
      edge_(std::max(remoteness(look_ - margin_), remoteness(look_ + margin_)))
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

double Sector::direction_of(const Vector& vector) const
{
    constexpr int points = 16;
    double best = look_;
    for (const double reach : {2 * margin_, 2 * margin_ / points}) {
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
