// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/auto/identity/presence.h"
#include "algorithms/auto/identity/sighting.h"

namespace gr::rjio::kernel
{

/// With no look: whether power that the beam lacks is another source's, and whether that source
/// displaces the signal. It must stay the stronger for as long as the signal has been heard.
class Rivalry
{
public:
    struct Block {
        /// Powers: in the beam, outside it beyond the noise, and the noise at one element.
        double output;
        double missed;
        double noise;
        /// The share of the vector that changes in 1,024 snapshots.
        double change;
        int snapshots;
    };

    /// Takes every block. What the output suddenly lacks of a fading signal is that signal.
    /// `level` is its usual power, or 0 until it is established.
    bool has_swung(const Block& block, double level);
    /// Takes every sighting, with the signal's vector. `now` is in snapshots.
    bool displaces(const Sighting& sighting, const Vector& vector, const Presence& presence,
                   double now);

private:
    /// The power of the other sources, and the most that the vector has lately changed.
    double others_ = 0;
    double change_ = 0;
    /// Snapshots since the signal was established.
    double age_ = 0;
    /// Since when a stronger source has been sighted; negative if none is.
    double outdone_since_ = -1;
};

} // namespace gr::rjio::kernel
