// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/identity/presence.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// Against the level. A fainter output is mostly leaks, and a louder one holds an intruder.
constexpr double faintest = 0.04;
constexpr double loudest = 4;
/// Under this many times the noise, an output's correlations are mostly the noise's.
constexpr double audible = 2.5;
/// Nulling an interferer a fifth of a beamwidth away raises the noise by this factor.
constexpr double close = 8;

} // namespace

bool Presence::seems_on(double power) const
{
    return power > faintest * level_;
}

/// An interferer that crosses the signal first costs noise to null, and then adds to the output. It
/// would carry the response off with it, so nothing is learnt until both have passed.
bool Presence::is_hidden(double noise_gain, double duration)
{
    // Weights that cancel their own signal have a high gain too, but it does not creep up.
    const bool near = 4 * usual_noise_gain_ > close - 2 &&
                      noise_gain > std::max(close - 2, 2 * usual_noise_gain_);
    const bool goes_on =
        encounter_ > 0 && (2 * noise_gain > close || 2 * power_ > loudest * level_);
    usual_noise_gain_ +=
        (noise_gain - usual_noise_gain_) * duration / (std::min(heard_, 2 * patience) + duration);
    encounter_ = (near || goes_on) && encounter_ < patience ? encounter_ + duration : 0;
    return encounter_ > 0;
}

bool Presence::observe(double power, double noise, double noise_bound, double noise_gain,
                       double duration)
{
    power_ = power;
    const bool young = heard_ < patience / 8;
    if (!young && is_hidden(noise_gain, duration)) {
        return false;
    }
    usual_noise_gain_ = young ? noise_gain : usual_noise_gain_;
    // The longer the signal has been heard, the more slowly its level may move.
    const double rate = std::min(duration / std::min(heard_ + duration, patience / 4), 1.0);
    const bool on = seems_on(power);
    const bool usual =
        on && (young || power < loudest * level_) && power > audible * noise * noise_gain;
    if (!on) {
        // A pause leaves only noise. Anything more may be the signal, once free of leaks.
        const bool paused = !young && power < audible * noise_bound * noise_gain;
        const double fall = paused ? 2 * patience : std::min(4 * heard_, patience / 8) + 1;
        level_ *= 1 - std::min(duration / fall, 0.5);
    } else if (young || usual) {
        level_ += rate * (power - level_);
    } else {
        level_ += rate / loudest * (std::min(power, loudest * level_) - level_);
    }
    heard_ += usual ? duration : 0;
    unheard_ = usual ? 0 : unheard_ + duration;
    return usual;
}

} // namespace gr::rjio::kernel
