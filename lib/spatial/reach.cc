// SPDX-License-Identifier: GPL-3.0-or-later
#include "spatial/reach.h"

#include <Eigen/Geometry>

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// The main lobe is taken to end at this response (-5.4 dB), a little over halfway to its null.
constexpr double lobe_edge = 0.29;
/// An array too small to have a main lobe still does not listen behind itself.
constexpr double widest_lobe = 60;
/// Nearer the zenith, azimuth means too little to tell a signal from a jammer.
constexpr double highest_elevation = 75;
/// A wave at the limit of the reach counts for this much less than one in the sector.
constexpr double edge_discount = 0.5;
/// Over the air a plane wave may explain only 0.3 of a transmitter; a sidelobe stays under 0.1.
constexpr double least_closeness = 0.22;
/// A stated sector is stretched only by what the array's errors could surely do.
constexpr double stated_tolerance = 1.5;
constexpr double points_per_beamwidth = 8;

double lobe_width(const Aim& aim, double look, double side)
{
    const Vector centre = aim.steering(look) / aim.elements();
    const double step = std::min(1.0, 1 / (32 * aim.reach() * degree + 1e-9));
    const auto inside = [&](double offset) {
        return std::norm(centre.dot(aim.steering(look + side * offset))) > lobe_edge;
    };
    double width = 0;
    for (const double stride : {step, step / 16}) {
        while (width + stride <= widest_lobe && inside(width + stride)) {
            width += stride;
        }
    }
    return width;
}

/// In wavelengths: the greatest distance from the first element, and from the line to that point.
std::pair<double, double> length_and_breadth(const Array& array)
{
    Eigen::Matrix3Xd offsets(3, array.elements());
    for (int m = 0; m < array.elements(); ++m) {
        offsets.col(m) = Eigen::Vector3d(array.positions()[m].data()) -
                         Eigen::Vector3d(array.positions()[0].data());
    }
    Index farthest = 0;
    const double length = offsets.colwise().norm().maxCoeff(&farthest);
    const Eigen::Vector3d axis = offsets.col(farthest).normalized();
    return {length, offsets.colwise().cross(axis).colwise().norm().maxCoeff()};
}

int points_over(double degrees, double length, double most)
{
    const double points = points_per_beamwidth * length * degrees * degree;
    return degrees > 0 ? static_cast<int>(std::clamp(points, 9.0, most)) | 1 : 1;
}

double between(double low, double high, int point, int points)
{
    return points > 1 ? low + (high - low) * point / (points - 1) : low;
}

} // namespace

Reach::Reach(const Aim& aim, int beam)
    : aim_(aim), look_(aim.looks[beam]), left_(aim.margin()), right_(left_), lowest_(aim.elevation),
      highest_(aim.elevation)
{
    constexpr double thinnest_plane = 0.05; // wavelengths; a line laid out by hand is thinner
    const auto [length, breadth] = length_and_breadth(aim.array);
    if (!aim.sector_stated) {
        const double left = lobe_width(aim, look_, -1);
        const double right = lobe_width(aim, look_, 1);
        left_ = std::max(left_, left);
        right_ = std::max(right_, right);
        lobe_ = (left + right) / 2;
        if (breadth > thinnest_plane) {
            lowest_ = std::min(lowest_, 0.0);
            highest_ = std::max(highest_, highest_elevation);
        }
    }
    azimuths_ = points_over(left_ + right_, length, spans_elevation() ? 32 : 512);
    elevations_ = points_over(highest_ - lowest_, length, 48);
    grid_.resize(aim.elements(), static_cast<Index>(azimuths_) * elevations_);
    discounts_.resize(grid_.cols());
    for (int k = 0; k < grid_.cols(); ++k) {
        const double offset = between(-left_, right_, k % azimuths_, azimuths_);
        const double elevation = between(lowest_, highest_, k / azimuths_, elevations_);
        grid_.col(k) = aim.steering(look_ + offset, elevation).normalized();
        const double aside =
            std::max(std::abs(offset) - aim.sector, 0.0) / (std::max(left_, right_) - aim.sector);
        const double above = std::abs(elevation - aim.elevation) / highest_elevation;
        discounts_[k] = 1 - edge_discount * std::min(std::hypot(aside, above), 1.0);
    }
}

Reach::Wave Reach::wave(const Matrix& columns, double azimuth, double elevation) const
{
    Wave found{std::clamp(azimuth, look_ - left_, look_ + right_),
               std::clamp(elevation, lowest_, highest_),
               {},
               0};
    found.vector = aim_.steering(found.azimuth, found.elevation).normalized();
    found.share = adjoint_product(columns, found.vector).squaredNorm();
    return found;
}

Reach::Wave Reach::nearest(const Matrix& columns) const
{
    constexpr int halvings = 4; // to a hundredth of a beamwidth
    const RealVector shares = adjoint_product(grid_, columns).rowwise().squaredNorm();
    const auto is_peak = [&](int k) {
        const auto beats = [&](bool exists, int other) {
            return !exists || shares[k] >= shares[other];
        };
        return beats(k % azimuths_ > 0, k - 1) && beats((k + 1) % azimuths_ > 0, k + 1) &&
               beats(k >= azimuths_, k - azimuths_) &&
               beats(k + azimuths_ < shares.size(), k + azimuths_);
    };
    int start = 0;
    double best_score = 0;
    for (int k = 0; k < shares.size(); ++k) {
        const double score = shares[k] * shares[k] * discounts_[k];
        if (score > best_score && is_peak(k)) {
            best_score = score;
            start = k;
        }
    }
    Wave best = wave(columns, look_ + between(-left_, right_, start % azimuths_, azimuths_),
                     between(lowest_, highest_, start / azimuths_, elevations_));
    double aside = (left_ + right_) / azimuths_;
    double above = (highest_ - lowest_) / elevations_;
    const auto try_step = [&](double azimuth, double elevation) {
        Wave next = wave(columns, best.azimuth + azimuth, best.elevation + elevation);
        const bool better = next.share > best.share;
        if (better) {
            best = std::move(next);
        }
        return better;
    };
    for (int k = 0; k < halvings; ++k) {
        aside /= 2;
        above /= 2;
        if (!try_step(aside, 0)) {
            try_step(-aside, 0);
        }
        if (above > 0 && !try_step(0, above)) {
            try_step(0, -above);
        }
    }
    return best;
}

double Reach::closeness(const Vector& unit) const
{
    return adjoint_product(grid_, unit).col(0).cwiseAbs2().cwiseProduct(discounts_).maxCoeff();
}

bool Reach::admits(const Vector& unit, double misfit) const
{
    const double tolerance = aim_.sector_stated ? stated_tolerance : misfit_tolerance;
    // A small array's reach spans most of the sky, but a stated elevation confines it to the lobe.
    if (aim_.elevation_stated && !aim_.sector_stated &&
        std::norm(aim_.steering(look_).normalized().dot(unit)) < lobe_edge) {
        return false;
    }
    return closeness(unit) > least_closeness &&
           1 - nearest(unit).share < tolerance * misfit + misfit_slack;
}

double Reach::width(double misfit) const
{
    if (aim_.sector_stated) {
        return aim_.sector;
    }
    // A wave's response falls by about the square of its offset, in units of the lobe's width.
    const double stretch = std::sqrt((misfit_tolerance - 1) * std::max(misfit, 0.0));
    return (left_ + right_) / 2 + lobe_ * std::min(stretch, 1 - lobe_edge);
}

} // namespace gr::rjio::kernel
