// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/auto/estimate.h"

#include "kernel/auto/fusion.h"

namespace gr::rjio::kernel
{
namespace
{

Fusion from_sector(const Survey& survey, const Whitening& whitening, const Identification& found,
                   double independent)
{
    Fusion trusting(survey, whitening, found.model, found.fit, independent);
    if (!found.crowded) {
        return trusting;
    }
    // A crowd hides how wrong the array is. If trusting it cancels a signal, it is not trusted.
    constexpr double poor_array = 40;
    SectorModel::Fit loose = found.fit;
    loose.error *= poor_array;
    Fusion doubting(survey, whitening, found.model, loose, independent);
    return doubting.outshines(trusting) ? doubting : trusting;
}

} // namespace

Estimate estimate(const Survey& survey, const Identification& found, const Record& record)
{
    const Subspace& subspace = survey.subspace;
    const Whitening whitening = found.crowded ? Whitening(subspace, subspace.elements())
                                              : survey.whitening_for(found.fit.vector);
    Fusion fusion = from_sector(survey, whitening, found, record.independent);
    if (whitening.size() > 1) {
        Separation separation(record.snapshots, whitening, record.redundancy);
        const SeparatedSources sources =
            separate(separation, whitening, found.model, fusion.filter());
        if (sources.wanted) {
            fusion.add_wanted(*sources.wanted);
        } else if (!sources.unwanted.empty()) {
            fusion.add_unwanted(sources.unwanted);
        }
        if (!found.interferers.empty() && !survey.crowded()) {
            fusion.add_interferers(found.interferers, found.model_error);
        }
    }
    const Vector wanted = fusion.wanted_vector();
    Vector weights = whitening.weights(fusion.filter());
    weights /= wanted.dot(weights);

    // A faint signal's eigenvector is partly noise, and the sector knows which part.
    const double chance = subspace.sampling_error(wanted);
    const Vector stray = chance * found.model.solve(wanted, std::max(found.fit.error, chance));
    return {wanted, weights - weights.squaredNorm() * outside(whitening.basis, stray)};
}

} // namespace gr::rjio::kernel
