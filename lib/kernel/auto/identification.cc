// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/auto/identification.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

constexpr double least_error = 1e-10;
constexpr double decisive_evidence = 7;

/// A source of which the sector explains nearly half may be the wanted one.
double least_evidence(Index elements)
{
    return std::min(1.5, 0.6 * plane_wave_evidence(elements, 0.5));
}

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

Sector::Sector(const Aim& aim, int beam)
    : aim_(aim), look_(aim.looks[beam]), margin_(std::max(1.3 * aim.sector, 0.5)),
      model_(aim.sector_basis(beam)),
      edge_(std::max(remoteness(look_ - margin_), remoteness(look_ + margin_)))
{
}

double Sector::remoteness(double azimuth) const
{
    const Vector steering = aim_.steering(azimuth);
    return steering.dot(model_.solve(steering, 1e-6)).real();
}

Matrix Sector::probes() const
{
    Matrix probes(aim_.elements(), 5);
    for (int k = 0; k < probes.cols(); ++k) {
        probes.col(k) = aim_.steering(look_ + aim_.sector * (k - 2) / 2).normalized();
    }
    return probes;
}

double Sector::direction_of(const Vector& vector) const
{
    constexpr int points = 16;
    double best = look_;
    for (const double reach : {2 * margin_, 2 * margin_ / points}) {
        const double centre = best;
        double best_match = 0;
        for (int k = -points; k <= points; ++k) {
            const double azimuth = centre + reach * k / points;
            const double match = std::norm(aim_.steering(azimuth).dot(vector));
            if (match > best_match) {
                best_match = match;
                best = azimuth;
            }
        }
    }
    return best;
}

Identification::Identification(const Survey& survey, const Sector& sector)
    : model(sector.model().with_gains(survey.gains))
{
    const Subspace& subspace = survey.subspace;
    if (subspace.sources == 0) {
        return;
    }
    std::copy_if(survey.arrivals.begin(), survey.arrivals.end(), std::back_inserter(interferers),
                 [&](const Arrival& arrival) { return !sector.holds(arrival.azimuth); });

    const auto search_everywhere = [&] {
        fit = model.best_within(subspace.vectors, survey.crowd_error);
        crowded = true;
        model_error = survey.crowd_error;
        spread = 1;
    };
    if (survey.crowded()) {
        search_everywhere();
        present = true;
        return;
    }
    const bool peak_inside = interferers.size() < survey.arrivals.size();
    const Matrix sources = subspace.source_vectors();
    fit = model.best_within(sources, least_error);

    // Mismatch can move the wanted signal's own peak out of the sector. That peak is an interferer
    // only if a plane wave explains it far better than the sector does.
    const auto likeness = [&](const Arrival& arrival) {
        return std::norm(arrival.vector.dot(fit.vector)) /
               adjoint_product(sources, arrival.vector).squaredNorm();
    };
    const auto rival = std::max_element(interferers.begin(), interferers.end(),
                                        [&](const Arrival& left, const Arrival& right) {
                                            return likeness(left) < likeness(right);
                                        });
    bool explained_away = false;
    if (!peak_inside && rival != interferers.end() && likeness(*rival) > 0.7) {
        const double residual = std::max(rival->residual, least_error);
        if (plane_wave_evidence(subspace.elements(), residual) < fit.evidence + decisive_evidence &&
            fit.evidence > least_evidence(subspace.elements())) {
            interferers.erase(rival);
        } else {
            explained_away = likeness(*rival) > 0.95;
        }
    }
    present =
        peak_inside || (static_cast<Index>(interferers.size()) < subspace.sources &&
                        fit.evidence > least_evidence(subspace.elements()) && !explained_away);
    const Index unexplained = subspace.sources - static_cast<Index>(interferers.size());
    if (unexplained > 1) {
        constexpr double slack = 1e-3;
        const RealVector outside_shares =
            slack * eigensystem(model.precision(sources, slack)).values;
        spread = std::clamp<Index>((outside_shares.array() < 0.2).count(), 1, unexplained);
    }
    model_error = mean_model_error(survey, interferers);
    fit.error = std::max({fit.error, model_error, subspace.sampling_error(fit.vector)});
    if (!present && !explained_away && survey.may_be_crowded()) {
        search_everywhere();
    }
}

SeparatedSources separate(Separation& separation, const Whitening& whitening,
                          const SectorModel& sector, const Vector& start)
{
    std::vector<Component> found;
    if (auto first = separation.extract(start, found)) {
        if (std::norm(first->filter.dot(start)) > 0.8) {
            return {first, {}};
        }
        found.push_back(*first);
    }
    constexpr Index most_searches = 4;
    for (Index k = 0; k < std::min(whitening.size(), most_searches); ++k) {
        if (auto next = separation.extract(Vector::Unit(whitening.size(), k), found)) {
            found.push_back(*next);
        }
    }

    // The wanted signal may be Gaussian, and so lie in what is left.
    const auto evidence = [&](const Vector& white) {
        return sector.best_within(whitening.source_vector(white).normalized(), least_error)
            .evidence;
    };
    const Vector rest = deflated(start, found);
    double best =
        rest.squaredNorm() > 0.2 ? evidence(rest) : least_evidence(whitening.basis.rows());
    auto chosen = found.end();
    for (auto component = found.begin(); component != found.end(); ++component) {
        // A filter that is mostly noise also has the wanted signal's vector, but little of its
        // power.
        const double power = whitening.source_vector(component->filter).squaredNorm();
        const bool plausible = std::norm(component->filter.dot(start)) > 0.05 &&
                               power > 0.3 / whitening.noise_gain(start);
        const double own = plausible ? evidence(component->filter) : best;
        if (own > best) {
            best = own;
            chosen = component;
        }
    }
    if (chosen == found.end()) {
        return {std::nullopt, rest.squaredNorm() > 0.2 ? found : std::vector<Component>{}};
    }
    // Deflation passed the errors of earlier components on to this one, so it is found again alone.
    const auto alone = separation.extract(chosen->filter, {});
    return {alone && std::norm(alone->filter.dot(chosen->filter)) > 0.8 ? alone : *chosen, {}};
}

} // namespace gr::rjio::kernel
