// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/identity/witness.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// Evidence is taken at this share of its nominal precision: its errors are not independent.
constexpr double credence = 0.3;
/// A weak interferer's pull on the response is steady, so it counts once in this many steps.
constexpr double repeats = 200;
/// A zone is half believed if leaks make this share of its output.
constexpr double tolerable_leak = 0.2;
/// Against the mean zone's power. Under it, a zone holds only the signal's skirt.
constexpr double least_share = 0.05;
/// Steps over which the signal's spectrum is remembered.
constexpr double spectrum_memory = 16;

} // namespace

Witness::Witness(const Grid& grid)
    : grid_(grid), zones_(TileSums::Zero(simd::tile_entries(grid.elements), grid.zones())),
      testimonies_(grid.zones(), {{}, {}, Vector::Zero(grid.elements)}),
      spectrum_(Eigen::ArrayXd::Zero(grid.zones()))
{
}

int Witness::middle(int zone) const
{
    const int first = zone * grid_.zone_groups;
    return static_cast<int>(grid_.middle(first, std::min(grid_.zone_groups, grid_.groups - first)));
}

void Witness::add(const TileSums& sums, const Planes& weights)
{
    cells_ += grid_.depth * grid_.group_bins * grid_.zone_groups;
    for (int group = 0; group < grid_.groups; ++group) {
        zones_.col(group / grid_.zone_groups) += sums.col(group);
    }
    for (int zone = 0; zone < grid_.zones(); ++zone) {
        const int bin = middle(zone);
        for (int m = 0; m < grid_.elements; ++m) {
            testimonies_[zone].weights[m] = weights.at(m, bin);
        }
    }
}

void Witness::clear()
{
    zones_.setZero();
    cells_ = 0;
}

bool Witness::has_enough(double redundancy) const
{
    return 2 * cells_ / grid_.redundancy(redundancy, grid_.zone_groups) >=
           cells_per_element * grid_.elements;
}

/// While the signal pauses, a source that lies near it in part of the band leaks there alone.
bool Witness::has_usual_spectrum(const Eigen::ArrayXd& powers)
{
    constexpr double narrower = 2; // in the log of the power
    const Eigen::ArrayXd shape = powers / powers.sum() + 1e-12;
    if (spectrum_.sum() == 0) {
        spectrum_ = shape;
    }
    const Eigen::ArrayXd filled = (spectrum_ * grid_.zones() / least_share).min(1);
    const double breadth = (filled * (shape / spectrum_).log()).sum() / filled.sum();
    const bool usual = breadth > usual_breadth_ - narrower;
    const double rate = 1 / spectrum_memory / (usual ? 1 : spectrum_memory);
    spectrum_ += rate * (shape - spectrum_);
    usual_breadth_ += rate * (breadth - usual_breadth_);
    return usual;
}

std::vector<Testimony>& Witness::testify(const Planes& response, const NoiseFloor& noise,
                                         double redundancy, double plausible, bool alone)
{
    const Index size = grid_.elements;
    const int count = grid_.zones();
    Matrix responses(size, count);
    Eigen::ArrayXXd levels(count, 3);
    for (int zone = 0; zone < count; ++zone) {
        const Index group = Index{zone} * grid_.zone_groups;
        responses.col(zone) = response.column(middle(zone));
        levels.row(zone) << (alone ? noise.bound() : noise.known())[group], noise.bound()[group],
            grid_.redundancy(redundancy, grid_.zone_groups) / credence;
    }
    Matrix precisions(size * size, count);
    Matrix pulls(size, count);
    Matrix misfits(size, count);
    RealVector leaks(count);
    simd::weigh_tiles({zones_.data(), grid_.elements, count, responses.data(), &levels(0, 0),
                       &levels(0, 1), &levels(0, 2)},
                      repeats * count, plausible,
                      {precisions.data(), pulls.data(), misfits.data(), leaks.data()});

    const Eigen::ArrayXd powers = Tiles::outputs(zones_).array() / Tiles::cells(zones_).array();
    const bool usual = has_usual_spectrum(powers);
    const double mean = powers.mean();
    for (int zone = 0; zone < count; ++zone) {
        Testimony& testimony = testimonies_[zone];
        testimony.share = std::min(powers[zone] / mean, 1.0);
        const bool audible = usual && testimony.share > least_share &&
                             powers[zone] > 2 * levels(zone, 0) * testimony.weights.squaredNorm();
        const double leak = std::pow(std::max(leaks[zone], 0.0) / tolerable_leak, 2);
        const double belief = testimony.belief = audible ? 1 / (1 + leak * leak) : 0;
        testimony.evidence.precision = belief * precisions.col(zone).reshaped(size, size);
        testimony.evidence.pull = belief * pulls.col(zone);
        testimony.misfit = std::sqrt(belief * testimony.share) * misfits.col(zone);
    }
    clear();
    return testimonies_;
}

} // namespace gr::rjio::kernel
