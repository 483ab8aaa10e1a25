// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/statistics/grid.h"

#include "core/fourier.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// Resolves echoes of about ten snapshots under a jammer 40 dB over the noise.
constexpr int usual_size = 256;
/// Shorter transforms resolve too little to pay for their blocks.
constexpr int least_size = 32;
/// With fewer bins in the band, a neighbouring channel would leak into it.
constexpr int least_band_bins = 8;
/// The work for each group grows as the cube of the elements, so larger arrays get fewer.
constexpr int groups_times_elements = 1024;
/// More would only make the weights early.
constexpr int most_lookahead = 6;

} // namespace

std::optional<Grid> Grid::spectral(int elements, double centre, double width, int delay,
                                   int most_size, std::optional<int> subbands)
{
    Grid grid{elements, centre, width < 1};
    const int resolving = power_of_two_from(2 * least_band_bins / width);
    grid.size = subbands
                    ? std::min(std::max(2 * power_of_two_from(*subbands), resolving), most_size)
                    : std::min(std::max(std::min(usual_size, most_size / 4), resolving), most_size);
    if (subbands == 1 || grid.size * width < least_band_bins ||
        (!subbands && grid.size < least_size)) {
        return std::nullopt;
    }
    const int wanted = static_cast<int>(std::lround(width * grid.size));
    const int finest = subbands && 2 * *subbands > grid.size ? 1 : 2;
    grid.group_bins =
        std::max(finest, power_of_two_from(1.0 * wanted * elements / groups_times_elements));
    grid.groups = (wanted + grid.group_bins - 1) / grid.group_bins;
    grid.zone_groups = std::clamp(grid.groups / 4, 1, 2);
    // A modulated signal's skirts belong to its envelope, so some bins beside the band are kept.
    grid.margin = std::min(wanted / 8, (grid.size - grid.band_bins()) / 2);
    grid.bins = simd::padded(grid.band_bins() + 2 * grid.margin);
    grid.first =
        static_cast<int>(std::lround(centre * grid.size - (grid.band_bins() - 1) / 2.0 - 0.25)) -
        grid.margin;
    const int hops = delay / grid.hop() - 1;
    grid.depth = std::min(std::max(4, power_of_two_from(elements / 2.0)), hops / 2);
    grid.lookahead = std::min(hops / grid.depth - 1, most_lookahead);
    return grid;
}

double Grid::power(const Planes& row) const
{
    return in_band(row).square().colwise().sum().cast<double>().sum() / (depth * band_bins());
}

double Grid::total_power(const Planes& rows) const
{
    const Eigen::Map<const Eigen::ArrayXXf> frames(rows.data(), bins, rows.values().size() / bins);
    return frames.middleRows(margin, band_bins()).square().colwise().sum().cast<double>().sum() /
           (depth * band_bins());
}

Matrix Grid::covariance(const Planes& rows) const
{
    const Index size = rows.rows();
    Eigen::ArrayXXf products(bins, size * size);
    simd::sum_products(rows.in_frames(bins), products.data());
    const Eigen::ArrayXd sums =
        products.middleRows(margin, band_bins()).cast<double>().colwise().sum().transpose();
    return hermitian_from(sums, size) / (depth * band_bins());
}

Eigen::ArrayXXd Grid::products(const Planes& left, const Planes& right) const
{
    Planes pair(2, cells());
    pair.values() << right.values(), left.values();
    Eigen::ArrayXXf sums(bins, 4);
    simd::sum_products(pair.in_frames(bins), sums.data());
    const Eigen::ArrayXXd band =
        sums(Eigen::seqN(margin, band_bins()), std::array{2, 1, 3, 0}).cast<double>();
    return is_flat() ? Eigen::ArrayXXd(band.colwise().sum()) : band;
}

double Grid::noise_gain(const Planes& weights) const
{
    const double sum =
        weights.values().middleRows(margin, band_bins()).square().colwise().sum().sum();
    return sum / band_bins();
}

Grid Grid::flat(int elements, double centre, double width, int lookahead)
{
    Grid grid{elements, centre, width < 1};
    grid.bins = grid.group_bins = simd::widest;
    const int span = elements <= 8 ? 64 : power_of_two_from(elements * std::max(10, elements / 4));
    grid.depth = span / grid.bins;
    grid.lookahead = std::min(lookahead / span - 1, most_lookahead);
    return grid;
}

} // namespace gr::rjio::kernel
