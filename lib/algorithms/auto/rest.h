// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::rjio::kernel
{

/// When the beams may stop learning, because the scene is calm. Times are in snapshots.
class Rest
{
public:
    /// `span` is a block's.
    Rest(int span, bool resting);

    bool is_resting() const { return resting_; }
    /// There has been no news for a long time.
    bool is_deep() const;

    /// After each block that was learnt from. No rest begins while `busy`.
    void note_block(bool calm, bool busy);
    /// Time passes at rest. It ends now and then, in case the scene has crept: soon if the weights
    /// are a tile's, which stand still, and late if they are the record's, which go on learning.
    void pass(int snapshots, bool on_record);
    void wake();

private:
    int span_;
    /// The calm that allows a rest.
    std::int64_t needed_;
    bool resting_;
    std::int64_t calm_ = 0;
    /// Of this rest, and of all since the last news.
    std::int64_t rested_ = 0;
    std::int64_t undisturbed_ = 0;
};

} // namespace gr::rjio::kernel
