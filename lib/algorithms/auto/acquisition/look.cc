// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/acquisition/look.h"

#include <algorithm>

namespace gr::rjio::kernel
{

namespace
{

/// Above this a signal is seen too clearly to be mistaken.
constexpr double clear_sinr = 4;
/// Weights that give a source under this gain (-6 dB) were rejecting it.
constexpr double rejected_gain = 0.25;
/// A source with less than this outside an earlier subspace was there already.
constexpr double novelty = 0.1;
/// Two measures of closeness within this ratio of each other are a tie.
constexpr double tie = 0.9;
/// A gain that changes by more than this factor between solves belongs to another signal.
constexpr double greatest_drift = 2;
/// Each solve removes sqrt(easing_age / age) of the gain's error, as the estimates' own error
/// falls, but always enough to follow a slow change.
constexpr double easing_age = 128;
constexpr double least_easing = 0.1;

} // namespace

Look::Look(const Aim& aim, int beam)
    : focus_(aim, beam), presumed_(focus_.aim().presumed_steering()), held_(presumed_),
      gains_(Vector::Ones(aim.elements()))
{
    sighting_.vector = held_;
}

void Look::steer(const Aim& aim, int beam)
{
    const Aim& before = focus_.aim();
    const bool same_sector =
        aim.sector == before.sector && aim.sector_stated == before.sector_stated;
    const bool same_look = aim.looks[beam] == before.looks.front();
    if (same_sector && same_look && aim.array.positions() == before.array.positions()) {
        return;
    }
    Look steered(aim, beam);
    const Vector wanted = held_.cwiseQuotient(gains_).normalized();
    if (held_weights_.size() > 0 &&
        steered.focus_.reach().closeness(wanted) > tie * focus_.reach().closeness(wanted)) {
        steered.held_ = steered.sighting_.vector = held_;
        steered.gains_ = gains_;
        // A wider sector asks for a source that was being rejected.
        if (!aim.sector_stated || aim.sector <= before.sector) {
            steered.held_weights_ = held_weights_;
            steered.held_sources_ = held_sources_;
        }
    }
    *this = std::move(steered);
}

Vector Look::first_weights(const Matrix& covariance) const
{
    constexpr int rounds = 3;
    // Loading well above the power anywhere in the sector keeps the wanted signal safe.
    constexpr double safety = 10;
    const Matrix probes = focus_.sector().probes();
    Cholesky loaded(Matrix::Identity(covariance.rows(), covariance.cols()));
    for (int round = 0; round < rounds; ++round) {
        double power = 0;
        for (Index k = 0; k < probes.cols(); ++k) {
            power =
                std::max(power, quadratic_form(covariance, loaded.distortionless(probes.col(k))));
        }
        loaded = Cholesky(covariance, safety * power);
    }
    return loaded.distortionless(held_);
}

Vector Look::solve(const Survey& survey, const Record& record)
{
    focus_.update(survey);
    Identification found(survey, focus_.sector(), focus_.reach(), seen_inside_);
    seen_inside_ = seen_inside_ || found.peak_inside;
    auto seen = found.all_explained ? std::nullopt : estimate(survey, focus_, found, record);
    if (seen && was_interferer(survey, seen->wanted)) {
        seen.reset();
        focus_.release();
        found = Identification(survey, focus_.sector(), focus_.reach(), true);
    }
    Vector weights;
    if (!seen) {
        weights = survey.distortionless(held_);
        if (survey.output_sinr(weights) > clear_sinr &&
            !survey.admits(focus_.reach(), held_.normalized())) {
            // What a shorter record took for the signal has turned out to be an interferer.
            held_ = presumed_;
            held_weights_.resize(0);
            weights = survey.distortionless(held_);
        }
    } else {
        weights = with_steady_gain(seen->weights, seen->wanted, record.age);
        gains_ = survey.gains;
        if (survey.output_sinr(weights) > clear_sinr) {
            held_weights_ = weights;
            held_sources_ = survey.subspace.source_vectors();
        }
    }
    findings_.update(survey, focus_, found, seen, weights, record);
    const bool present = seen && found.present;
    const auto unexplained = survey.subspace.sources - static_cast<Index>(found.interferers.size());
    sighting_ = {sighting_.number + 1,
                 held_,
                 present,
                 present && (!found.crowded || seen->separated),
                 !found.crowded && unexplained <= 1,
                 0,
                 survey.crowded() ? NAN : survey.output_sinr(weights),
                 record.output_redundancy};
    return weights;
}

/// True if the wanted signal has left, and this source was being rejected while it was there.
bool Look::was_interferer(const Survey& survey, const Vector& candidate) const
{
    if (held_weights_.size() == 0) {
        return false;
    }
    const double gain = std::norm(held_weights_.dot(candidate)) * held_.squaredNorm();
    return gain < rejected_gain && survey.output_sinr(held_weights_) < clear_sinr / 2 &&
           outside(held_sources_, candidate).squaredNorm() < novelty &&
           tie * focus_.reach().closeness(candidate) < focus_.reach().closeness(held_.normalized());
}

/// The new weights first take over the old gain and phase exactly. Those then ease towards unit
/// gain and the look direction's phase, more slowly as the estimates settle.
Vector Look::with_steady_gain(const Vector& weights, const Vector& wanted, double age)
{
    // Far from the look, its phase means nothing.
    constexpr double far = 0.05;
    const Vector& reference = likeness(wanted, presumed_) > far ? presumed_ : held_;
    const Vector ideal = wanted * std::polar(presumed_.norm(), std::arg(wanted.dot(reference)));
    const Complex ideal_gain = weights.dot(ideal);
    const Complex drift = weights.dot(held_) / ideal_gain;
    const bool same_signal =
        std::abs(drift) > 1 / greatest_drift && std::abs(drift) < greatest_drift;
    const double easing = std::clamp(std::sqrt(easing_age / age), least_easing, 1.0);
    held_ = ideal * (same_signal ? std::pow(drift, 1 - easing) : 1);
    return weights / held_.dot(weights);
}

Status Look::status() const
{
    return findings_.status(focus_, held_.cwiseQuotient(gains_));
}

} // namespace gr::rjio::kernel
