// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/kernels.h"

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
        : address_(reinterpret_cast<std::uintptr_t>(rows.upcoming != nullptr ? rows.upcoming
                                                                             : rows.data)),
          step_(rows.upcoming != nullptr
                    ? (sizeof(float) * rows.width * stride + passes - 1) / passes
                    : 0)
    {
    }

    [[gnu::always_inline]] void advance()
    {
        prefetch(address_);
        address_ += step_;
    }

private:
    std::uintptr_t address_;
    std::uintptr_t step_;
};

} // namespace gr::rjio::simd
