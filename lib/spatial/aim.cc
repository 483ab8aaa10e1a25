// SPDX-License-Identifier: GPL-3.0-or-later
#include "spatial/aim.h"

#include <algorithm>
#include <cmath>

namespace gr::rjio::kernel
{

double default_sector(const Aim& /*aim*/)
{
    return 3.6;
}

Vector Aim::steering(double azimuth, double above) const
{
    const auto response = array.steering(azimuth, above);
    return Eigen::Map<const Vector>(response.data(), elements());
}

Vector Aim::presumed_steering(int beam) const
{
    const Vector plane_wave = steering(looks[beam]);
    return look_gains.size() == 0 ? plane_wave : plane_wave.cwiseProduct(look_gains);
}

double Aim::margin() const
{
    constexpr double allowance = 1.3; // leaves a source at the very edge inside, noise and all
    constexpr double finest = 0.5;    // degrees; no array is built truer
    return std::max(allowance * sector, finest);
}

double Aim::reach() const
{
    const Position& first = array.positions().front();
    double reach = 0;
    for (const Position& position : array.positions()) {
        reach = std::max(reach, std::hypot(position[0] - first[0], position[1] - first[1]));
    }
    return reach;
}

RealVector Aim::phase_slope(double azimuth) const
{
    return log_slope(azimuth).imag();
}

Vector Aim::log_slope(double azimuth) const
{
    const double wavenumber = 2 * pi * std::cos(elevation * degree);
    const double cosine = std::cos(azimuth * degree);
    const double sine = std::sin(azimuth * degree);
    RealVector slope(elements());
    for (int m = 0; m < elements(); ++m) {
        const Position& position = array.positions()[m];
        slope[m] = wavenumber * (position[0] * cosine - position[1] * sine);
    }
    Vector result = Complex(0, 1) * (slope.array() - slope.mean());
    if (array.is_measured()) {
        constexpr double step = 0.05;    // degrees
        constexpr double deepest = 1e-6; // a null has no logarithm
        const auto left = array.pattern_gains(azimuth - step, elevation);
        const auto right = array.pattern_gains(azimuth + step, elevation);
        Complex centre = 0;
        for (int m = 0; m < elements(); ++m) {
            const Complex gain = (left[m] + right[m]) / 2.0;
            result[m] += (right[m] - left[m]) / (2 * step * degree) * std::conj(gain) /
                         (std::norm(gain) + deepest);
            centre += std::norm(gain) / elements() * result[m];
        }
        result.array() -= centre;
    }
    return result;
}

Eigensystem Aim::sector_basis(int beam, double tilt) const
{
    // Several points to a beamwidth make the sum as good as the integral.
    const double beamwidths = 2 * sector * degree * reach();
    const int points = static_cast<int>(std::clamp(17 + 8 * beamwidths, 17.0, 1024.0)) | 1;

    const int rows = tilt > 0 ? 3 : 1;
    Matrix fan(elements(), points * rows);
    for (int k = 0; k < fan.cols(); ++k) {
        const int row = k / points - rows / 2;
        fan.col(k) = steering(looks[beam] + sector * (2.0 * (k % points) / (points - 1) - 1),
                              elevation + tilt * row);
    }
    fan /= fan.norm();

    const bool tall = fan.rows() > fan.cols(); // decompose the smaller Gram matrix
    const Eigensystem all =
        eigensystem(tall ? adjoint_product(fan, fan) : product(fan, fan.adjoint()));
    const Index kept = (all.values.array() > 1e-9 * all.values[0]).count();
    Eigensystem basis{all.values.head(kept), all.vectors.leftCols(kept)};
    if (tall) {
        basis.vectors = product(fan, basis.vectors);
        basis.vectors.colwise().normalize();
    }
    return basis;
}

} // namespace gr::rjio::kernel
