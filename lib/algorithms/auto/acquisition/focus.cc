// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/acquisition/focus.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// A peak that fits this well is a source at the look's elevation, and not the foot of one above.
constexpr double level_residual = 0.02;
/// A source this far (8 dB) above the last eigenvalue is not bent by what that may hide.
constexpr double clear_of_last = 6;

/// A sector wider than a beam fits nearly any vector, so it is searched with a narrow one.
Aim narrowed(Aim aim)
{
    constexpr double widest = 0.4; // beamwidths either side
    constexpr double most_degrees = 25;
    if (aim.sector > most_degrees || aim.sector * degree * aim.reach() > widest * 2) {
        aim.sector = default_sector(aim);
    }
    return aim;
}

} // namespace

Focus::Focus(const Aim& aim, int beam)
    : aim_(aim.only(beam)), reach_(aim_, 0), home_(narrowed(aim_), 0)
{
}

std::optional<Reach::Wave> Focus::stray_source(const Survey& survey) const
{
    const Subspace& subspace = survey.subspace;
    if ((aim_.sector_stated && narrowed(aim_).sector == aim_.sector) || subspace.sources == 0) {
        return std::nullopt;
    }
    // In a crowd the last eigenvalue may be a source too, which bends the peaks unless it is weak.
    if (survey.crowded() && subspace.signal.values.minCoeff() < clear_of_last * subspace.noise) {
        return std::nullopt;
    }
    double inside = 1;
    for (const Arrival& arrival : survey.arrivals) {
        inside = home_.holds(arrival.azimuth) ? std::min(inside, arrival.residual) : inside;
    }
    if (inside < (reach_.spans_elevation() ? level_residual : 1)) {
        return std::nullopt;
    }
    Matrix sources(subspace.elements(), 0);
    for (Index k = 0; k < subspace.sources; ++k) {
        extend_basis(sources, subspace.source_vectors().col(k).cwiseQuotient(survey.gains));
    }
    double worst = 0;
    for (const Arrival& arrival : survey.arrivals) {
        worst = std::max(
            worst, outside(sources, aim_.steering(arrival.azimuth).normalized()).squaredNorm());
    }
    Reach::Wave wave = reach_.nearest(sources);
    // If peaks account for every source, a wave that fits far worse than they do is a blend of
    // them.
    const bool spare = static_cast<Index>(survey.arrivals.size()) < subspace.sources;
    const double limit = std::min({DirectionSearch::greatest_residual, inside / misfit_tolerance,
                                   spare ? 1 : misfit_tolerance * worst + misfit_slack});
    const Vector source = product(sources, adjoint_product(sources, wave.vector));
    if (1 - wave.share < limit &&
        survey.admits(reach_, source.cwiseProduct(survey.gains).normalized())) {
        return wave;
    }
    return std::nullopt;
}

void Focus::update(const Survey& survey)
{
    const auto wave = stray_source(survey);
    if (!wave) {
        release();
        return;
    }
    // Building a sector costs a decomposition, so one that is still well centred is kept.
    Aim aim = narrowed(aim_);
    if (!moved_ || std::hypot(wave->azimuth - moved_->centre.azimuth,
                              wave->elevation - moved_->centre.elevation) > aim.sector / 4) {
        aim.looks = {wave->azimuth};
        aim.elevation = wave->elevation;
        moved_ = Moved{Sector(aim, 0, reach_.spans_elevation() ? aim.sector : 0), *wave};
    }
}

double Focus::direction_of(const Vector& vector) const
{
    return sector().direction_of(vector, std::max(2 * aim_.margin(), reach_.width(1)));
}

} // namespace gr::rjio::kernel
