// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/identity/rivalry.h"

namespace gr::rjio::kernel
{

namespace
{

/// A vector that changes by this share in 1,024 snapshots is fading.
constexpr double fading = 1e-3;

} // namespace

bool Rivalry::has_swung(const Block& block, double level)
{
    const double rate = std::min(2 * block.snapshots / Presence::patience, 1.0);
    // A signal that has hardly been heard has no claim against whatever is stronger.
    age_ = level > 0 ? age_ + block.snapshots : 0;
    const double usual = block.noise + (age_ < Presence::patience / 4 ? 0 : others_);
    change_ = std::max(change_ * (1 - rate), block.change);
    if (change_ > fading && 2 * block.output < level &&
        block.missed > std::max(block.output, 3 * usual)) {
        return true;
    }
    // The beam's own lag comes and goes, but another source stays.
    if (level == 0 || block.missed < others_) {
        others_ = (block.missed + others_) / 2;
    } else {
        others_ += rate * (std::min(block.missed, 8 * (block.noise + others_)) - others_);
    }
    return false;
}

bool Rivalry::displaces(const Sighting& sighting, const Vector& vector, const Presence& presence,
                        double now)
{
    constexpr double stronger = 1.5;
    const bool is_outdone = likeness(sighting.vector, vector) < same_source &&
                            sighting.power > stronger * presence.level();
    outdone_since_ = !is_outdone ? -1 : outdone_since_ < 0 ? now : outdone_since_;
    const double outdone = is_outdone ? now - outdone_since_ : 0;
    // The record blurs a fading signal, which then seems to be another.
    const bool fades_alone = change_ > fading && 4 * others_ < presence.level();
    return sighting.present && !fades_alone &&
           std::max(outdone, presence.unheard() / 2) >
               std::min(presence.heard() - outdone, 2 * Presence::patience);
}

} // namespace gr::rjio::kernel
