// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/rest.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// Narrow tiles need a longer record to show their worth, so calm is counted in blocks.
constexpr int calm_blocks = 96;
constexpr int longest_calm = 49152;
/// A block that is not calm may be chance, so it only sets the count back by this many.
constexpr int setback = 8;
/// Against the calm that was needed.
constexpr int rest_on_record = 64;
constexpr std::int64_t long_rest = 1 << 19;

} // namespace

Rest::Rest(int span, bool resting)
    : span_(span), needed_(std::min(calm_blocks * span, longest_calm)), resting_(resting)
{
}

bool Rest::is_deep() const
{
    return resting_ && undisturbed_ > long_rest / 2;
}

void Rest::note_block(bool calm, bool busy)
{
    calm_ =
        std::clamp<std::int64_t>(calm_ + std::int64_t{span_} * (calm ? 1 : -setback), 0, needed_);
    resting_ = calm_ == needed_ && !busy;
    rested_ = 0;
}

void Rest::pass(int snapshots, bool on_record)
{
    // Each rest on a tile's weights is as long as all before it.
    const std::int64_t length = on_record ? rest_on_record * needed_
                                          : std::min(needed_ + undisturbed_ - rested_, long_rest);
    rested_ += snapshots;
    undisturbed_ += snapshots;
    if (rested_ > length) {
        resting_ = false;
        calm_ = needed_ - needed_ / 4; // if nothing has changed, a short spell shows that
    }
}

void Rest::wake()
{
    resting_ = false;
    calm_ = undisturbed_ = 0;
}

} // namespace gr::rjio::kernel
