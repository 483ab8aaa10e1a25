// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/text.h"

#include <gnuradio/rjio/array.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

namespace gr::rjio
{
namespace
{

using kernel::refuse;

constexpr double turn = 6.283185307179586477;
constexpr double farthest = 1e6; // wavelengths

void check_elements(long long elements)
{
    if (elements < min_elements || elements > max_elements) {
        refuse("an array has ", min_elements, " to ", max_elements, " elements, not ", elements);
    }
}

void check_positive(const char* name, double value)
{
    if (!std::isfinite(value) || value <= 0) {
        refuse(name, " must be a positive number, not ", value);
    }
}

void scale(std::vector<Position>& positions, double factor)
{
    for (std::size_t element = 0; element < positions.size(); ++element) {
        for (double& coordinate : positions[element]) {
            coordinate *= factor;
            if (!(std::abs(coordinate) <= farthest)) {
                refuse("positions must be finite and within ", farthest, " wavelengths; element ",
                       element, " is at ", coordinate);
            }
        }
    }
}

double on_the_compass(double azimuth)
{
    return std::fmod(std::remainder(azimuth, 360) + 360, 360);
}

std::optional<double> checked_heading(std::optional<double> heading)
{
    if (heading && !std::isfinite(*heading)) {
        refuse("heading must be a finite bearing in degrees, not ", *heading);
    }
    return heading && (*heading < 0 || *heading >= 360) ? on_the_compass(*heading) : heading;
}

void turn_clockwise(std::vector<Position>& positions, double degrees)
{
    const std::complex<double> rotation = std::polar(1.0, -degrees * turn / 360);
    for (Position& position : positions) {
        const auto turned = std::complex<double>(position[0], position[1]) * rotation;
        position = {turned.real(), turned.imag(), position[2]};
    }
}

/// The direction in which a line's element numbers rise.
Position axis_of(const std::string& convention)
{
    static const std::map<std::string, Position> axes{
        {"rjio", {1, 0, 0}},     {"pysdr", {1, 0, 0}},   {"arlpy", {1, 0, 0}},
        {"doatools", {1, 0, 0}}, {"kraken", {-1, 0, 0}}, {"gr-doa", {0, 1, 0}},
        {"pyargus", {0, 1, 0}},  {"paper", {0, -1, 0}}};
    const auto found = axes.find(convention);
    if (found == axes.end()) {
        std::vector<std::string> names;
        names.reserve(axes.size());
        for (const auto& entry : axes) {
            names.push_back(entry.first);
        }
        refuse("convention '", convention, "' is not one of ", kernel::joined(names));
    }
    return found->second;
}

} // namespace

Array::Array(std::vector<Position> positions, const ArrayOptions& options)
    : positions_(std::move(positions)), frequency_(options.frequency), speed_(options.speed),
      heading_(checked_heading(options.heading))
{
    check_elements(static_cast<long long>(positions_.size()));
    check_positive("speed", speed_);
    if (frequency_) {
        check_positive("frequency", *frequency_);
    } else if (speed_ != speed_of_light) {
        refuse("speed has no meaning for an array in wavelengths; give the array in metres, "
               "with its frequency");
    }
    scale(positions_, (frequency_ ? *frequency_ / speed_ : 1) * (options.mirrored ? -1 : 1));
    if (heading_) {
        turn_clockwise(positions_, *heading_);
    }
    if (std::equal(positions_.begin() + 1, positions_.end(), positions_.begin())) {
        refuse("positions must differ; every element is at the same place");
    }
    if (!options.order.empty()) {
        std::vector<int> natural(positions_.size());
        std::iota(natural.begin(), natural.end(), 0);
        if (!std::is_permutation(natural.begin(), natural.end(), options.order.begin(),
                                 options.order.end())) {
            refuse("order must name each of the elements 0 to ", elements() - 1, " once");
        }
        positions_ = subset(options.order).positions_;
    }
}

std::vector<std::complex<double>> Array::steering(double azimuth, double elevation) const
{
    const double across = std::remainder(azimuth, 360) * turn / 360;
    const double up = std::remainder(elevation, 360) * turn / 360;
    const Position direction{std::sin(across) * std::cos(up), std::cos(across) * std::cos(up),
                             std::sin(up)};
    std::vector<std::complex<double>> response = pattern_gains(azimuth, elevation);
    for (std::size_t m = 0; m < response.size(); ++m) {
        const Position& position = positions_[m];
        const double path =
            std::inner_product(position.begin(), position.end(), direction.begin(), 0.0);
        response[m] *= std::polar(1.0, turn * path);
    }
    return response;
}

double Array::bearing(double azimuth) const
{
    return heading_ ? on_the_compass(azimuth) : azimuth;
}

Array Array::at_frequency(double frequency) const
{
    check_positive("frequency", frequency);
    if (!frequency_) {
        refuse("frequency has no meaning for an array in wavelengths; give the array in metres, "
               "with its frequency");
    }
    Array retuned = *this;
    scale(retuned.positions_, frequency / *frequency_);
    retuned.frequency_ = frequency;
    return retuned;
}

Array Array::subset(const std::vector<int>& channels) const
{
    Array part = *this;
    part.positions_.clear();
    part.pattern_channels_.clear();
    for (const int channel : channels) {
        part.positions_.push_back(positions_.at(channel));
        if (pattern_) {
            part.pattern_channels_.push_back(pattern_channels_[channel]);
        }
    }
    return part;
}

Array Array::restore(std::vector<Position> wavelengths, std::optional<double> frequency,
                     double speed, std::optional<double> heading)
{
    Array array(std::move(wavelengths));
    if (frequency) {
        check_positive("frequency", *frequency);
    }
    check_positive("speed", speed);
    array.frequency_ = frequency;
    array.speed_ = speed;
    array.heading_ = checked_heading(heading);
    return array;
}

Array ula(int elements, double spacing, const ArrayOptions& options, const std::string& convention)
{
    check_elements(elements);
    check_positive("spacing", spacing);
    const Position axis = axis_of(convention);
    std::vector<Position> positions(elements);
    for (int m = 0; m < elements; ++m) {
        positions[m] = {m * spacing * axis[0], m * spacing * axis[1], 0};
    }
    return Array(positions, options);
}

Array uca(int elements, double radius, const ArrayOptions& options, const std::string& convention)
{
    check_elements(elements);
    check_positive("radius", radius);
    if (convention != "rjio" && convention != "kraken") {
        refuse("a circle's convention is rjio or kraken, not '", convention, "'");
    }
    const double step = (convention == "kraken" ? -turn : turn) / elements;
    std::vector<Position> positions(elements);
    for (int m = 0; m < elements; ++m) {
        positions[m] = {radius * std::sin(m * step), radius * std::cos(m * step), 0};
    }
    return Array(positions, options);
}

} // namespace gr::rjio
