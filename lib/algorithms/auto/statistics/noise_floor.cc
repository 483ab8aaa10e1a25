// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/statistics/noise_floor.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// Independent cells in a patch for each element, and at least.
constexpr int cells_per_element = 6;
constexpr int least_cells = 32;
/// A patch follows a lower level at once, and a higher one by at most this factor a visit.
constexpr double rise = 1.15;
/// Single precision says nothing of eigenvalues under this share of the largest.
constexpr double resolution = 3e-8;
/// Levels within this factor are the same noise.
constexpr double alike = 2;
constexpr int narrow_bins = 2;
constexpr int hasty_visits = 4;
/// Levels this far under the rest are those of a filter's stop band.
constexpr double stopped = 1000;
/// Blocks between the visits to a flat grid's one patch.
constexpr int rest = 4;

} // namespace

NoiseFloor::NoiseFloor(const Grid& grid)
    : grid_(grid), patch_bins_(simd::widest), probe_(grid.elements, grid.depth * patch_bins_),
      products_(patch_bins_, grid.elements * grid.elements),
      sums_(Eigen::ArrayXd::Zero(products_.cols())), patches_(std::max(grid.size / patch_bins_, 1)),
      known_(RealVector::Zero(grid.groups)), bound_(known_)
{
}

/// Patches count from the band's lower edge. Visits take turns between the band and the whole
/// spectrum, and leap by the golden ratio so as to cover both evenly from the start.
int NoiseFloor::probe_bin() const
{
    constexpr double golden = 0.618034;
    const int in_band = std::max(grid_.band_bins() / patch_bins_, 1);
    const auto count = static_cast<int>(patches_.size());
    const int turn = visits_ / 2;
    const double place = std::fmod(0.5 + golden * turn, 1);
    const int patch = visits_ % 2 == 0 || count == in_band
                          ? static_cast<int>(std::fmod(place + visits_ % 2 / 2.0, 1) * in_band)
                          : in_band + static_cast<int>(place * (count - in_band));
    return grid_.first + grid_.margin + patch * patch_bins_;
}

void NoiseFloor::add(double redundancy)
{
    if (resting_ > 0) {
        --resting_;
        return;
    }
    simd::sum_products(probe_.in_frames(patch_bins_), products_.data());
    // An echoing jammer smears over a wide patch, and passes for noise. Narrow ones take longer, so
    // the first visits are to the whole of one.
    const int bins = grid_.is_flat() || visits_ < hasty_visits ? patch_bins_ : narrow_bins;
    sums_ += products_.middleRows((patch_bins_ - bins) / 2, bins)
                 .colwise()
                 .sum()
                 .transpose()
                 .cast<double>();
    cells_ += grid_.depth * bins;
    const double independent = cells_ / redundancy;
    if (independent < std::max(cells_per_element * grid_.elements, least_cells)) {
        return;
    }
    measure(independent);
    spread();
    sums_.setZero();
    cells_ = 0;
    ++visits_;
    resting_ = grid_.is_flat() && visits_ > 1 ? rest : 0;
}

void NoiseFloor::measure(double independent)
{
    const Index size = grid_.elements;
    RealVector values = eigenvalues(hermitian_from(sums_, size)) / cells_;
    if (!(values[0] > 0)) {
        return;
    }
    // The noise is the longest run of least eigenvalues that lie within Marchenko and Pastur's
    // edges.
    values = values.cwiseMax(resolution * values[0]);
    Index sources = 0;
    for (; sources + 1 < size; ++sources) {
        const double spread = std::sqrt(static_cast<double>(size - sources) / independent);
        if (values[sources] * std::pow(1 - spread, 2) <
            values[size - 1] * std::pow(1 + spread, 2)) {
            break;
        }
    }
    const double level =
        values.tail(size - sources).mean() / (1 - static_cast<double>(sources) / independent);
    Patch& patch = patches_[(probe_bin() - grid_.first - grid_.margin) / patch_bins_];
    if (patch.least == 0 || level < patch.least / alike) {
        patch = {level, 0};
    }
    const bool agrees = size - sources >= 2 && level < alike * patch.least;
    patch.agreement = agrees ? 1 : patch.agreement / rise;
    patch.pair_only = agrees ? size - sources == 2 : patch.pair_only;
    patch.least = std::min((3 * patch.least + level) / 4, rise * patch.least);
}

void NoiseFloor::spread()
{
    constexpr double lately = 0.1;
    const auto count = static_cast<int>(patches_.size());
    std::vector<double> levels;
    for (const Patch& patch : patches_) {
        if (patch.agreement > lately) {
            levels.push_back(patch.least);
        }
    }
    std::sort(levels.begin(), levels.end());
    const double usual = levels.empty() ? 0 : levels[levels.size() / 3];
    for (int group = 0; group < grid_.groups; ++group) {
        const int own = std::min(group * grid_.group_bins / patch_bins_, count - 1);
        double bound = 0;
        double known = 0;
        for (int turn = 0; turn < count && known == 0; ++turn) {
            const int offset = turn % 2 == 0 ? turn / 2 : -(turn + 1) / 2;
            const Patch& patch = patches_[(own + offset + count) % count];
            if (patch.least > 0 && (bound == 0 || patch.least < alike * bound)) {
                bound = bound == 0 ? patch.least : std::min(bound, patch.least);
                // Two sources may be alike by chance, and then the noise is lower elsewhere.
                const bool chance =
                    patch.pair_only && bound > alike * usual && bound < stopped * usual;
                known = patch.agreement > lately && !chance ? bound : 0;
            }
        }
        known_[group] = known;
        bound_[group] = bound;
    }
}

} // namespace gr::rjio::kernel
