// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/acquisition/estimate.h"

#include "algorithms/auto/acquisition/fusion.h"
#include "algorithms/auto/acquisition/selection.h"

namespace gr::rjio::kernel
{
namespace
{

/// The weights with the same response in the span of `basis`, and the least of the channels' noise.
Vector quietest(const Vector& weights, const Matrix& basis, const RealVector& noise)
{
    // The levels also hold a real signal's departures from rank one, so they are no truer than
    // this.
    constexpr double least_gain = 1.1;
    const Matrix spread = noise.cwiseInverse().asDiagonal() * basis;
    const Vector quiet = product(
        spread, Cholesky(adjoint_product(basis, spread)).solve(adjoint_product(basis, weights)));
    return noise.dot(weights.cwiseAbs2()) > least_gain * noise.dot(quiet.cwiseAbs2()) ? quiet
                                                                                      : weights;
}

Estimate conclude(const Survey& survey, const Whitening& whitening, const Identification& found,
                  const Fusion& fusion, bool separated)
{
    const Subspace& subspace = survey.subspace;
    const Vector wanted = fusion.wanted_vector();
    Vector weights = whitening.weights(fusion.filter());
    weights /= wanted.dot(weights);

    // A faint signal's eigenvector is partly noise, and the sector knows which part.
    const double chance = subspace.sampling_error(wanted);
    const Vector stray = chance * found.model.solve(wanted, std::max(found.fit.error, chance));
    weights -= weights.squaredNorm() * outside(whitening.basis, stray);
    if (subspace.uneven && whitening.size() < subspace.elements()) {
        weights = quietest(weights, whitening.basis, subspace.noise_levels);
    }
    return {wanted, weights, fusion.leak(), separated};
}

} // namespace

std::optional<Estimate> estimate(const Survey& survey, const Focus& focus, Identification& found,
                                 const Record& record)
{
    const Subspace& subspace = survey.subspace;
    const Whitening whitening = found.crowded ? Whitening(subspace, subspace.elements())
                                              : survey.whitening_for(found.fit.vector);
    std::optional<Fusion> fusion(std::in_place, survey, whitening, found, record.independent);
    Selection selection;
    if (whitening.size() > 1) {
        Separation separation(record.snapshots, whitening, record.redundancy, found.spread > 1);
        selection = select(separation, survey, focus, found, fusion->filter());
    }
    if (selection.wanted) {
        if (found.correct(survey, whitening.source_vector(selection.wanted->filter).normalized())) {
            fusion.emplace(survey, whitening, found, record.independent);
        }
        fusion->add_wanted(*selection.wanted);
    } else if (selection.start_refuted || !(found.present || found.crowded)) {
        return std::nullopt;
    } else if (!selection.unwanted.empty()) {
        fusion->add_unwanted(selection.unwanted);
    }
    if (whitening.size() > 1 && !found.interferers.empty()) {
        fusion->add_interferers(found.interferers, found.model_error);
    }
    return conclude(survey, whitening, found, *fusion,
                    selection.wanted || !selection.unwanted.empty());
}

} // namespace gr::rjio::kernel
