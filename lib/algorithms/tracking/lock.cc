// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/tracking/lock.h"

#include <algorithm>
#include <utility>

namespace gr::rjio::kernel::tracking
{
namespace
{

// A misfit is the share of a unit vector's power that something else leaves unexplained.
/// Noise and small gain steps leave no more than this.
constexpr double exact_misfit = 0.01;
/// What a signal may have moved across a change, and at most after a long pause.
constexpr double brief_misfit = 0.05;
constexpr double pause_misfit = 0.2;
/// Where nothing came or went, the signal can hardly be another. Half is a beam's edge.
constexpr double unbroken_misfit = 0.5;
/// A usual array's errors leave less than this of a source in the sector.
constexpr double trusted_misfit = 0.1;
/// In doubt the steady method passes a source that fits worse still, but it is not worth a lock.
constexpr double greatest_misfit = 0.75;

/// The snapshots after which a pause is long, and a new level is the signal's own.
constexpr double patience = 32768;
/// A signal's level changes by less than this factor from one window to the next.
constexpr double level_step = 4;
/// Nulling an interferer a fifth of a beamwidth away raises the noise by this factor.
constexpr double encounter_noise_gain = 8;
/// An interferer that adds less than this factor to the level cannot carry the lock off.
constexpr double encounter_level_step = 1.5;
constexpr double longest_encounter = 4 * patience;
/// The share of the anchor in each guess.
constexpr double anchor_pull = 0.25;

/// The greater over the lesser.
double ratio(double level, double other)
{
    return std::max(level / other, other / level);
}

double misfit(const Vector& unit, const Vector& other)
{
    return 1 - std::norm(unit.dot(other));
}

/// Scaled up by the share of directions that the sources take, for those fit anything.
double misfit_to_sources(const Window& window, const Vector& unit)
{
    const auto spare = static_cast<double>(window.elements() - window.instant.cols());
    if (window.instant.cols() == 0 || spare == 0) {
        return spare == 0 ? 0 : 1;
    }
    return outside(window.instant, unit).squaredNorm() *
           static_cast<double>(window.elements() - 1) / spare;
}

Vector projected(const Window& window, const Vector& vector)
{
    return (vector - outside(window.instant, vector)).normalized();
}

} // namespace

Lock::Lock(const Aim& aim, int beam)
    : look_(aim.looks[beam]), vector_(unit_wave(aim, look_)), last_seen_(vector_), anchor_(vector_),
      course_(aim, vector_, look_)
{
}

bool Lock::trusted() const
{
    return best_misfit_ < trusted_misfit;
}

bool Lock::stale() const
{
    return unseen_ > (encounter_ ? longest_encounter : patience);
}

double Lock::look(const Aim& aim) const
{
    return look_ + (trusted() && !aim.sector_stated ? course_.travel() : 0);
}

void Lock::start_from(const Aim& aim, const Vector& unit)
{
    vector_ = last_seen_ = anchor_ = unit;
    look_ = look(aim);
    course_ = Course(aim, unit, look_);
    best_misfit_ = 1;
    level_ = seen_ = unseen_ = disputed_ = 0;
    flat_ = encounter_ = out_of_bounds_ = false;
}

double Lock::misfit_to_look(const Aim& aim, const Vector& unit) const
{
    const double centre = look(aim);
    const double offset = nearest_azimuth(aim, unit, centre) - centre;
    return misfit(unit_wave(aim, centre + std::clamp(offset, -aim.sector, aim.sector)), unit);
}

bool Lock::in_sector(const Aim& aim, const Vector& unit) const
{
    constexpr double precision = 0.5; // degrees
    return std::abs(nearest_azimuth(aim, unit, course_.azimuth()) - look(aim)) <
           aim.sector + precision;
}

void Lock::offer(const Vector& unit, bool settled, bool in_force)
{
    const bool agrees = ever_seen() && misfit(unit, vector_) < brief_misfit;
    rival_ = agrees ? Vector() : unit;
    rival_in_force_ = in_force;
    if (agrees && settled && in_force && !encounter_) {
        anchor_ = unit;
    }
}

/// In a restless scene the steady method's vector may be no source's, so a window must show it.
void Lock::consider_rival(const Aim& aim, const Window& window)
{
    const Vector rival = std::exchange(rival_, {});
    if (ever_seen() &&
        (misfit_to_sources(window, rival) > brief_misfit || (trusted() && !stale()))) {
        return;
    }
    const bool uncontested = !ever_seen() || (rival_in_force_ && !trusted());
    const double limit = uncontested ? greatest_misfit
                         : trusted() ? trusted_misfit
                                     : best_misfit_ / 2;
    if (misfit_to_look(aim, rival) < limit) {
        start_from(aim, rival);
    }
}

void Lock::rephase(const Vector& weights)
{
    vector_ *= std::polar(1.0, std::arg(vector_.dot(weights)));
}

void Lock::yield_to_better_fit(const Aim& aim, const Window& window)
{
    const Vector presumed = unit_wave(aim, look_);
    const double limit = std::min(best_misfit_ / 2, pause_misfit);
    if (window.instant.cols() < window.elements() && misfit_to_sources(window, presumed) < limit) {
        start_from(aim, presumed);
    }
}

std::optional<Extraction> Lock::find(const Aim& aim, const Window& window, bool unbroken) const
{
    if (window.sources == 0 || window.instant.cols() == 0) {
        return std::nullopt;
    }
    const double distance = misfit_to_sources(window, vector_);
    if (!window.noise_confirmed && distance > exact_misfit) {
        // The least eigenvalue may be a source's. Then only the waveform can show that the
        // signal has come.
        Extraction found = extract(window, window.elements(), vector_);
        const bool near = misfit(found.vector, vector_) < pause_misfit;
        if (found.flat && near) {
            return found;
        }
        if (!unbroken) {
            return std::nullopt;
        }
    }
    const double after_pause = std::min(brief_misfit + unseen_ / patience / 2, pause_misfit);
    const bool uncrowded = 2 * window.instant.cols() <= window.elements();
    const double at_first = uncrowded ? unbroken_misfit : pause_misfit;
    if (distance > (unbroken ? unbroken_misfit : ever_seen() ? after_pause : at_first)) {
        return std::nullopt;
    }
    Vector guess = projected(window, vector_);
    if (!flat_ && window.instant.cols() > 1) {
        const Vector anchor = turned_towards(aim, course_.azimuth(), anchor_, guess);
        guess = projected(window, guess + anchor_pull * (anchor - guess));
    }
    return extract(window, window.sources, guess);
}

/// A signal that is not where its course leads may have stopped.
std::optional<Extraction> Lock::find_at_rest(const Aim& aim, const Window& window)
{
    Lock stopped = *this;
    stopped.vector_ = last_seen_;
    stopped.course_.stop();
    std::optional<Extraction> found = stopped.find(aim, window, false);
    if (!found || ratio(window.power(found->weights), level_) > level_step) {
        return std::nullopt;
    }
    *this = std::move(stopped);
    encounter_ = false;
    return found;
}

bool Lock::is_same_signal(const Extraction& found, double level, double elapsed)
{
    if (!ever_seen()) {
        return true;
    }
    const bool close = found.weights.squaredNorm() > encounter_noise_gain;
    encounter_ = encounter_ || (close && course_.predictable());
    const double step = ratio(level, level_);
    if (encounter_ ? !close && step < encounter_level_step : step < level_step) {
        return true;
    }
    disputed_ += elapsed;
    if (disputed_ < (encounter_ ? longest_encounter : std::min(seen_, patience))) {
        return false;
    }
    course_.doubt();
    return true;
}

void Lock::move_to(const Aim& aim, const Extraction& found, double level, bool certain)
{
    course_.correct(aim, vector_, found.vector);
    vector_ = last_seen_ = found.vector;
    anchor_ = certain ? vector_ : turned_towards(aim, course_.azimuth(), anchor_, vector_);
    if (!trusted()) {
        best_misfit_ = std::min(best_misfit_, misfit_to_look(aim, vector_));
    }
    level_ = level;
    flat_ = found.flat;
    unseen_ = disputed_ = 0;
    encounter_ = false;
}

std::optional<Extraction> Lock::follow(const Aim& aim, const Window& window, double elapsed,
                                       bool unbroken)
{
    course_.coast(aim, elapsed, vector_);
    unseen_ += elapsed;
    if (rival_.size() > 0) {
        consider_rival(aim, window);
    }
    std::optional<Extraction> found = find(aim, window, unbroken);
    if (!found && ever_seen() && misfit(vector_, last_seen_) > exact_misfit) {
        found = find_at_rest(aim, window);
    }
    if (!found && !trusted()) {
        yield_to_better_fit(aim, window);
        found = ever_seen() ? std::nullopt : find(aim, window, false);
    }
    if (!found) {
        return std::nullopt;
    }
    out_of_bounds_ = aim.sector_stated && !in_sector(aim, found->vector);
    if (out_of_bounds_) {
        return std::nullopt;
    }
    const double level = window.power(found->weights);
    const double watched = std::min(elapsed, window.snapshots());
    if (!is_same_signal(*found, level, watched)) {
        // It is passed, but not followed; unless it is a louder one from where no signal is wanted.
        const bool intruder = level > level_step * level_ &&
                              misfit(found->vector, vector_) > exact_misfit &&
                              !in_sector(aim, found->vector);
        return intruder ? std::nullopt : found;
    }
    if (window.instant.cols() < window.elements()) {
        move_to(aim, *found, level, found->flat || window.instant.cols() == 1);
        seen_ += watched;
    }
    return found;
}

} // namespace gr::rjio::kernel::tracking
