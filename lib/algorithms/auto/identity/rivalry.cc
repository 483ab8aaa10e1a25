// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/identity/rivalry.h"

namespace gr::rjio::kernel
{
namespace
{

/// Vectors that share this much may be one source that has moved.
constexpr double near = 0.5;
/// A rival must fit the look better, or be stronger, by these factors.
constexpr double closer = 1.15;
constexpr double stronger = 1.5;
/// A ratio of powers that leaves no doubt.
constexpr double decisive = 10;
/// In a crowd a sighting is often no source at all, so the weights must be rejecting it.
constexpr double rejected = 0.3;

/// With no regard to each channel's gain.
Vector phases_of(const Vector& vector)
{
    return vector.array() / (vector.array().abs() + 1e-30);
}

} // namespace

void Rivalry::watch(const Sighting& sighting, const Incumbent& incumbent, double now)
{
    const double shared = likeness(sighting.vector, incumbent.vector);
    const double level = incumbent.presence.level();
    const bool drifted = last_.size() > 0 && likeness(sighting.vector, last_) > near;
    unrivalled_ = shared > near || (unrivalled_ && (drifted || incumbent.presence.unheard() > 0));
    last_ = sighting.vector;
    sighted_power_ =
        shared > same_source ? std::max(sighting.power, sighted_power_) : sighted_power_;
    const bool outdone = shared < same_source && sighting.power > stronger * level;
    outdone_since_ = !outdone ? -1 : outdone_since_ < 0 ? now : outdone_since_;
}

bool Rivalry::displaces(const Sighting& sighting, const Incumbent& incumbent, double now)
{
    const Presence& presence = incumbent.presence;
    if (incumbent.bearing.aim().has_look) {
        return is_nearer(sighting, incumbent);
    }
    // The strongest source has been this one all along, so the beam has lost it in a fade.
    if (unrivalled_ && std::min(sighting.power, sighted_power_) > decisive * presence.power()) {
        return true;
    }
    const double outdone = outdone_since_ < 0 ? 0 : now - outdone_since_;
    return std::max(outdone, presence.unheard() / 2) >
           std::min(presence.heard() - outdone, 2 * Presence::patience);
}

bool Rivalry::is_nearer(const Sighting& sighting, const Incumbent& incumbent)
{
    const Presence& presence = incumbent.presence;
    const Vector rival = sighting.vector.normalized();
    const double closeness = incumbent.bearing.closeness(rival);
    fit_ = incumbent.adrift ? 0 : fit_;
    note_fit(incumbent.bearing.closeness(incumbent.vector.normalized()));
    // What the last weights pass is no rival, but another view of the same signal.
    const double passed = std::norm(incumbent.weights.dot(rival));
    if (presence.unheard() > std::min(presence.heard(), Presence::patience) &&
        (passed > near || likeness(rival, incumbent.vector) > near ||
         likeness(phases_of(rival), phases_of(incumbent.vector)) > same_source ||
         closer * fit_ < same_source)) {
        return true;
    }
    // Weights that cancel their own signal leave an output that is hardly over the noise.
    const double sinr = presence.level() / (incumbent.noise + 1e-300);
    if (sinr < decisive && sighting.sinr > decisive * std::max(sinr, 1.0) && closeness > near) {
        return true;
    }
    if (std::isnan(sighting.sinr)) {
        return closeness > closer * fit_ && passed < rejected;
    }
    // Where nothing fits the look well, the whole record is the better judge.
    const bool doubtful = sighting.clear && closer * fit_ < same_source;
    if (doubtful && passed < rejected && sinr > decisive && sighting.sinr > stronger) {
        return true;
    }
    return sighting.sinr > decisive && passed < near && (doubtful || closeness > closer * fit_);
}

} // namespace gr::rjio::kernel
