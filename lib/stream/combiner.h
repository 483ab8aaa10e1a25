// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "stream/filter_and_sum.h"
#include "stream/overlap_add.h"
#include "stream/tuning.h"

#include <deque>

namespace gr::rjio::kernel
{

/// The last steps of the stream: delays the input, adopts weights when they are due, and applies
/// them.
class Combiner
{
public:
    Combiner(int elements, int beams, const Tuning& tuning);

    /// Forms `count` outputs of each beam, at most a frame's worth, from `offset` on. The source
    /// holds `available` snapshots. They are also added to `copy`, if there is one.
    void emit(simd::Source source, int count, std::size_t available, Frame* copy,
              Sample* const* outputs, std::size_t offset);

    /// Puts weights in force after this many more snapshots, in place of any that were due later.
    /// They never reach back past the last turn().
    void adopt(Setting setting, int wait);
    /// The same for flat weights that are due now. It allocates nothing, since some algorithms
    /// have new ones for each snapshot.
    void adopt_now(const Matrix& flat);
    /// Puts weights in force from the snapshot that comes next in the input. Those in the delay
    /// line keep theirs.
    void turn(Setting setting);
    /// Puts weights in force at once, for the snapshots in the delay line too.
    void impose(Setting setting);
    /// No more weights will come, so the last ones become a filter that lasts.
    void hold();

    /// The last weights that were handed over.
    const Setting& latest() const { return due_.empty() ? setting_ : due_.back().setting; }

private:
    struct Due {
        std::int64_t time;
        Setting setting;
        /// Output that was formed ahead with the old weights is dropped.
        bool sharp;
    };

    void queue(Due due);
    void read(Lanes& lanes, int ahead) const;
    void store(simd::Source source, int count);
    int apply_flat(int count, Sample* const* outputs, std::size_t offset);
    int apply_shaped(int count, Sample* const* outputs, std::size_t offset);
    int apply_block(int count, Sample* const* outputs, std::size_t offset);
    void mend(const Frame& frame, int first, int count, const PackedWeights& beam, Sample* output);
    void pack(const Matrix& flat);
    void put_in_force(Setting setting, bool sharp);

    int delay_;
    int taps_;
    Frame ring_;
    /// The row of the next snapshot to go out.
    int next_row_;
    Frame repaired_;
    Setting setting_;
    std::vector<PackedWeights> packed_;
    std::int64_t now_ = 0;
    std::int64_t turned_ = 0;
    std::deque<Due> due_;
    std::optional<FilterAndSum> filter_;
    std::optional<OverlapAdd> frames_;
};

} // namespace gr::rjio::kernel
