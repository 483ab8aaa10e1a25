// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/auto/statistics/planes.h"

#include <optional>

namespace gr::rjio::kernel
{

/// How a stream is cut into cells of time and frequency. A block is `depth` frames of `bins` cells.
/// Neighbouring bins in the band make a group, and a block's group is the smallest tile.
///
/// With no delay to spend on transforms the grid is flat: its cells are the snapshots themselves,
/// and they make one group.
struct Grid {
    /// Frequencies are in cycles a sample. None if `delay` has no room for transforms that resolve
    /// the band; `most_size` limits their length.
    static std::optional<Grid> spectral(int elements, double centre, double width, int delay,
                                        int most_size, std::optional<int> subbands);
    static Grid flat(int elements, double centre, double width, int lookahead);

    bool is_flat() const { return size == 1; }
    int hop() const { return size / 2; }
    int cells() const { return depth * bins; }
    /// Snapshots from one block to the next.
    int span() const { return is_flat() ? cells() : depth * hop(); }
    int band_bins() const { return groups * group_bins; }
    int zones() const { return (groups + zone_groups - 1) / zone_groups; }
    /// Of a bin, or of a place between two.
    double frequency(double bin) const { return is_flat() ? centre : (first + bin) / size; }
    /// The bin in the middle of these groups.
    double middle(int first_group, int count) const
    {
        return margin + (first_group + count / 2.0) * group_bins - 0.5;
    }
    /// Overlapping transforms make two cells of each independent one.
    double overlap() const { return is_flat() ? 1 : 2; }
    /// Cells to an independent one in a tile of this many groups, given that for the whole band. A
    /// narrow signal is taken to lie within the tile.
    double redundancy(double in_band, int tile_groups) const
    {
        return std::max(in_band * tile_groups / groups, overlap());
    }
    /// The band's part of one row of a block, with a column for each frame's real or imaginary
    /// parts.
    auto in_band(const Planes& row) const
    {
        using Stride = Eigen::OuterStride<>;
        return Eigen::Map<const Eigen::ArrayXXf, 0, Stride>(
            row.data() + margin, is_flat() ? cells() : band_bins(), is_flat() ? 2 : 2 * depth,
            Stride(is_flat() ? cells() : bins));
    }
    /// The mean power of such a row's cells.
    double power(const Planes& row) const;
    /// The same summed over several rows.
    double total_power(const Planes& rows) const;
    /// The mean product of the rows' cells in the band.
    Matrix covariance(const Planes& rows) const;
    /// For each bin of the band, from two rows: the real and imaginary parts of left conj(right),
    /// and the two powers.
    Eigen::ArrayXXd products(const Planes& left, const Planes& right) const;
    /// The mean over the band of the weights' squared length.
    double noise_gain(const Planes& weights) const;

    int elements = 0;
    double centre = 0;
    /// The user has said which band the signal fills.
    bool has_band = false;
    /// Of the transforms.
    int size = 1;
    int depth = 1;
    int bins = 1;
    /// The transform's bin that is the first here, and how many come before the band's.
    int first = 0;
    int margin = 0;
    int groups = 1;
    int group_bins = 1;
    /// The wanted signal's response is measured in zones of this many groups.
    int zone_groups = 1;
    /// Weights are made for the block that is this many behind the newest; -1 is the next one.
    int lookahead = -1;
};

} // namespace gr::rjio::kernel
