// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/acquisition/findings.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

constexpr double unknown = std::numeric_limits<double>::quiet_NaN();
/// A source this far over the noise (10 dB) is worth a warning.
constexpr double clear_source = 10;
/// Under this fit, the model misplaces nulls by more than a few dB.
constexpr double poor_fit = 0.85;
/// Before this many snapshots the survey changes its mind too often to warn of anything.
constexpr double settled_age = 512;
/// With no signal found, a source within this many degrees, or two reaches, may be the one meant.
constexpr double likely_miss = 20;
/// The warning keeps its text until the source has moved this many degrees.
constexpr double new_azimuth = 3;

double model_fit(const Survey& survey, const Identification& found, bool present)
{
    const Subspace& subspace = survey.subspace;
    if (present) {
        const double chance =
            subspace.sampling_error(found.fit.vector) * static_cast<double>(subspace.elements());
        return std::min(survey.model_fit, found.fit.share + chance);
    }
    const bool like_no_wave = subspace.sources > 0 && survey.arrivals.empty() &&
                              subspace.signal.values[0] > clear_source * subspace.noise;
    return like_no_wave ? 0 : survey.model_fit;
}

/// NaN where the noise cannot be measured, or the signal cannot be told from it or from a leak.
double sinr_db(const Survey& survey, const std::optional<Estimate>& seen, bool present,
               const Vector& weights)
{
    constexpr double greatest_leak = 3; // it is known only on average, so it must not dominate
    constexpr double faintest = 0.1;    // the noise's level is known no better
    constexpr double deviations = 3;
    const double over_noise = survey.output_sinr(weights);
    const double leak = seen ? seen->leak * over_noise : 0; // against the noise
    const double least = std::max(faintest, deviations / std::sqrt(survey.subspace.snapshots));
    // With no signal seen, anything loud in the output is something else.
    const bool foreign = !present && over_noise > clear_source;
    if (survey.crowded() || !(over_noise > least) || foreign || leak > greatest_leak) {
        return unknown;
    }
    return 10 * std::log10(over_noise / (1 + leak));
}

/// The azimuth of the strongest source near the look, if the weights null it.
std::optional<double> nulled_neighbour(const Survey& survey, const Focus& focus,
                                       const Identification& found,
                                       const std::optional<Estimate>& seen, const Vector& weights)
{
    constexpr double in_main_lobe = 0.25; // the look's response
    constexpr double nulled = 0.1;        // the weights' response, against a plain beam's peak
    const Subspace& subspace = survey.subspace;
    const Aim& aim = focus.aim();
    const Vector look = aim.steering(aim.looks.front()).normalized();
    const auto power_of = [&](const Vector& unit) {
        const Vector parts = adjoint_product(subspace.source_vectors(), unit);
        return parts.squaredNorm() / parts.cwiseAbs2().cwiseQuotient(subspace.signal.values).sum();
    };
    std::optional<double> azimuth;
    double strongest = std::max(clear_source * subspace.noise, seen ? power_of(seen->wanted) : 0);
    const auto consider = [&](double direction, const Vector& unit) {
        const double miss = std::abs(std::remainder(direction - aim.looks.front(), 360));
        const bool near = std::norm(look.dot(aim.steering(direction).normalized())) > in_main_lobe
                              ? miss < 90
                              : !seen && miss < likely_miss;
        const double response = std::norm(weights.dot(unit)) * aim.elements();
        if (near && response < nulled && power_of(unit) > strongest) {
            strongest = power_of(unit);
            azimuth = direction;
        }
    };
    const Matrix& sources = subspace.source_vectors();
    for (const Arrival& arrival : found.interferers) {
        consider(arrival.azimuth,
                 product(sources, adjoint_product(sources, arrival.vector)).normalized());
    }
    if (!azimuth && !seen && subspace.sources > 0) {
        // Over the air, a transmitter often fits no plane wave well enough to make a peak.
        const double direction = focus.sector().direction_of(sources.col(0), 2 * likely_miss);
        if (std::norm(aim.steering(direction).normalized().dot(sources.col(0))) > in_main_lobe) {
            consider(aim.array.bearing(direction), sources.col(0));
        }
    }
    return azimuth;
}

} // namespace

void Findings::update(const Survey& survey, const Focus& focus, const Identification& found,
                      const std::optional<Estimate>& seen, const Vector& weights,
                      const Record& record)
{
    const Subspace& subspace = survey.subspace;
    sources_ = static_cast<int>(subspace.sources);
    present_ = seen && found.present;
    interferers_.clear();
    for (const Arrival& arrival : found.interferers) {
        interferers_.push_back(arrival.azimuth);
    }
    std::sort(interferers_.begin(), interferers_.end());
    sinr_db_ = sinr_db(survey, seen, present_, weights);
    model_fit_ = model_fit(survey, found, present_);
    if (record.age < settled_age) {
        return;
    }

    // A poor fit matters only where a clear source is nulled on the model's word.
    const Index clear = (subspace.signal.values.array() > clear_source * subspace.noise).count();
    constexpr double hysteresis = 0.03;
    distrusted_ = model_fit_ < poor_fit + (distrusted_ ? hysteresis : 0) &&
                  clear > (present_ ? 1 : 0) && !(present_ && seen->separated);
    const auto azimuth = nulled_neighbour(survey, focus, found, seen, weights);
    if (!azimuth) {
        nulled_.reset();
    } else if (!nulled_ || std::abs(*azimuth - static_cast<double>(*nulled_)) > new_azimuth) {
        nulled_ = std::lround(*azimuth);
    }
}

std::string Findings::warning() const
{
    if (nulled_) {
        return "the strongest source near the look, at azimuth " + std::to_string(*nulled_) +
               ", is being nulled: if it is the signal, look there or widen the sector";
    }
    return distrusted_ ? "the data fit the array model badly: check the calibration, the channel "
                         "order and the spacing"
                       : "";
}

Status Findings::status(const Focus& focus, const Vector& wanted) const
{
    const Aim& aim = focus.aim();
    return {{"sources", sources_},
            {"wanted_present", present_},
            {"look", aim.looks.front()},
            {"azimuth", aim.array.bearing(focus.direction_of(wanted))},
            {"sector", focus.reach().width(1 - model_fit_)},
            {"interferers", interferers_},
            {"sinr_db", sinr_db_},
            {"model_fit", model_fit_},
            {"warning", warning()}};
}

} // namespace gr::rjio::kernel
