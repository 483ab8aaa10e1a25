// SPDX-License-Identifier: GPL-3.0-or-later
#include "spatial/direction_search.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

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

bool is_measured_behind(const Array& array)
{
    const double behind = array.heading().value_or(0) + 180;
    return array.pattern_error(behind - 45) || array.pattern_error(behind) ||
           array.pattern_error(behind + 45);
}

/// About eight points to a beamwidth. A line across boresight cannot tell front from back, unless
/// its pattern does.
Sky ring_of(const Aim& aim)
{
    const double span =
        lies_across_boresight(aim.array) && !is_measured_behind(aim.array) ? 180 : 360;
    const double points = std::clamp(8 * aim.reach() * span * degree, span / 4, 4096.0);
    return {aim.array, aim.array.heading().value_or(0) - 90, span, static_cast<int>(points),
            aim.elevation};
}

} // namespace

DirectionSearch::DirectionSearch(const Aim& aim) : DirectionSearch(aim, ring_of(aim)) {}

DirectionSearch::DirectionSearch(Aim aim, Sky sky)
    : aim_(std::move(aim)), sky_(std::move(sky)), grid_(aim_.elements(), sky_.points())
{
    grid_.resize(grid_.capacity());
    for (int k = 0; k < grid_.size(); ++k) {
        const Vector wave = sky_.wave(sky_.point(k));
        std::copy(wave.begin(), wave.end(), grid_.row(k));
    }
}

Eigen::ArrayXf DirectionSearch::shares(const Matrix& columns) const
{
    Eigen::ArrayXf share = Eigen::ArrayXf::Zero(grid_.size());
    Eigen::ArrayXcf response(grid_.size());
    for (Index k = 0; k < columns.cols(); ++k) {
        grid_.apply(columns.col(k), response.data());
        share += response.abs2();
    }
    return share;
}

std::vector<Arrival> DirectionSearch::find(const Matrix& sources) const
{
    std::vector<Arrival> peaks;
    const Vector ones = Vector::Ones(sources.rows());
    for (const int peak : sky_.peaks(shares(sources), 1 - greatest_residual)) {
        peaks.push_back(refine(sources, sky_.point(peak), ones));
    }
    std::vector<Arrival> arrivals = distinct(std::move(peaks));
    arrivals.resize(std::min<std::size_t>(arrivals.size(), sources.cols()));
    return arrivals;
}

std::vector<Arrival> DirectionSearch::distinct(std::vector<Arrival> peaks) const
{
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
    return arrivals;
}

Arrival DirectionSearch::refine(const Matrix& sources, double azimuth, const Vector& gains) const
{
    return refine(sources, Direction{azimuth, aim_.elevation}, gains);
}

Arrival DirectionSearch::refine(const Matrix& sources, Direction start, const Vector& gains) const
{
    constexpr int most_steps = 5;
    constexpr double least_gain = 1e-3; // of the residual, for which a step is taken
    Arrival best{start.azimuth, {}, 2};
    Direction at = start;
    for (int k = 0; k < most_steps; ++k) {
        const Vector vector = gains.cwiseProduct(sky_.wave(at)).normalized();
        const Vector error = outside(sources, vector);
        if (error.squaredNorm() >= best.residual) {
            break;
        }
        best = {aim_.array.bearing(std::remainder(at.azimuth, 360)), vector, error.squaredNorm(), 0,
                at.elevation};
        const Matrix slopes = sky_.slopes(at, vector);
        const Vector aside = outside(sources, slopes.col(0));
        const double curvature = aside.squaredNorm() + 1e-20;
        Eigen::Vector2d step(-aside.dot(error).real() / curvature, 0);
        double gain = step[0] * step[0] * curvature;
        if (sky_.freedoms() == 2) {
            Vector up = outside(sources, slopes.col(1));
            const double coupling = aside.dot(up).real() / curvature;
            up -= coupling * aside;
            const double rise = -up.dot(error).real() / (up.squaredNorm() + 1e-20);
            if (!sky_.is_barred(at, rise)) {
                step += rise * Eigen::Vector2d(-coupling, 1);
                gain += rise * rise * up.squaredNorm();
            }
        }
        if (gain <= least_gain * best.residual) {
            break;
        }
        at = sky_.moved(at, step);
    }
    return best;
}

Vector DirectionSearch::derivative(const Arrival& arrival) const
{
    return arrival.vector.cwiseProduct(aim_.log_slope(arrival.azimuth));
}

double misfit_of(const Arrival& arrival, const Subspace& subspace)
{
    const auto noise_size = static_cast<double>(subspace.elements() - subspace.sources);
    return std::max(arrival.residual - noise_size * subspace.sampling_error(arrival.vector), 0.0);
}

double model_fit_of(const std::vector<Arrival>& arrivals, const Subspace& subspace)
{
    double fit = 1;
    for (const Arrival& arrival : arrivals) {
        fit -= misfit_of(arrival, subspace) / static_cast<double>(arrivals.size());
    }
    return fit;
}

} // namespace gr::rjio::kernel
