// SPDX-License-Identifier: GPL-3.0-or-later
#include "spatial/direction_search.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

constexpr double greatest_residual = 0.3;

bool lies_across_boresight(const Array& array)
{
    const double heading = array.heading().value_or(0) * degree;
    const auto ahead = [&](const Position& position) {
        return position[0] * std::sin(heading) + position[1] * std::cos(heading);
    };
    const auto& positions = array.positions();
    return std::all_of(positions.begin(), positions.end(), [&](const Position& position) {
        return std::abs(ahead(position) - ahead(positions.front())) < 1e-9;
    });
}

/// About eight to a beamwidth.
int points_for(const Aim& aim, double span)
{
    return static_cast<int>(std::clamp(8 * aim.reach() * span * degree, span / 4, 4096.0));
}

} // namespace

DirectionSearch::DirectionSearch(const Aim& aim)
    : aim_(aim), front_only_(lies_across_boresight(aim.array)),
      first_(aim.array.heading().value_or(0) - 90),
      step_((front_only_ ? 180.0 : 360.0) / points_for(aim, front_only_ ? 180 : 360)),
      grid_(aim.elements(), points_for(aim, front_only_ ? 180 : 360))
{
    grid_.resize(grid_.capacity());
    for (int k = 0; k < grid_.size(); ++k) {
        const Vector steering = aim.steering(first_ + (k + 0.5) * step_).normalized();
        std::copy(steering.begin(), steering.end(), grid_.row(k));
    }
}

std::vector<Arrival> DirectionSearch::find(const Matrix& sources) const
{
    const int points = grid_.size();
    Eigen::ArrayXf share = Eigen::ArrayXf::Zero(points);
    Eigen::ArrayXcf response(points);
    for (Index k = 0; k < sources.cols(); ++k) {
        grid_.apply(sources.col(k), response.data());
        share += response.abs2();
    }
    const auto at = [&](int k) {
        if (k >= 0 && k < points) {
            return share[k];
        }
        return front_only_ ? 0 : share[(k + points) % points];
    };
    std::vector<Arrival> peaks;
    const Vector ones = Vector::Ones(sources.rows());
    for (int k = 0; k < points; ++k) {
        if (share[k] > 1 - greatest_residual && share[k] > at(k - 1) && share[k] >= at(k + 1)) {
            peaks.push_back(refine(sources, first_ + (k + 0.5) * step_, ones));
        }
    }

    // Of two directions that the array cannot tell apart, the one nearer the look is kept.
    std::stable_sort(peaks.begin(), peaks.end(), [&](const Arrival& left, const Arrival& right) {
        const double look = aim_.looks.front();
        return std::cos((left.azimuth - look) * degree) > std::cos((right.azimuth - look) * degree);
    });
    std::vector<Arrival> arrivals;
    for (const Arrival& peak : peaks) {
        const auto is_alias = [&](const Arrival& kept) {
            return std::norm(kept.vector.dot(peak.vector)) > 0.995;
        };
        if (std::none_of(arrivals.begin(), arrivals.end(), is_alias)) {
            arrivals.push_back(peak);
        }
    }
    std::stable_sort(
        arrivals.begin(), arrivals.end(),
        [](const Arrival& left, const Arrival& right) { return left.residual < right.residual; });
    arrivals.resize(std::min<std::size_t>(arrivals.size(), sources.cols()));
    return arrivals;
}

Arrival DirectionSearch::refine(const Matrix& sources, double azimuth, const Vector& gains) const
{
    constexpr int most_steps = 5;
    Arrival best{azimuth, {}, 2};
    for (int k = 0; k < most_steps; ++k) {
        const Vector vector = gains.cwiseProduct(aim_.steering(azimuth)).normalized();
        const Vector error = outside(sources, vector);
        if (error.squaredNorm() >= best.residual) {
            break;
        }
        best = {aim_.array.bearing(std::remainder(azimuth, 360)), vector, error.squaredNorm()};
        const Vector slope = outside(sources, derivative(best));
        const double pull = slope.dot(error).real();
        if (pull * pull <= 1e-3 * best.residual * slope.squaredNorm()) {
            break;
        }
        azimuth -= std::clamp(pull / slope.squaredNorm() / degree, -step_, step_);
    }
    return best;
}

Vector DirectionSearch::derivative(const Arrival& arrival) const
{
    return Complex(0, 1) * arrival.vector.cwiseProduct(aim_.phase_slope(arrival.azimuth));
}

} // namespace gr::rjio::kernel
