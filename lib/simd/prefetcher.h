// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/kernels.h"

#include <hwy/base.h>

#include <cstdint>

namespace gr::rjio::simd
{

/// Takes a number, since the address may be past any object.
[[gnu::always_inline]] inline void prefetch(std::uintptr_t address)
{
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    __builtin_prefetch(reinterpret_cast<const void*>(address), 0, 2);
}

/// Fetches the next frame a little at a time, so that memory works while the multipliers do.
class Prefetcher
{
public:
    /// It is done after this many passes over the rows, with one advance() for every `stride` rows.
    Prefetcher(const Rows& rows, int passes, int stride = 1)
        : address_(reinterpret_cast<std::uintptr_t>(rows.data)), rows_(&rows)
    {
        const Source& source = rows.upcoming;
        const std::size_t row_bytes = sizeof(float) * rows.width;
        if (source.interleaved != nullptr) {
            address_ =
                reinterpret_cast<std::uintptr_t>(source.interleaved) + source.first * row_bytes;
        } else if (source.channels != nullptr) {
            end_ = 0;
        } else {
            return;
        }
        step_ = (row_bytes * stride + passes - 1) / passes;
    }

    [[gnu::always_inline]] void advance()
    {
        if (HWY_UNLIKELY(address_ >= end_)) {
            turn_to_next_channel();
        }
        prefetch(address_);
        address_ += step_;
    }

private:
    [[gnu::always_inline]] void turn_to_next_channel()
    {
        constexpr std::size_t sample_bytes = 2 * sizeof(float);
        if (2 * channel_ < rows_->width) {
            const Source& source = rows_->upcoming;
            address_ = reinterpret_cast<std::uintptr_t>(source.channels[channel_++]) +
                       sample_bytes * source.first;
            end_ = address_ + sample_bytes * most_gram_rows;
        } else {
            step_ = 0;
            end_ = UINTPTR_MAX;
        }
    }

    std::uintptr_t address_;
    std::uintptr_t step_ = 0;
    std::uintptr_t end_ = UINTPTR_MAX;
    const Rows* rows_;
    int channel_ = 0;
};

} // namespace gr::rjio::simd
