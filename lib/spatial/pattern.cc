// SPDX-License-Identifier: GPL-3.0-or-later
// An array's measured pattern, between the points of its grid and beyond them.
#include "core/text.h"

#include <gnuradio/rjio/array.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::rjio
{
namespace
{

using Complex = std::complex<double>;
using kernel::refuse;

// Past the grid's edge a pattern holds for this far, and has faded away at three times as far.
constexpr double elevation_held = 15;   // degrees
constexpr double frequency_held = 0.05; // a share of the frequency

/// The points along one axis of the grid that make up a value, and their weights.
struct Stencil {
    int first = 0;
    int size = 1;
    std::array<double, 4> weights{1};
    int nearest = 0;
    double past_edge = 0;
};

/// Lagrange's polynomial through the nearest `size` nodes.
Stencil stencil_among(const std::vector<double>& nodes, double value, int size)
{
    Stencil stencil;
    const auto count = static_cast<int>(nodes.size());
    const double inside = std::clamp(value, nodes.front(), nodes.back());
    const auto above =
        static_cast<int>(std::upper_bound(nodes.begin(), nodes.end(), inside) - nodes.begin());
    stencil.size = std::min(size, count);
    stencil.first = std::clamp(above - stencil.size / 2, 0, count - stencil.size);
    stencil.nearest =
        above < count && nodes[above] - inside < inside - nodes[above - 1] ? above : above - 1;
    stencil.past_edge = std::abs(value - inside);
    const double* near = &nodes[stencil.first];
    for (int k = 0; k < stencil.size; ++k) {
        stencil.weights[k] = 1;
        for (int other = 0; other < stencil.size; ++other) {
            stencil.weights[k] *= other == k ? 1 : (inside - near[other]) / (near[k] - near[other]);
        }
    }
    return stencil;
}

/// Its indices are not negative, and are still to be wrapped.
Stencil stencil_round(int count, double azimuth)
{
    static const std::vector<double> nodes{-1, 0, 1, 2};
    const double place = (std::remainder(azimuth, 360) / 360 + 2) * count;
    Stencil stencil = stencil_among(nodes, place - std::floor(place), 4);
    stencil.first = static_cast<int>(place) - 1;
    stencil.nearest += stencil.first;
    return stencil;
}

/// Where a direction and a frequency lie in the grid.
struct Place {
    Place(const Pattern& pattern, const Array& array, double azimuth, double elevation)
        : columns(pattern.azimuths), rows(static_cast<int>(pattern.elevations.size()))
    {
        elevation = std::remainder(elevation, 360);
        if (std::abs(elevation) > 90) { // over the top
            elevation = std::copysign(180, elevation) - elevation;
            azimuth += 180;
        }
        around = stencil_round(columns, azimuth - array.heading().value_or(0));
        up = stencil_among(pattern.elevations, elevation, 4);
        remoteness = up.past_edge / elevation_held;
        if (const auto frequency = array.frequency()) {
            // Measured frequencies may be few and uneven, and a higher order would ring.
            along = stencil_among(pattern.frequencies, *frequency, 2);
            const double edge = pattern.frequencies[along.nearest];
            remoteness = std::max(remoteness, along.past_edge / edge / frequency_held);
        }
    }

    std::size_t point(int layer, int row, int column) const
    {
        return (static_cast<std::size_t>(layer) * rows + row) * columns + column % columns;
    }

    int columns;
    int rows;
    Stencil around;
    Stencil up;
    Stencil along;
    double remoteness; // up to 1, the pattern holds
};

void check_direction(double azimuth, double elevation)
{
    if (!std::isfinite(azimuth) || !std::isfinite(elevation)) {
        refuse("azimuth and elevation must be finite, not ", azimuth, " and ", elevation);
    }
}

void check_axis(const char* name, const std::vector<double>& nodes, double least, double most)
{
    const auto inside = [&](double node) { return node >= least && node <= most; };
    if (nodes.empty() || !std::all_of(nodes.begin(), nodes.end(), inside) ||
        std::adjacent_find(nodes.begin(), nodes.end(), std::greater_equal<>()) != nodes.end()) {
        refuse("a pattern's ", name, " must rise, between ", least, " and ", most);
    }
}

void check_pattern(const Pattern& pattern, const Array& array)
{
    constexpr double largest = 1e15;
    check_axis("elevations", pattern.elevations, -90, 90);
    if (array.frequency()) {
        check_axis("frequencies", pattern.frequencies, 1 / largest, largest);
    } else if (!pattern.frequencies.empty()) {
        refuse("a pattern has no frequencies if its array is in wavelengths");
    }
    const std::size_t points = std::max<std::size_t>(pattern.frequencies.size(), 1) *
                               pattern.elevations.size() * std::max(pattern.azimuths, 0);
    const auto elements = static_cast<std::size_t>(array.elements());
    if (points == 0 || pattern.errors.size() != points ||
        pattern.gains.size() != points * elements || pattern.beyond.size() != elements) {
        refuse("a pattern needs an error and ", elements, " gains at each of its ", points,
               " points, and ", elements, " gains beyond them");
    }
    const auto all_finite = [&](const auto& values) {
        return std::all_of(values.begin(), values.end(),
                           [&](auto value) { return std::abs(value) <= largest; });
    };
    if (!all_finite(pattern.gains) || !all_finite(pattern.errors) || !all_finite(pattern.beyond)) {
        refuse("a pattern's gains and errors must be finite");
    }
}

} // namespace

Array Array::with_pattern(Pattern pattern) const
{
    check_pattern(pattern, *this);
    Array measured = *this;
    measured.pattern_ = std::make_shared<const Pattern>(std::move(pattern));
    measured.pattern_channels_.resize(positions_.size());
    std::iota(measured.pattern_channels_.begin(), measured.pattern_channels_.end(), 0);
    return measured;
}

std::optional<Pattern> Array::pattern() const
{
    if (!pattern_) {
        return std::nullopt;
    }
    const auto ours = [&](const std::vector<Complex>& all) {
        std::vector<Complex> kept;
        for (std::size_t first = 0; first < all.size(); first += pattern_->beyond.size()) {
            for (const int channel : pattern_channels_) {
                kept.push_back(all[first + channel]);
            }
        }
        return kept;
    };
    return Pattern{pattern_->azimuths,    pattern_->elevations, pattern_->frequencies,
                   ours(pattern_->gains), pattern_->errors,     ours(pattern_->beyond)};
}

std::vector<Complex> Array::pattern_gains(double azimuth, double elevation) const
{
    check_direction(azimuth, elevation);
    std::vector<Complex> gains(positions_.size(), pattern_ ? 0 : 1);
    if (!pattern_) {
        return gains;
    }
    const auto add = [&](double weight, const Complex* row) {
        for (std::size_t m = 0; m < gains.size(); ++m) {
            gains[m] += weight * row[pattern_channels_[m]];
        }
    };
    const Place at(*pattern_, *this, azimuth, elevation);
    const double faded = std::clamp((at.remoteness - 1) / 2, 0.0, 1.0);
    add(faded, pattern_->beyond.data());
    for (int f = 0; f < at.along.size; ++f) {
        for (int e = 0; e < at.up.size; ++e) {
            for (int a = 0; a < at.around.size; ++a) {
                const auto point =
                    at.point(at.along.first + f, at.up.first + e, at.around.first + a);
                add((1 - faded) * at.along.weights[f] * at.up.weights[e] * at.around.weights[a],
                    &pattern_->gains[point * pattern_->beyond.size()]);
            }
        }
    }
    double power = 0;
    for (const Complex gain : gains) {
        power += std::norm(gain) / elements();
    }
    for (Complex& gain : gains) {
        gain = power > 0 ? gain / std::sqrt(power) : 1; // every channel of a subset may be deaf
    }
    return gains;
}

std::optional<double> Array::pattern_error(double azimuth, double elevation) const
{
    check_direction(azimuth, elevation);
    if (!pattern_) {
        return std::nullopt;
    }
    const Place at(*pattern_, *this, azimuth, elevation);
    const auto point_in = [&](int layer) {
        return at.point(layer, at.up.nearest, at.around.nearest);
    };
    double error = pattern_->errors[point_in(at.along.nearest)];
    if (error < 0 || at.remoteness > 1) {
        return std::nullopt;
    }
    // Nothing was left out away from the measured elevations and frequencies, so guess there:
    // -20 dB where the pattern is about to fade, and between two frequencies a share of their
    // difference.
    error += 0.01 * at.remoteness * at.remoteness;
    if (at.along.size == 2) {
        const double between = std::pow(at.along.weights[0] * at.along.weights[1], 2);
        const std::size_t width = pattern_->beyond.size();
        const Complex* low = &pattern_->gains[point_in(at.along.first) * width];
        const Complex* high = &pattern_->gains[point_in(at.along.first + 1) * width];
        for (const int channel : pattern_channels_) {
            error += between * std::norm(high[channel] - low[channel]) / elements();
        }
    }
    return error;
}

} // namespace gr::rjio
