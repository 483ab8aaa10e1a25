// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/tracking/course.h"

#include <algorithm>

namespace gr::rjio::kernel::tracking
{
namespace
{

/// The rate and the surprise are means over this many snapshots.
constexpr double smoothing = 16384;
/// The rate is not known well enough to coast for longer.
constexpr double longest_coast = 8 * smoothing;
/// The vectors of a window differ by less than this through noise, and by more through fading.
constexpr double usual_surprise = 1e-3;
/// The first sightings move the vector because it was a guess.
constexpr double settling = 4096;
constexpr double usual_hop = 1024;
/// Radians a snapshot, as a root mean square over the elements: a tenth in the steady memory.
constexpr double least_phase_rate = 0.1 / 32768;

Vector turned(const Vector& vector, const RealVector& slope, double radians)
{
    Vector result = vector;
    for (Index m = 0; m < result.size(); ++m) {
        result[m] *= std::polar(1.0, slope[m] * radians);
    }
    return result;
}

/// One Gauss-Newton step, in radians, towards the best match.
double turn_towards(const RealVector& slope, const Vector& vector, const Vector& target)
{
    constexpr double widest = 0.1; // near a line's end the slope vanishes
    Vector terms = vector.conjugate().cwiseProduct(target);
    terms *= std::polar(1.0, -std::arg(terms.sum()));
    const RealVector sizes = terms.cwiseAbs2().cwiseSqrt();
    const RealVector centred = slope.array() - slope.dot(sizes) / std::max(sizes.sum(), 1e-9);
    const double curvature = std::max(centred.cwiseAbs2().dot(sizes), 1e-9);
    return std::clamp(centred.dot(terms.imag()) / curvature, -widest, widest);
}

} // namespace

Vector unit_wave(const Aim& aim, double azimuth)
{
    const Vector wave = aim.steering(azimuth);
    return (aim.look_gains.size() == 0 ? wave : wave.cwiseProduct(aim.look_gains)).normalized();
}

double nearest_azimuth(const Aim& aim, const Vector& vector, double azimuth)
{
    constexpr int most_steps = 6;
    constexpr double close = 0.2; // degrees; the step after such a one is far smaller
    for (int step = 0; step < most_steps; ++step) {
        const double turn =
            turn_towards(aim.phase_slope(azimuth), unit_wave(aim, azimuth), vector) / degree;
        azimuth += turn;
        if (std::abs(turn) < close) {
            break;
        }
    }
    return azimuth;
}

Vector turned_towards(const Aim& aim, double azimuth, const Vector& vector, const Vector& target)
{
    const RealVector slope = aim.phase_slope(azimuth);
    const Vector result = turned(vector, slope, turn_towards(slope, vector, target));
    return result * std::polar(1.0, std::arg(result.dot(target)));
}

Course::Course(const Aim& aim, const Vector& vector, double azimuth)
    : azimuth_(nearest_azimuth(aim, vector, azimuth)), origin_(azimuth_), last_seen_(azimuth_)
{
}

bool Course::predictable() const
{
    return age_ > settling && surprise_ < usual_surprise;
}

void Course::doubt()
{
    surprise_ = 10 * usual_surprise;
}

void Course::stop()
{
    azimuth_ = last_seen_;
    rate_ = 0;
}

void Course::coast(const Aim& aim, double snapshots, Vector& vector)
{
    const double turn = rate_ * std::clamp(longest_coast - unseen_, 0.0, snapshots);
    unseen_ += snapshots;
    if (predictable()) {
        vector = turned(vector, aim.phase_slope(azimuth_), turn * degree);
        azimuth_ += turn;
    }
}

void Course::correct(const Aim& aim, const Vector& expected, const Vector& seen)
{
    const double found = nearest_azimuth(aim, seen, azimuth_);
    if (age_ < settling) {
        origin_ = found;
    } else {
        const double span = std::max(std::min(age_, smoothing), unseen_);
        const double unexplained = predictable() ? 0 : rate_ * unseen_; // it did not coast
        rate_ += (found - azimuth_ - unexplained) / span;
        const double hops = std::max(unseen_ / usual_hop, 1.0);
        const double surprise = (1 - std::norm(expected.dot(seen))) / (hops * hops);
        surprise_ += (surprise - surprise_) * std::min(unseen_, usual_hop) / span;
        const double phase_rate =
            rate_ * degree * aim.phase_slope(found).norm() / std::sqrt(aim.elements());
        moving_ = std::abs(phase_rate) > least_phase_rate;
    }
    azimuth_ = last_seen_ = found;
    age_ += std::min(unseen_, usual_hop);
    unseen_ = 0;
}

} // namespace gr::rjio::kernel::tracking
