// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spatial/aim.h"

namespace gr::rjio::kernel::tracking
{

/// Where a signal is and how fast it turns, judged from its vector. Angles are in degrees.
class Course
{
public:
    /// Starts at rest, at the plane wave near `azimuth` that is most like the unit vector.
    Course(const Aim& aim, const Vector& vector, double azimuth);

    double azimuth() const { return azimuth_; }
    /// Degrees since the start.
    double travel() const { return azimuth_ - origin_; }
    /// Its vector has lately been where it was expected, so it can be followed unseen.
    bool predictable() const;
    void doubt();
    /// Fast enough to smear the steady method's record.
    bool moving() const { return moving_; }
    /// Back at where it was last seen, and at rest.
    void stop();

    /// Turns a vector as the signal will have in this many snapshots.
    void coast(const Aim& aim, double snapshots, Vector& vector);
    /// The signal was expected at one unit vector and has been seen at another.
    void correct(const Aim& aim, const Vector& expected, const Vector& seen);

private:
    double azimuth_;
    double origin_;
    double last_seen_;
    double rate_ = 0;     // degrees a snapshot
    double surprise_ = 0; // the mean share of a seen vector that was not expected
    double unseen_ = 0;   // snapshots
    double age_ = 0;
    bool moving_ = false;
};

/// The unit plane wave, with the aim's look gains.
Vector unit_wave(const Aim& aim, double azimuth);
/// The azimuth of the plane wave most like a vector, climbing from this one.
double nearest_azimuth(const Aim& aim, const Vector& vector, double azimuth);
/// A unit vector turned in azimuth, and then in phase, to match another as well as it can.
Vector turned_towards(const Aim& aim, double azimuth, const Vector& vector, const Vector& target);

} // namespace gr::rjio::kernel::tracking
