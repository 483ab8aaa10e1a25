// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/acquisition/identification.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// Odds of a thousand to one, as a logarithm.
constexpr double decisive_evidence = 7;
/// Unit vectors that share this much are the same source, and probably so at the second.
constexpr double same_source = 0.95;
constexpr double like_source = 0.7;
/// A peak with less outside the subspace than this is a plane wave and not a chance likeness.
constexpr double well_explained = 0.03;
/// The share of a plane wave that is lost a sixth of a beamwidth from its peak.
constexpr double near_miss = 0.1;
/// Array errors move a peak by at most this many of their variances.
constexpr double most_moved = 20;
/// An arrival whose waveform shares this much with the wanted one is its echo.
constexpr double echo_correlation = 0.3;
/// A unit vector's share along an eigenvector that an array's errors do not explain.
constexpr double surely_real = 0.02;

double mean_model_error(const Survey& survey, const std::vector<Arrival>& arrivals)
{
    double sum = 0;
    for (const Arrival& arrival : arrivals) {
        const double chance = 2 * survey.subspace.sampling_error(arrival.vector);
        sum += std::max(survey.error_of(arrival) - chance, 0.0);
    }
    return sum / std::max(static_cast<double>(arrivals.size()), 1.0);
}

} // namespace

Identification::Identification(const Survey& survey, const Sector& sector, const Reach& reach,
                               bool seen_before)
    : model(sector.model().with_gains(survey.gains))
{
    const Subspace& subspace = survey.subspace;
    if (subspace.sources == 0) {
        return;
    }
    std::copy_if(survey.arrivals.begin(), survey.arrivals.end(), std::back_inserter(interferers),
                 [&](const Arrival& arrival) { return !sector.holds(arrival.azimuth); });

    const auto search_everywhere = [&] {
        fit = model.best_within(subspace.vectors, survey.strong_error);
        crowded = true;
        all_explained = false;
        model_error = survey.strong_error;
        spread = 1;
    };
    if (survey.crowded()) {
        search_everywhere();
        present = true;
        return;
    }
    peak_inside = interferers.size() < survey.arrivals.size();
    const Matrix sources = subspace.source_vectors();
    fit = model.best_within(sources, finest_error);

    const bool explained_away = !peak_inside && settle_rival(survey, sector, seen_before);
    const Index unexplained = subspace.sources - static_cast<Index>(interferers.size());
    present = peak_inside || (unexplained > 0 && !explained_away &&
                              fit.evidence > least_evidence(subspace.elements()));
    model_error = mean_model_error(survey, interferers);
    fit.error = std::max({fit.error, model_error, subspace.sampling_error(fit.vector)});
    if (present) {
        join_echoes(survey);
    }
    ambiguous = unexplained > 1;
    if (ambiguous) {
        constexpr double slack = 1e-3;        // the error at which the sector's span is cut off
        constexpr double mostly_inside = 0.2; // of a dimension's power may lie outside that span
        const RealVector shares_outside =
            slack * eigensystem(model.precision(sources, slack)).values;
        spread =
            std::clamp<Index>((shares_outside.array() < mostly_inside).count(), 1, unexplained);
        fit.error = std::max(fit.error, survey.strong_error);
    }
    all_explained = !present && unexplained == 0 &&
                    std::all_of(interferers.begin(), interferers.end(), [](const Arrival& arrival) {
                        return arrival.residual < well_explained;
                    });
    for (Index k = 0; k < subspace.sources && !present && !all_explained; ++k) {
        // A source that fits no plane wave may still fit the look better than chance would.
        if (survey.admits(reach, sources.col(k))) {
            correct(survey, sources.col(k));
        }
    }
    if (!present && !explained_away && survey.may_be_crowded()) {
        search_everywhere();
    }
}

bool Identification::correct(const Survey& survey, const Vector& unit)
{
    if (present && std::norm(unit.dot(fit.vector)) > same_source) {
        return false;
    }
    present = true;
    fit_to(survey, unit);
    spread = 1;
    const auto is_wanted = [&](const Arrival& arrival) {
        return std::norm(arrival.vector.dot(unit)) > 0.5; // more it than all else
    };
    interferers.erase(std::remove_if(interferers.begin(), interferers.end(), is_wanted),
                      interferers.end());
    return true;
}

void Identification::fit_to(const Survey& survey, const Vector& unit)
{
    fit = model.best_within(unit, finest_error);
    fit.error = std::max({fit.error, model_error, survey.subspace.sampling_error(unit)});
}

void Identification::join_echoes(const Survey& survey)
{
    const Subspace& subspace = survey.subspace;
    const Matrix sources = subspace.source_vectors();
    const Eigen::ArrayXd powers = subspace.values.head(subspace.sources).array() - subspace.noise;
    Vector wanted = adjoint_product(sources, fit.vector);
    bool joined = false;
    for (const Arrival& arrival : interferers) {
        // An error along a faint source, in both vectors, would pass for a correlation.
        Vector other = adjoint_product(sources, arrival.vector);
        other = (other.array().abs2() > surely_real).select(other, Complex(0));
        const Vector inverse = other.array() / powers;
        const Complex shared = inverse.dot(wanted);
        const double own = inverse.dot(other).real();
        if (std::norm(shared) > echo_correlation * own * (wanted.array().abs2() / powers).sum()) {
            wanted -= shared / own * other;
            joined = true;
        }
    }
    if (joined) {
        fit_to(survey, product(sources, wanted).normalized());
    }
}

bool Identification::settle_rival(const Survey& survey, const Sector& sector, bool seen_before)
{
    if (interferers.empty()) {
        return false;
    }
    const Index elements = survey.subspace.elements();
    const Matrix sources = survey.subspace.source_vectors();
    const auto likeness = [&](const Arrival& arrival) {
        return std::norm(arrival.vector.dot(fit.vector)) /
               adjoint_product(sources, arrival.vector).squaredNorm();
    };
    // Mismatch can move the wanted signal's own peak out of the sector. Failing such a peak, if
    // the peaks leave no source over, the one that fits worst may be false.
    auto rival = std::max_element(interferers.begin(), interferers.end(),
                                  [&](const Arrival& left, const Arrival& right) {
                                      return likeness(left) < likeness(right);
                                  });
    if (likeness(*rival) <= like_source) {
        if (static_cast<Index>(interferers.size()) < sources.cols()) {
            return false;
        }
        rival = std::max_element(interferers.begin(), interferers.end(),
                                 [](const Arrival& left, const Arrival& right) {
                                     return left.residual < right.residual;
                                 });
    }
    // It is an interferer only if a plane wave explains it far better than the sector does, and
    // lies further from the sector than the array's errors could have moved it.
    const double as_plane_wave =
        plane_wave_evidence(elements, std::max(rival->residual, finest_error));
    const double reach =
        seen_before ? std::min(most_moved * mean_model_error(survey, interferers), near_miss)
                    : near_miss;
    if (sector.distance(rival->vector) < reach ||
        (fit.evidence > std::max(least_evidence(elements), as_plane_wave - decisive_evidence))) {
        interferers.erase(rival);
        return false;
    }
    return likeness(*rival) > same_source;
}

} // namespace gr::rjio::kernel
