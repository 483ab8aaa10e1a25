// SPDX-License-Identifier: GPL-3.0-or-later
#include "spatial/sky.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// An array is flat along an axis if it strays by less than this, both in wavelengths and against
/// its length. That is the error of a tape measure, and too little to find a direction with.
constexpr double flat = 0.05;
/// Bounds the memory of a grid, in points times elements.
constexpr double largest_grid = 1 << 24;

/// The covariance of the positions.
Eigen::Matrix3d spread_of(const Array& array)
{
    Eigen::Matrix3Xd positions(3, array.elements());
    for (int m = 0; m < array.elements(); ++m) {
        positions.col(m) = Eigen::Vector3d(array.positions()[m].data());
    }
    positions.colwise() -= positions.rowwise().mean().eval();
    return positions.lazyProduct(positions.transpose()) / array.elements();
}

bool is_flat(double variance, const Eigen::Matrix3d& spread)
{
    return variance < flat * flat * std::min(1.0, spread.trace());
}

} // namespace

Sky::Sky(Array array, double first, double span, int columns, double elevation)
    : array_(std::move(array)), first_(first), span_(span), columns_(columns), lowest_(elevation)
{
}

Sky Sky::of(const Array& array, std::optional<double> elevation)
{
    const auto [first, last] = azimuth_range(array);
    const double span = last - first;
    const Eigen::Matrix3d spread = spread_of(array);
    const RealVector axes = eigensystem(spread.cast<Complex>()).values;
    // Half a step from a wave, the grid still catches nine tenths of its power.
    const double step = 0.07 / std::sqrt(axes[0]) / degree;
    const bool upright = is_flat(spread(0, 0) + spread(1, 1), spread);
    const bool line = is_flat(axes[1], spread) && !upright;

    constexpr double coarsest = 4; // degrees
    const double columns = upright ? 1 : std::ceil(span / std::min(step, coarsest));
    const bool level = is_flat(spread(2, 2), spread);
    double lowest = level ? 0 : -90;
    double height = 90 - lowest;
    // Elsewhere a measured array is bare geometry, which would pass for the wrong directions.
    if (const auto pattern = array.pattern()) {
        lowest = std::max(lowest, pattern->elevations.front());
        height = pattern->elevations.back() - lowest;
        if (!elevation && height < coarsest) {
            elevation = pattern->elevations.back();
        }
    }
    const double rows = std::ceil(height / std::min(step, coarsest));
    if (elevation || line || rows * columns * array.elements() > largest_grid) {
        // One row is cheap, so it is finer, which parts close peaks.
        const double fine = std::clamp(2 * span / step, span, largest_grid / max_elements);
        return {array, first, span, static_cast<int>(fine), elevation.value_or(0)};
    }
    Sky sky(array, first, span, static_cast<int>(columns),
            lowest + (level ? 0 : height / rows / 2));
    sky.rows_ = static_cast<int>(rows);
    sky.rise_ = height / rows;
    sky.level_ = level;
    return sky;
}

Direction Sky::point(int index) const
{
    const int row = index / columns_;
    return {first_ + (index % columns_ + 0.5) * step(), lowest_ + row * rise_};
}

std::vector<int> Sky::peaks(const Eigen::ArrayXf& heights, double least) const
{
    const auto is_peak = [&](int index) {
        const int row = index / columns_;
        for (int near = std::max(row - 1, 0); near < std::min(row + 2, rows_); ++near) {
            for (const int side : {-1, 0, 1}) {
                const int column = index % columns_ + side;
                if (span_ < 360 && (column < 0 || column >= columns_)) {
                    continue;
                }
                const float other = heights[near * columns_ + (column + columns_) % columns_];
                const bool earlier = near < row || (near == row && side < 0);
                if (other > heights[index] || (other == heights[index] && earlier)) {
                    return false;
                }
            }
        }
        return true;
    };
    std::vector<int> found;
    for (int index = 0; index < points(); ++index) {
        if (heights[index] > least && is_peak(index)) {
            found.push_back(index);
        }
    }
    return found;
}

Vector Sky::wave(Direction direction) const
{
    const auto response = array_.steering(direction.azimuth, direction.elevation);
    return Eigen::Map<const Vector>(response.data(), array_.elements()).normalized();
}

