// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "stream/filter_and_sum.h"
#include "stream/tuning.h"

#include <deque>

namespace gr::rjio::kernel
{

/// The last steps of the stream: delays the input, adopts weights when they are due, and applies
/// them. Weights that vary with frequency, while there are any, take the place of the flat ones.
class Combiner
{
public:
    Combiner(int elements, int beams, const Tuning& tuning);

    /// Forms `count` outputs of each beam, at most a frame's worth, from `offset` on. The source
    /// holds `available` snapshots. They are also added to `copy`, if there is one.
    void emit(simd::Source source, int count, std::size_t available, Frame* copy,
              Sample* const* outputs, std::size_t offset);

    /// Puts flat weights in force after this many more snapshots.
    void adopt(const Matrix& weights, int wait = 0);
    /// Takes effect with the filter's next block. An empty response returns to the flat weights.
    void shape(const Response& response);
    /// Drops the weights that are not yet due, and output formed ahead with the old ones.
    void cut_short();

    const Matrix& flat() const { return flat_; }
    const Response& shaped() const { return shaped_; }

private:
    void store(simd::Source source, int count);
    int apply_flat(int count, Sample* const* outputs, std::size_t offset);
    int apply_shaped(int count, Sample* const* outputs, std::size_t offset);
    void mend(const Frame& frame, int first, int count, const PackedWeights& beam, Sample* output);
    void put_in_force(const Matrix& weights);

    int delay_;
    int taps_;
    Frame ring_;
    /// The row of the next snapshot to go out.
    int next_row_;
    Frame repaired_;
    Matrix flat_;
    std::vector<PackedWeights> packed_;
    std::int64_t now_ = 0;
    std::deque<std::pair<std::int64_t, Matrix>> due_;
    Response shaped_;
    std::optional<FilterAndSum> filter_;
};

} // namespace gr::rjio::kernel
