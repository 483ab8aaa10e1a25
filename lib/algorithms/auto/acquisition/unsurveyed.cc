// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/acquisition/unsurveyed.h"

#include "algorithms/auto/acquisition/separation.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

constexpr double unknown = std::numeric_limits<double>::quiet_NaN();
/// Blind separation starts from this many of the strongest eigenvectors.
constexpr Index most_searches = 3;
/// A separated source with under this share of the first eigenvalue is not the strongest.
constexpr double dominant = 0.5;

} // namespace

Unsurveyed::Unsurveyed(const Aim& aim, int beam)
    : aim_(aim.only(beam)), azimuth_(aim.has_look ? aim.looks[beam] : unknown)
{
    // Until something is heard the first antenna serves, since a sum could cancel.
    sighting_.vector = aim.has_look
                           ? aim_.presumed_steering()
                           : Vector(Vector::Unit(aim.elements(), 0) * std::sqrt(aim.elements()));
}

Vector Unsurveyed::solve(const Subspace& subspace, const Record& record,
                         const DirectionSearch& search)
{
    Vector weights = aim_.has_look ? stated(subspace) : strongest(subspace, record);
    weights /= sighting_.vector.dot(weights);
    const double noise = subspace.noise_levels.dot(weights.cwiseAbs2());
    const double output =
        subspace.values.dot(adjoint_product(subspace.vectors, weights).col(0).cwiseAbs2());
    ++sighting_.number;
    sources_ = static_cast<int>(subspace.sources);
    sighting_.present = sources_ > 0 && output > 2 * noise;
    sighting_.explained = sources_ <= 1 || sources_ + 1 < subspace.elements();
    sighting_.clear = sighting_.present && !aim_.has_look;
    sighting_.power = output * aim_.elements();
    sinr_ = sighting_.present && sources_ == 1 ? output / noise - 1 : 0;

    if (aim_.has_geometry && !aim_.has_look && sighting_.present) {
        const auto own = search.find(sighting_.vector.normalized());
        azimuth_ = own.empty() ? unknown : own.front().azimuth;
        model_fit_ = own.empty() ? 0 : 1 - own.front().residual;
        interferers_.clear();
        for (const Arrival& arrival : search.find(subspace.source_vectors())) {
            if (own.empty() || likeness(arrival.vector, own.front().vector) < dominant) {
                interferers_.push_back(arrival.azimuth);
            }
        }
        std::sort(interferers_.begin(), interferers_.end());
    }
    return weights;
}

Vector Unsurveyed::stated(const Subspace& subspace)
{
    const Vector parts = adjoint_product(subspace.vectors, sighting_.vector.normalized());
    constexpr double safety = 0.1;
    return product(subspace.vectors, cautious_weights(subspace.values, parts, safety));
}

/// The first eigenvector is a blend of the strong sources, unless kurtosis tells them apart.
Vector Unsurveyed::strongest(const Subspace& subspace, const Record& record)
{
    Vector vector = subspace.vectors.col(0);
    Vector weights = vector;
    if (subspace.sources == 0) {
        return first_weights();
    }
    const bool crowded = subspace.sources + 1 >= subspace.elements();
    const Whitening whitening(subspace, crowded ? subspace.elements() : subspace.sources);
    if (whitening.size() > 1) {
        Separation separation(record.snapshots, whitening, record.redundancy, true);
        std::vector<Component> components;
        for (Index k = 0; k < std::min(whitening.size(), most_searches); ++k) {
            if (auto next = separation.extract(Vector::Unit(whitening.size(), k), components)) {
                components.push_back(*next);
            }
        }
        // The strongest may be Gaussian, and so lie in what is left.
        std::vector<Vector> filters{deflated(Vector::Unit(whitening.size(), 0), components)};
        for (const Component& component : components) {
            filters.push_back(component.filter);
        }
        double most = dominant * subspace.values[0];
        for (const Vector& filter : filters) {
            const Vector source = whitening.source_vector(filter.normalized());
            if (filter.squaredNorm() > 1 - dominant && source.squaredNorm() > most) {
                most = source.squaredNorm();
                vector = source;
                weights = whitening.weights(filter);
            }
        }
    }
    // The output keeps its phase, and the gain for a vector as long as a plane wave's.
    const double turn = std::arg(weights.dot(sighting_.vector) / weights.dot(vector));
    sighting_.vector = vector.normalized() *
                       std::polar(std::sqrt(aim_.elements()), std::isfinite(turn) ? turn : 0);
    return weights;
}

Status Unsurveyed::status() const
{
    return {{"sources", sources_},
            {"wanted_present", sighting_.present},
            {"look", aim_.has_look ? aim_.looks.front() : unknown},
            {"azimuth", aim_.array.bearing(azimuth_)},
            {"sector", aim_.has_look ? aim_.sector : unknown},
            {"interferers", interferers_},
            {"sinr_db", sinr_ > 0 ? 10 * std::log10(sinr_) : unknown},
            {"model_fit", model_fit_},
            {"warning", std::string()}};
}

} // namespace gr::rjio::kernel
