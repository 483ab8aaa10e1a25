// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/auto/identity/bearing.h"
#include "algorithms/auto/identity/presence.h"
#include "algorithms/auto/identity/sighting.h"

namespace gr::rjio::kernel
{

/// The signal that a beam has in hand.
struct Incumbent {
    const Vector& vector;
    /// Those that last received it.
    const Vector& weights;
    const Presence& presence;
    const Bearing& bearing;
    /// The receivers' noise at one element, at most.
    double noise;
    /// The track is in such doubt that it may no longer be on the signal.
    bool adrift;
};

/// Decides whether a sighting of another source displaces the signal in hand. Nulling the wanted
/// signal costs more than passing another, so it stays unless it has gone, or the rival is plainly
/// the one that the user meant.
class Rivalry
{
public:
    /// The signal in hand has been seen to fit the look this well.
    void note_fit(double closeness) { fit_ = std::max(fit_, closeness); }
    /// Takes every sighting. `now` is in snapshots.
    void watch(const Sighting& sighting, const Incumbent& incumbent, double now);
    bool displaces(const Sighting& sighting, const Incumbent& incumbent, double now);

private:
    bool is_nearer(const Sighting& sighting, const Incumbent& incumbent);

    double fit_ = 0;
    /// Since when a stronger source has been sighted; negative if none is.
    /// The most that the beam's own signal has been sighted at.
    double sighted_power_ = 0;
    double outdone_since_ = -1;
    /// The sightings have led without a jump from the signal in hand to the last one.
    bool unrivalled_ = true;
    Vector last_;
};

} // namespace gr::rjio::kernel
