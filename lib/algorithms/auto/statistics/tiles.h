// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/auto/statistics/grid.h"
#include "algorithms/auto/statistics/planes.h"

#include <array>
#include <cstdint>

namespace gr::rjio::kernel
{

/// A column for each group, laid out as simd::TileColumns says. Columns add up into larger tiles.
using TileSums = Eigen::MatrixXd;

/// One beam's covariances, of the channels less its signal, for each group and length of time.
///
/// A block comes in twice: provisionally when it arrives, and for good once its output has been
/// examined. Blocks are numbered from 0.
class Tiles
{
public:
    /// The lengths of time. The first few are windows round a block, and the rest fade into the
    /// past.
    static constexpr int windows = 3;
    static constexpr int lengths = 6;
    /// Blocks that are held one by one.
    static constexpr int held = 16;
    /// Blocks that one solve may serve.
    static constexpr int longest_use = 4;

    /// `memory` is in snapshots.
    Tiles(const Grid& grid, double memory);

    /// In blocks.
    double length(int index) const { return lengths_[index]; }

    /// `output` is the beam's, and `innovation` the part of it that its waveform leaves
    /// unexplained. The block counts with this weight.
    void set(std::int64_t block, const Planes& cells, const Planes& response, const Planes& output,
             const Planes& innovation, double weight);
    /// The oldest provisional block now stands for good.
    void settle();
    /// The interference changed during this block.
    void mark_change(std::int64_t block);

    const TileSums& of(std::int64_t block) const { return blocks_[block % held]; }
    /// The sums of this length of time for a block, as far as blocks have arrived.
    const TileSums& around(std::int64_t block, int length);

    /// For each column: the sums of the cells' weights, of |y|^2 and of |e|^2.
    static auto cells(const TileSums& sums) { return sums.row(sums.rows() - 2).transpose(); }
    static auto outputs(const TileSums& sums) { return sums.row(sums.rows() - 3).transpose(); }
    auto innovations(const TileSums& sums) const
    {
        return sums.row(Index{grid_.elements} * (grid_.elements + 3)).transpose();
    }

private:
    std::pair<std::int64_t, std::int64_t> window(std::int64_t block, std::int64_t count) const;

    Grid grid_;
    std::array<double, lengths> lengths_{};
    std::array<TileSums, held> blocks_;
    std::array<TileSums, lengths - windows> fading_;
    /// The numbers of the last few blocks that were marked.
    std::array<std::int64_t, held> changed_{};
    std::int64_t settled_ = 0;
    std::int64_t arrived_ = 0;
    Planes rows_;
    Eigen::ArrayXXf products_;
    TileSums sum_;
};

} // namespace gr::rjio::kernel
