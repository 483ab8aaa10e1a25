// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/beam.h"

#include <algorithm>

namespace gr::rjio::kernel
{

namespace
{

/// Above this a signal is seen too clearly to be mistaken.
constexpr double clear_sinr = 4;

} // namespace

Beam::Beam(const Aim& aim, int beam)
    : look_(aim.looks[beam]), sector_(aim, beam), presumed_(aim.presumed_steering(beam)),
      held_(presumed_),
      gains_(Vector::Ones(aim.elements())), status_{{"sources", 0},
                                                    {"wanted_present", false},
                                                    {"interferers", std::vector<double>{}},
                                                    {"sinr_db", -30.0},
                                                    {"model_fit", 1.0},
                                                    {"warning", std::string()}}
{
}

void Beam::steer(const Aim& aim, int beam)
{
    Beam steered(aim, beam);
    if (held_weights_.size() > 0 && steered.sector_.holds(sector_.direction_of(held_))) {
        steered.held_ = held_;
    }
    *this = std::move(steered);
}

Vector Beam::first_weights(const Matrix& covariance) const
{
    constexpr int rounds = 3;
    // Loading well above the power anywhere in the sector keeps the wanted signal safe.
    constexpr double safety = 10;
    const Matrix probes = sector_.probes();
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

Vector Beam::solve(const Survey& survey, const Record& record)
{
    Identification found(survey, sector_, seen_inside_);
    seen_inside_ = seen_inside_ || found.peak_inside;
    const auto seen = found.present || found.crowded
                          ? std::optional(estimate(survey, found, record))
                          : std::nullopt;
    Vector weights;
    if (!seen || was_interferer(survey, seen->wanted)) {
        found.present = false;
        weights = survey.distortionless(held_);
    } else {
        weights = with_steady_gain(seen->weights, seen->wanted, record.age);
        gains_ = survey.gains;
        if (survey.output_sinr(weights) > clear_sinr) {
            held_weights_ = weights;
            held_sources_ = survey.subspace.source_vectors();
        }
    }
    report(survey, found, weights);
    return weights;
}

/// True if the wanted signal has left, and this source was being rejected while it was there.
bool Beam::was_interferer(const Survey& survey, const Vector& candidate) const
{
    if (held_weights_.size() == 0) {
        return false;
    }
    const double gain = std::norm(held_weights_.dot(candidate)) * held_.squaredNorm();
    return gain < 0.25 && survey.output_sinr(held_weights_) < clear_sinr / 2 &&
           outside(held_sources_, candidate).squaredNorm() < 0.1;
}

/// The new weights first take over the old gain and phase exactly. Those then ease towards unit
/// gain and the look direction's phase, more slowly as the estimates settle.
Vector Beam::with_steady_gain(const Vector& weights, const Vector& wanted, double age)
{
    const Vector ideal = wanted * std::polar(presumed_.norm(), std::arg(wanted.dot(presumed_)));
    const Complex ideal_gain = weights.dot(ideal);
    const Complex drift = weights.dot(held_) / ideal_gain;
    const bool same_signal = std::abs(drift) > 0.5 && std::abs(drift) < 2;
    const double easing = std::clamp(std::sqrt(128 / age), 0.1, 1.0);
    held_ = ideal * (same_signal ? std::pow(drift, 1 - easing) : 1);
    return weights / held_.dot(weights);
}

void Beam::report(const Survey& survey, const Identification& found, const Vector& weights)
{
    const Subspace& subspace = survey.subspace;

    std::vector<double> interferers;
    for (const Arrival& arrival : found.interferers) {
        interferers.push_back(arrival.azimuth);
    }
    std::sort(interferers.begin(), interferers.end());

    double fit = survey.model_fit;
    if (found.present) {
        const double chance =
            subspace.sampling_error(found.fit.vector) * static_cast<double>(subspace.elements());
        fit = std::min(fit, found.fit.share + chance);
    } else if (subspace.sources > 0 && survey.arrivals.empty() &&
               subspace.values[0] > 4 * subspace.noise) {
        fit = 0; // a clear source that is like no plane wave
    }
    constexpr double poor_fit = 0.85;
    status_ = {
        {"sources", static_cast<int>(subspace.sources)},
        {"wanted_present", found.present},
        {"interferers", interferers},
        {"sinr_db", 10 * std::log10(std::max(survey.output_sinr(weights), 1e-3))},
        {"model_fit", fit},
        {"warning", std::string(fit < poor_fit ? "the data fit the array model badly: check the "
                                                 "calibration, the channel order and the spacing"
                                               : "")}};
}

Status Beam::status() const
{
    Status status = status_;
    status["look"] = look_;
    status["azimuth"] = sector_.direction_of(held_.cwiseQuotient(gains_));
    return status;
}

} // namespace gr::rjio::kernel
