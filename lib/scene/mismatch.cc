// SPDX-License-Identifier: GPL-3.0-or-later
#include "scene/mismatch.h"

namespace gr::rjio::kernel
{

Mismatch::Mismatch(const Array& array, OptionReader& options, std::mt19937_64 random)
    : array_(array), described_(array), gains_(array.elements()),
      scatter_presumed_(options.flag("scatter_presumed", false))
{
    std::normal_distribution<double> normal;
    std::uniform_real_distribution<double> uniform(-1, 1);
    pointing_error_ = options.number("pointing_error", 0, 0, 180) * uniform(random);

    const double gain_error_db = options.number("gain_error_db", 0, 0, 40);
    const double phase_error = options.number("phase_error", 0, 0, 1e4);
    const double position_error = options.number("position_error", 0, 0, 10);
    std::vector<Position> positions = array.positions();
    for (int m = 0; m < array.elements(); ++m) {
        const double amplitude = std::pow(10, gain_error_db * normal(random) / 20);
        gains_[m] = std::polar(amplitude, phase_error * degree * normal(random));
        for (double& coordinate : positions[m]) {
            coordinate += position_error * normal(random);
        }
    }
    array_ = Array(positions);

    const double deviation = options.number("scattering", 0, 0, 90);
    const int paths = options.integer("scatter_paths", 4, 1, 256);
    for (int k = 0; k < paths && deviation > 0; ++k) {
        const double offset = std::sqrt(3) * deviation * uniform(random);
        paths_.push_back({offset, std::polar(1.0, pi * uniform(random))});
    }
}

Vector Mismatch::response(double azimuth, double elevation) const
{
    const auto steering = array_.steering(azimuth, elevation);
    Vector response = gains_.cwiseProduct(Vector::Map(steering.data(), gains_.size()));
    if (described_.is_measured()) {
        const auto pattern = described_.pattern_gains(azimuth, elevation);
        response.array() *= Vector::Map(pattern.data(), gains_.size()).array();
    }
    return response;
}

Vector Mismatch::scattered(double azimuth, double elevation) const
{
    Vector sum = response(azimuth, elevation);
    for (const Path& path : paths_) {
        sum += path.gain * response(azimuth + path.offset, elevation);
    }
    return sum;
}

Vector Mismatch::wanted(double azimuth, double elevation) const
{
    azimuth += pointing_error_;
    return scatter_presumed_ ? response(azimuth, elevation) : scattered(azimuth, elevation);
}

Vector Mismatch::look_gains(double azimuth) const
{
    if (!scatter_presumed_) {
        return Vector::Ones(gains_.size());
    }
    return scattered(azimuth).cwiseQuotient(response(azimuth));
}

std::vector<double> Mismatch::leads(double azimuth, double elevation) const
{
    const double level = std::cos(elevation * degree);
    const Eigen::Vector3d direction(level * std::sin(azimuth * degree),
                                    level * std::cos(azimuth * degree),
                                    std::sin(elevation * degree));
    std::vector<double> leads;
    for (const Position& position : array_.positions()) {
        leads.push_back(direction.dot(Eigen::Vector3d(position.data())));
    }
    return leads;
}

double Mismatch::radius() const
{
    double farthest = 0;
    for (const Position& position : array_.positions()) {
        farthest = std::max(farthest, Eigen::Vector3d(position.data()).norm());
    }
    return farthest;
}

} // namespace gr::rjio::kernel
