// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/covariance.h"

#include <cstdint>
#include <vector>

namespace gr::rjio::kernel::tracking
{

/// The blocks from `first` up to, but without, `end`.
struct Span {
    std::int64_t first;
    std::int64_t end;

    int size() const { return static_cast<int>(end - first); }
};

/// The latest snapshots in short blocks, grouped into stretches in which the same sources are on.
class History
{
public:
    struct Block {
        Frame snapshots;
        Matrix covariance;
        /// The covariance's log determinant. A source that comes or goes changes it by the log of
        /// its SINR; one that moves hardly does.
        double volume = 0;
        bool begins_stretch = false;
    };

    /// Keeps the last `capacity` whole blocks.
    History(int elements, int capacity);

    /// Enough snapshots for a covariance whose volume is steady.
    static int block_length(int elements);
    int block_length() const { return block_length_; }

    /// Takes snapshots from `first` on until a block is full, and says how many.
    int append(const Frame& frame, int first);
    std::int64_t snapshots() const { return snapshots_; }
    /// Whole blocks so far.
    std::int64_t blocks() const { return snapshots_ / block_length_; }
    const Block& operator[](std::int64_t index) const { return ring_[index % slots_]; }

    /// The block at which the latest stretch began.
    std::int64_t last_change() const { return last_change_; }
    /// The stretch that holds a block, as far as `reach` blocks either side.
    Span stretch_around(std::int64_t index, int reach) const;
    Matrix covariance(Span span) const;
    double mean_volume(Span span) const;

private:
    Block& slot(std::int64_t index) { return ring_[index % slots_]; }
    void close(std::int64_t index);

    int block_length_;
    int slots_;
    Covariance sums_;
    std::vector<Block> ring_;
    std::int64_t snapshots_ = 0;
    std::int64_t last_change_ = 0;
};

/// The log determinant, of what stands above a covariance's rounding errors.
double volume_of(const Matrix& covariance);

} // namespace gr::rjio::kernel::tracking
