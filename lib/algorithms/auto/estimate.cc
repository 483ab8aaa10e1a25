// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/estimate.h"

#include "algorithms/auto/fusion.h"
#include "algorithms/auto/selection.h"

namespace gr::rjio::kernel
{

Estimate estimate(const Survey& survey, const Identification& found, const Record& record)
{
    const Subspace& subspace = survey.subspace;
    const Whitening whitening = found.crowded ? Whitening(subspace, subspace.elements())
                                              : survey.whitening_for(found.fit.vector);
    Fusion fusion(survey, whitening, found, record.independent);
    if (whitening.size() > 1) {
        Separation separation(record.snapshots, whitening, record.redundancy, found.spread > 1);
        const SeparatedSources sources =
            separate(separation, whitening, found.model, fusion.filter());
        if (sources.wanted) {
            fusion.add_wanted(*sources.wanted);
        } else if (!sources.unwanted.empty()) {
            fusion.add_unwanted(sources.unwanted);
        }
        if (!found.interferers.empty()) {
            fusion.add_interferers(found.interferers, found.model_error);
        }
    }
    const Vector wanted = fusion.wanted_vector();
    Vector weights = whitening.weights(fusion.filter());
    weights /= wanted.dot(weights);

    // A faint signal's eigenvector is partly noise, and the sector knows which part.
    const double chance = subspace.sampling_error(wanted);
    const Vector stray = chance * found.model.solve(wanted, std::max(found.fit.error, chance));
    weights -= weights.squaredNorm() * outside(whitening.basis, stray);
    if (subspace.uneven && whitening.size() < subspace.elements()) {
        // The same response to all that was whitened, with the least of the channels' noise.
        const Matrix quiet = subspace.noise_levels.cwiseInverse().asDiagonal() * whitening.basis;
        weights = product(quiet, Cholesky(adjoint_product(whitening.basis, quiet))
                                     .solve(adjoint_product(whitening.basis, weights)));
    }
    return {wanted, weights};
}

} // namespace gr::rjio::kernel
