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

/// Patches count from the band's lower edge. They are visited from its middle outwards.
int NoiseFloor::probe_bin() const
{
    const auto count = static_cast<int>(patches_.size());
    const int turn = visits_ % count;
    const int middle = grid_.band_bins() / patch_bins_ / 2;
    const int patch = (middle + (turn % 2 == 0 ? turn / 2 : -(turn + 1) / 2) + count) % count;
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
    // the first visit is to the whole of one.
    const int bins = grid_.is_flat() || visits_ == 0 ? patch_bins_ : narrow_bins;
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
    Matrix covariance(size, size);
    for (Index i = 0; i < size; ++i) {
        for (Index k = 0; k <= i; ++k) {
            covariance(i, k) = Complex(sums_[i * size + k], i == k ? 0 : sums_[k * size + i]);
        }
    }
    RealVector values = eigenvalues(covariance) / cells_;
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
    patch.least = std::min((3 * patch.least + level) / 4, rise * patch.least);
}

void NoiseFloor::spread()
{
    constexpr double lately = 0.1;
    const auto count = static_cast<int>(patches_.size());
    for (int group = 0; group < grid_.groups; ++group) {
        const int own = std::min(group * grid_.group_bins / patch_bins_, count - 1);
        double bound = 0;
        double known = 0;
        for (int turn = 0; turn < count && known == 0; ++turn) {
            const int offset = turn % 2 == 0 ? turn / 2 : -(turn + 1) / 2;
            const Patch& patch = patches_[(own + offset + count) % count];
            if (patch.least > 0 && (bound == 0 || patch.least < alike * bound)) {
                bound = bound == 0 ? patch.least : std::min(bound, patch.least);
                known = patch.agreement > lately ? bound : 0;
            }
        }
        known_[group] = known;
        bound_[group] = bound;
    }
}

} // namespace gr::rjio::kernel
