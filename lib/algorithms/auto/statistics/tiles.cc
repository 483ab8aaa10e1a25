// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/statistics/tiles.h"

#include <algorithm>

namespace gr::rjio::kernel
{

Tiles::Tiles(const Grid& grid, double memory)
    : grid_(grid), lengths_{1, 3, 11, 24, 96, 384}, rows_(grid.elements + 2, grid.cells()),
      products_(grid.bins, simd::tile_entries(grid.elements) - 2)
{
    // A group has few of the snapshots, so its record may be that much longer than the memory.
    const double longest = std::max(memory * std::min(grid.groups, 8) / grid.span(), 2.0);
    for (int k = windows; k < lengths; ++k) {
        lengths_[k] = std::min(lengths_[k], longest);
    }
    sum_ = TileSums::Zero(simd::tile_entries(grid.elements), grid.groups);
    changed_.fill(-1);
    blocks_.fill(sum_);
    fading_.fill(sum_);
}

void Tiles::set(std::int64_t block, const Planes& cells, const Planes& response,
                const Planes& output, const Planes& innovation, double weight)
{
    const Index elements = grid_.elements;
    simd::take_out(cells.in_frames(grid_.bins), response.data(), output.data(), rows_.data());
    rows_.values().middleCols(2 * elements, 2) = innovation.values();
    rows_.values().rightCols(2) = output.values();
    simd::sum_products(rows_.in_frames(grid_.bins), products_.data());

    TileSums& sums = blocks_[block % held];
    const Index entries = products_.cols();
    const auto fold = [&](auto bins) {
        for (Index group = 0; group < grid_.groups; ++group) {
            const float* source = &products_(grid_.margin + group * bins, 0);
            double* target = &sums(0, group);
            for (Index entry = 0; entry < entries; ++entry, source += grid_.bins) {
                float sum = 0;
                for (int bin = 0; bin < bins; ++bin) {
                    sum += source[bin];
                }
                target[entry] = weight * sum;
            }
            target[entries] = weight * grid_.depth * bins;
            target[entries + 1] = weight * target[elements * (elements + 3)];
        }
    };
    if (grid_.group_bins == 2) { // the usual width, for which the compiler unrolls the sum
        fold(std::integral_constant<int, 2>());
    } else {
        fold(grid_.group_bins);
    }
    arrived_ = std::max(arrived_, block + 1);
}

void Tiles::settle()
{
    const TileSums& block = of(settled_++);
    for (int k = windows; k < lengths; ++k) {
        TileSums& sums = fading_[k - windows];
        const double decay = 1 - 1 / lengths_[k];
        sums.bottomRows(1) *= decay;
        sums = decay * sums + block;
    }
}

void Tiles::mark_change(std::int64_t block)
{
    changed_[block % held] = block;
}

/// A window slides so as not to span a change, if most of it then remains.
std::pair<std::int64_t, std::int64_t> Tiles::window(std::int64_t block, std::int64_t count) const
{
    const auto within = [&](std::int64_t first, std::int64_t end) {
        const std::int64_t last =
            std::clamp(block + count / 2 + 1, std::min(first + count, end), end);
        return std::pair{std::max(last - count, first), last};
    };
    const std::int64_t oldest = std::max<std::int64_t>(arrived_ - held, 0);
    std::int64_t first = oldest;
    std::int64_t end = arrived_;
    for (const std::int64_t change : changed_) {
        if (change >= block && change < block + longest_use) {
            return within(oldest, arrived_);
        }
        first = change < block ? std::max(first, change + 1) : first;
        end = change > block ? std::min(end, change) : end;
    }
    return 2 * (end - first) > count ? within(first, end) : within(oldest, arrived_);
}

const TileSums& Tiles::around(std::int64_t block, int length)
{
    auto [first, end] = length < windows
                            ? window(block, static_cast<std::int64_t>(lengths_[length]))
                            : std::pair{settled_, arrived_};
    const TileSums& start = length < windows ? of(first++) : fading_[length - windows];
    if (first == end) {
        return start;
    }
    sum_ = start + of(first++);
    for (; first + 1 < end; first += 2) {
        sum_ += of(first) + of(first + 1);
    }
    if (first < end) {
        sum_ += of(first);
    }
    return sum_;
}

} // namespace gr::rjio::kernel