// A level array sees only the horizontal part of a direction, so its freedoms are the two
// components of that part. Angles would leave it no slope at the horizon or at the zenith.
Matrix Sky::slopes(Direction direction, const Vector& wave) const
{
    const Complex around = std::polar(1.0, direction.azimuth * degree);
    const Complex up = std::polar(1.0, direction.elevation * degree);
    Matrix slopes(wave.size(), freedoms());
    for (Index m = 0; m < wave.size(); ++m) {
        const auto& [x, y, z] = array_.positions()[m];
        const double ahead = x * around.imag() + y * around.real();
        slopes(m, 0) = (x * around.real() - y * around.imag()) * (rows_ > 1 ? 1 : up.real());
        if (rows_ > 1) {
            slopes(m, 1) = level_ ? -ahead : z * up.real() - ahead * up.imag();
        }
    }
    for (auto slope : slopes.colwise()) {
        slope = Complex(0, 2 * pi) * wave.array() * (slope.array() - slope.mean());
    }
    if (array_.is_measured()) {
        constexpr double small = 1e-3;   // radians
        constexpr double deepest = 1e-6; // a null has no logarithm
        const auto here = array_.pattern_gains(direction.azimuth, direction.elevation);
        for (int k = 0; k < freedoms(); ++k) {
            const Direction next = moved(direction, small * RealVector::Unit(freedoms(), k));
            const auto there = array_.pattern_gains(next.azimuth, next.elevation);
            for (Index m = 0; m < wave.size(); ++m) {
                slopes(m, k) += wave[m] * (there[m] - here[m]) / small * std::conj(here[m]) /
                                (std::norm(here[m]) + deepest);
            }
            slopes.col(k) -= wave * wave.dot(slopes.col(k)) / wave.squaredNorm();
        }
    }
    return slopes;
}

Direction Sky::moved(Direction direction, const Eigen::Ref<const RealVector>& step) const
{
    const double longest = (rows_ > 1 ? rise_ : this->step()) * degree;
    const double shrink = longest / std::max(step.norm(), longest);
    const double aside = shrink * step[0];
    if (rows_ == 1) {
        return {direction.azimuth + aside / degree, direction.elevation};
    }
    const double upward = shrink * step[1];
    const Complex up = std::polar(1.0, direction.elevation * degree);
    const double ahead = up.real() - upward * (level_ ? 1 : up.imag());
    const double flat_part = std::hypot(ahead, aside);
    const double elevation = level_ ? std::acos(std::min(flat_part, 1.0))
                                    : std::atan2(up.imag() + upward * up.real(), flat_part);
    return {direction.azimuth + std::atan2(aside, ahead) / degree, elevation / degree};
}

bool Sky::is_barred(Direction direction, double way) const
{
    return level_ && direction.elevation <= 0 && way < 0;
}

Direction Sky::folded(Direction direction) const
{
    const double past = std::fmod(std::remainder(direction.azimuth - first_, 360) + 360, 360);
    return {array_.bearing(first_ + (past > span_ ? 360 - past : past)), direction.elevation};
}

} // namespace gr::rjio::kernel

std::pair<double, double> gr::rjio::azimuth_range(const Array& array)
{
    using namespace kernel;
    const Eigen::Matrix3d spread = spread_of(array);
    const Complex stretch(spread(1, 1) - spread(0, 0), 2 * spread(0, 1));
    if (!is_flat((spread(0, 0) + spread(1, 1) - std::abs(stretch)) / 2, spread)) {
        return {0, 360};
    }
    const double heading = array.heading().value_or(0);
    const bool upright = is_flat(spread(0, 0) + spread(1, 1), spread);
    const double axis = upright ? 90 : std::arg(stretch) / 2 / degree - heading;
    // The half that holds boresight or, for a line that nearly points there, the right half.
    const double along = std::remainder(std::round(axis * 1e6) / 1e6 + 45, 180) - 45;
    const double first = heading + (along >= 45 ? along - 180 : along);
    for (const double behind : {225, 270, 315}) { // a pattern can tell the back from the front
        if (array.pattern_error(first + behind)) {
            return {0, 360};
        }
    }
    return {first, first + 180};
}
