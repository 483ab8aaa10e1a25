// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/tracking/follower.h"

#include <algorithm>
#include <utility>

namespace gr::rjio::kernel::tracking
{
namespace
{

// The evidence is a cumulative sum of the tracker's advantage, less a margin, in dB.
constexpr double margin_to_take_over = 0.75;
constexpr double margin_to_stay = 0.25;
/// As from 4 dB over one usual window.
constexpr double enough_evidence = 4096;
/// With no advantage, the steady weights return after 65,536 snapshots.
constexpr double most_evidence = 65536 * margin_to_stay;
/// A pause says little about the next packet, so it wears the evidence down this much slower.
constexpr double pause_discount = 1.0 / 16;

/// Short blocks, and the noise, hide up to half of an echo's coherence with the signal.
constexpr double mostly_echo = 0.3;

/// A signal that is not found may yet be there. Loading by this share of its level keeps it.
constexpr double caution = 0.3;

/// The share of a gain's offset that goes with each block: too little to count as an error.
constexpr double easing = 0.05;
/// A turn by a thirtieth of a beamwidth leaves this share of a vector unexplained.
constexpr double stray_misfit = 0.003;
/// Motion over two solves leaves four times what it does over one, and chance does not.
constexpr double over_jitter = 3;

/// Weights whose gains for the signal differ by more than this do not serve the same signal.
bool is_comparable(Complex gain)
{
    return std::abs(gain) > 0.5 && std::abs(gain) < 2;
}

} // namespace

void Follower::take_steady(const Vector& weights, const Vector& wanted, bool settled)
{
    steady_ = weights;
    const Vector before = std::exchange(steady_wanted_, wanted.normalized());
    if (settled && before.size() > 0) {
        constexpr double solves = 8;
        jitter_ += (1 - std::norm(before.dot(steady_wanted_)) - jitter_) / solves;
    }
    lock_.offer(steady_wanted_, settled, !tracking_);
    if (!tracking_) {
        gain_ /= std::pow(std::abs(gain_), 2 * easing);
    }
}

bool Follower::strayed() const
{
    return steady_wanted_then_.size() == 0 ||
           1 - std::norm(steady_wanted_.dot(steady_wanted_then_)) >
               stray_misfit + over_jitter * jitter_;
}

/// In dB of SINR. The two outputs have the same signal, so their difference holds the
/// interference that the steady weights let through, and the tracker's own chance error.
double Follower::advantage(const Window& window, const Extraction& own)
{
    const Complex steady_gain = own.vector.dot(steady_);
    const Vector steady = steady_ / (std::norm(steady_gain) > 0 ? steady_gain : 1e-9);
    const Vector difference = steady - own.weights;
    if (window.is_slow(own.weights) && window.is_slow(difference)) {
        return 0; // chance cannot be measured
    }
    const double output = window.power(own.weights);
    const double chance = own.chance * output;
    // The signal's own echoes are no interference, and nulling them gains nothing.
    echo_.add(window.history[window.span.end - 1].snapshots, own.weights, difference);
    const double leak = echo_.value() > mostly_echo
                            ? 0
                            : window.power(difference) - window.noise * difference.squaredNorm();
    const double own_error = window.noise * own.weights.squaredNorm() + chance;
    const double steady_error = window.noise * steady.squaredNorm() + std::max(leak - chance, 0.0);
    // No weights do worse than lose the signal, so one bad window cannot outweigh many.
    const double worst = std::max(output, 10 * own_error);
    return 10 * std::log10(std::min(steady_error, worst) / own_error);
}

/// True if the steady output is mostly a source that comes through no mere sidelobe.
bool Follower::steady_passes_a_source(const Window& window) const
{
    constexpr double sidelobe_gain = 0.15;
    constexpr double audible = 4;
    const Vector source = product(window.covariance, steady_).normalized();
    return window.power(steady_) > audible * window.noise * steady_.squaredNorm() &&
           std::norm(steady_.dot(source)) * static_cast<double>(source.size()) > sidelobe_gain;
}

void Follower::weigh(double advantage, double snapshots)
{
    const double margin = tracking_ ? margin_to_stay : margin_to_take_over;
    evidence_ = std::clamp(evidence_ + (advantage - margin) * snapshots, 0.0, most_evidence);
}

/// The factor on new weights with which their output continues that of the old.
Complex Follower::matching_gain(const Window& window, std::int64_t block,
                                const Vector& weights) const
{
    const std::int64_t end = std::min(block + 1, window.span.end);
    const Matrix joint = window.history.covariance({std::max(end - 2, window.span.first), end});
    const Vector heard = product(joint, weights);
    const Complex gain = gain_ * heard.dot(own_) / heard.dot(weights);
    return std::abs(gain - 1.0) < 0.5 ? gain : 1;
}

void Follower::serve(const Aim& aim, const Window& window, const Moment& moment)
{
    steady_wanted_then_ = steady_wanted_;
    if (!tracking_) {
        lock_.rephase(gain_ * steady_);
    }
    const bool unbroken = moment.unbroken && present_;
    const auto found = lock_.follow(aim, window, moment.elapsed, unbroken);
    const Extraction own =
        found ? *found
              : Extraction{lock_.vector(),
                           window.distortionless(lock_.vector(), caution * lock_.level()),
                           Vector::Zero(aim.elements())};
    const double length = std::sqrt(aim.elements());
    const double offset =
        static_cast<double>(moment.block - window.span.first) - (window.span.size() - 1) / 2.0;
    const Vector weights = (own.weights + offset * own.slope) / length;

    // A signal under the noise is never seen, and cannot be cancelled either.
    const bool faint = !lock_.ever_seen() && window.sources + 2 <= window.elements() &&
                       !steady_passes_a_source(window);
    const bool measurable = found ? found->flat || window.sources < window.elements() : faint;
    const double watched = std::min(moment.elapsed, window.snapshots());
    if (lock_.out_of_bounds()) {
        evidence_ = 0;
    } else if (measurable) {
        const double gained = advantage(window, own);
        // Where nothing changes, the steady method knows better: it has more data and a model.
        weigh(moment.unusual || tracking_ ? gained : std::min(gained, 0.0), watched);
    } else {
        weigh(0, watched * (lock_.stale() ? 1 : pause_discount));
    }

    served_ = own.vector * length;
    if (tracking_ && evidence_ == 0) {
        stand_down();
    } else if (tracking_) {
        gain_ = unbroken && found ? matching_gain(window, moment.block, weights) : 1;
    } else if (evidence_ >= enough_evidence) {
        tracking_ = true;
        const Complex steady_gain = served_.dot(steady_);
        gain_ = is_comparable(steady_gain) ? gain_ * steady_gain : 1;
    }
    own_ = weights;
    slope_ = own.slope / length;
    ahead_ = moment.blocks;
    present_ = found.has_value();
    able_ = found && found->flat;
    if (found || faint) {
        constexpr double remembered = 8192;
        const double output = window.power(own.weights);
        const double error = window.noise * own.weights.squaredNorm() + own.chance * output;
        heard_ = std::min(heard_ + watched, std::max(remembered, watched));
        capacity_ += (std::log(output / error) - capacity_) * watched / heard_;
    }
}

void Follower::stand_down()
{
    if (tracking_) {
        const Complex steady_gain = served_.dot(steady_);
        gain_ = is_comparable(steady_gain) ? gain_ / steady_gain : 1;
    }
    tracking_ = false;
    evidence_ = 0;
    steady_wanted_then_ = steady_wanted_;
}

void Follower::advance()
{
    if (ahead_ > 0) {
        own_ += slope_;
        --ahead_;
    }
    if (tracking_) {
        gain_ += easing * (1.0 - gain_);
    }
}

void Follower::write(Eigen::Ref<Vector> weights) const
{
    weights = gain_ * (tracking_ ? own_ : steady_);
}

Vector Follower::wanted_vector(const Vector& steady) const
{
    return (tracking_ ? served_ : steady) / std::conj(gain_);
}

void Follower::correct(const Array& array, Status& status) const
{
    status["tracking"] = tracking_;
    // The steady method's figures are means over its memory, which motion smears.
    status["moving"] = moving();
    if (tracking_ || moving()) {
        constexpr double least_sinr = 1e-3;
        status["sinr_db"] = 10 * std::log10(std::max(std::expm1(capacity_), least_sinr));
    }
    if (lock_.ever_seen() && (tracking_ || moving())) {
        status["azimuth"] = array.bearing(std::remainder(lock_.course().azimuth(), 360));
        status["wanted_present"] = !lock_.stale();
    }
}

} // namespace gr::rjio::kernel::tracking
