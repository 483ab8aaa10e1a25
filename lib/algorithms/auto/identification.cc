// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/identification.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

constexpr double decisive_evidence = 7;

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

Identification::Identification(const Survey& survey, const Sector& sector, bool seen_before)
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
    ambiguous = unexplained > 1;
    if (ambiguous) {
        constexpr double slack = 1e-3;
        const RealVector shares_outside =
            slack * eigensystem(model.precision(sources, slack)).values;
        spread = std::clamp<Index>((shares_outside.array() < 0.2).count(), 1, unexplained);
        fit.error = std::max(fit.error, survey.strong_error);
    }
    if (!present && !explained_away && survey.may_be_crowded()) {
        search_everywhere();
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
    if (likeness(*rival) <= 0.7) {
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
    constexpr double near_miss = 0.1;
    const double reach =
        seen_before ? std::min(20 * mean_model_error(survey, interferers), near_miss) : near_miss;
    if (sector.distance(rival->vector) < reach ||
        (fit.evidence > std::max(least_evidence(elements), as_plane_wave - decisive_evidence))) {
        interferers.erase(rival);
        return false;
    }
    return likeness(*rival) > 0.95;
}

} // namespace gr::rjio::kernel
