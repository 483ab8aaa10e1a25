// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/acquisition/selection.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// Filters whose outputs share this much of their power hear the same source.
constexpr double same_output = 0.8;
/// The search ends early at a source that fits the look this well, or the sector exactly.
constexpr double good_fit = 0.9;
constexpr double exact_fit = 0.995;
/// Against the least eigenvalue. Noise alone would fit any look.
constexpr double clear_of_noise = 4;
/// Searches begin at this many of the strongest eigenvectors, which bounds their cost.
constexpr Index most_searches = 5;

} // namespace

Selection select(Separation& separation, const Survey& survey, const Focus& focus,
                 const Identification& found, const Vector& start)
{
    const Reach& reach = focus.reach();
    const Whitening& whitening = separation.whitening();
    const auto vector_of = [&](const Vector& filter) -> Vector {
        return whitening.source_vector(filter).normalized();
    };
    std::vector<Component> components;
    std::optional<Component> expected; // the one that the covariance points to, if it fits well
    if (auto first = separation.extract(start, components)) {
        const Vector vector = vector_of(first->filter).cwiseQuotient(survey.gains).normalized();
        const double share = focus.home().model().best_within(vector, finest_error).share;
        if (found.present && std::norm(first->filter.dot(start)) > same_output &&
            share > good_fit) {
            expected = first;
            if (share > exact_fit || reach.closeness(vector) > good_fit) {
                return {expected, {}};
            }
        }
        components.push_back(*first);
    }
    const Index searches = std::min({whitening.size(), survey.subspace.sources + 1, most_searches});
    for (Index k = 0; k < searches; ++k) {
        if (auto next = separation.extract(Vector::Unit(whitening.size(), k), components)) {
            components.push_back(*next);
        }
    }
    if (components.empty()) {
        return {};
    }

    const auto claim = [&](const Vector& filter) {
        const double snr = 1 / (survey.subspace.noise * whitening.noise_gain(filter));
        return survey.claim(reach, vector_of(filter), snr - 1);
    };
    // The wanted signal may be Gaussian, and so lie in what is left.
    const Vector rest = deflated(start, components);
    const bool has_rest = rest.squaredNorm() > 1 - same_output;
    double best = has_rest && found.present ? claim(rest.normalized()) : 0;
    if (survey.crowded()) {
        // In a crowd the start may have been drawn to a loud neighbour, so the look is tried too.
        const Vector look =
            adjoint_product(whitening.basis, focus.aim().presumed_steering().normalized());
        const Vector cautious = cautious_weights(whitening.roots.cwiseAbs2(), look, 1);
        const Vector left =
            deflated(cautious.cwiseProduct(whitening.roots), components).normalized();
        const bool audible =
            clear_of_noise * survey.subspace.noise * whitening.noise_gain(left) < 1;
        best = std::max(best, audible ? claim(left) : 0);
    }
    auto chosen = components.end();
    for (auto component = components.begin(); component != components.end(); ++component) {
        const double own = claim(component->filter);
        if (own > best) {
            best = own;
            chosen = component;
        }
    }
    if (chosen == components.end()) {
        return expected ? Selection{expected, {}} : Selection{std::nullopt, components, !has_rest};
    }
    // Deflation passed the errors of earlier components on to this one, so it is found again alone.
    const auto alone = separation.extract(chosen->filter, {});
    const bool same = alone && std::norm(alone->filter.dot(chosen->filter)) > same_output;
    return {same ? alone : *chosen, {}};
}

} // namespace gr::rjio::kernel
