// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/selection.h"

#include <algorithm>

namespace gr::rjio::kernel
{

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
        return sector.best_within(whitening.source_vector(white).normalized(), finest_error)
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
