// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/identity/bearing.h"

#include "algorithms/auto/identity/sighting.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// The variance of each element's response in an array that has not been measured.
constexpr double usual_misfit = 0.05;
/// A turn of phase across the band, in radians, under which the response counts as flat.
constexpr double slight = 0.02;

} // namespace

Bearing::Bearing(const Grid& grid, const Aim& aim, double stretch)
    : grid_(grid), aim_(aim), stretch_(stretch), anchor_(presumed()), azimuth_(aim.looks[0]),
      turning_(RealVector::Zero(aim.elements()))
{
    if (aim.has_look) {
        reach_.emplace(aim, 0);
        turn_to(azimuth_);
    }
}

Matrix Bearing::presumed_doubt() const
{
    const double look = aim_.looks[0];
    const double unknown =
        aim_.has_look ? aim_.array.pattern_error(look, aim_.elevation).value_or(usual_misfit) : 1;
    // An error that is even over the sector has a third of its square.
    const Vector tangent = presumed().cwiseProduct(aim_.phase_slope(look)) * aim_.sector * degree;
    Matrix doubt = outer_product(tangent, tangent) / 3;
    doubt.diagonal().array() += unknown / aim_.elements();
    return doubt;
}

double Bearing::closeness(const Vector& unit) const
{
    if (aim_.look_gains.size() > 0) {
        return std::norm(presumed().dot(unit));
    }
    return reach_ ? reach_->closeness(unit) : 0;
}

void Bearing::anchor_at(const Vector& vector)
{
    anchor_ = vector.normalized();
    if (!reach_) {
        return;
    }
    // A signal that has been followed out of reach keeps its azimuth.
    const Reach::Wave wave = reach_->nearest(anchor_);
    if (aim_.look_gains.size() == 0 &&
        wave.share >= std::norm(aim_.steering(azimuth_).normalized().dot(anchor_))) {
        turn_to(wave.azimuth);
    }
}

void Bearing::follow(const Vector& vector, double rate)
{
    if (!reach_) {
        anchor_ = (anchor_ * anchor_.dot(vector) + rate * outside(anchor_, vector)).normalized();
        return;
    }
    constexpr double longest_step = 2 * degree; // near the end of a line, azimuth hardly shows
    const Vector tangent = outside(anchor_, anchor_.cwiseProduct(turning_));
    const double step = std::clamp((tangent.dot(vector) / anchor_.dot(vector)).imag() /
                                       (tangent.squaredNorm() + 1e-3),
                                   -longest_step, longest_step);
    if (!std::isfinite(step)) {
        return;
    }
    for (Index m = 0; m < anchor_.size(); ++m) {
        anchor_[m] *= std::polar(1.0, turning_[m] * step);
    }
    turn_to(azimuth_ + step / degree);
}

std::optional<double> Bearing::misfit(const Vector& vector) const
{
    if (!reach_) {
        return std::nullopt;
    }
    const Vector wave = aim_.look_gains.size() > 0 ? presumed() : aim_.steering(azimuth_);
    return std::max(1 - std::min(likeness(vector, anchor_), likeness(vector, wave)), 0.0);
}

bool Bearing::out_of_bounds() const
{
    return reach_ && aim_.sector_stated && std::abs(azimuth_ - aim_.looks[0]) > aim_.margin() + 0.5;
}

bool Bearing::is_wide() const
{
    constexpr double alike = 0.9;
    return !is_flat() && std::norm(spread_.column(grid_.margin).mean()) < alike;
}

void Bearing::turn_to(double azimuth)
{
    azimuth_ = azimuth;
    turning_ = aim_.phase_slope(azimuth);
    const double widest = stretch_ * grid_.band_bins() / grid_.size;
    if (grid_.is_flat() || pi * aim_.reach() * widest < slight ||
        std::abs(azimuth - spread_azimuth_) * degree * turning_.cwiseAbs().maxCoeff() * widest <
            slight / 4) {
        return;
    }
    spread_azimuth_ = azimuth;
    const double level = std::cos(aim_.elevation * degree);
    RealVector phases(aim_.elements());
    for (Index m = 0; m < phases.size(); ++m) {
        const Position& place = aim_.array.positions()[m];
        phases[m] = 2 * pi *
                    (level * (place[0] * std::sin(azimuth * degree) +
                              place[1] * std::cos(azimuth * degree)) +
                     std::sin(aim_.elevation * degree) * place[2]);
    }
    const double mean = phases.mean();
    spread_ = Planes(aim_.elements(), grid_.bins);
    offset_ = Planes(1, grid_.bins);
    for (int bin = 0; bin < grid_.bins; ++bin) {
        const double away = stretch_ * (grid_.frequency(bin) - grid_.centre);
        offset_.set(0, bin, Sample(std::polar(1.0, mean * away)));
        for (Index m = 0; m < phases.size(); ++m) {
            spread_.set(m, bin, Sample(std::polar(1.0, (phases[m] - mean) * away)));
        }
    }
}

} // namespace gr::rjio::kernel
