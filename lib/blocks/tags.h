// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/tags.h>

#include <map>

namespace gr::rjio::blocks
{

enum class Told : std::uint8_t { nothing, frequency, rate };

/// What a receiver's tag says of the stream. UHD's names are `rx_freq` and `rx_rate`. gr-sdrplay3's
/// are `freq` and `rate`, which other blocks use for offsets and ratios, so small values are not
/// it.
inline Told told_by(const tag_t& tag)
{
    static const pmt::pmt_t rx_freq = pmt::mp("rx_freq"), rx_rate = pmt::mp("rx_rate");
    static const pmt::pmt_t freq = pmt::mp("freq"), rate = pmt::mp("rate");
    const double value = pmt::is_real(tag.value) ? pmt::to_double(tag.value) : 0;
    if (tag.key == rx_freq || (tag.key == freq && value >= 5e5)) {
        return Told::frequency;
    }
    return tag.key == rx_rate || (tag.key == rate && value >= 1e3) ? Told::rate : Told::nothing;
}

/// Tags whose samples are in a block's delay line. A buffer would drop them at a restart, which the
/// samples outlast, so they wait here, by a count of the block's own.
class HeldTags
{
public:
    void hold(const tag_t& tag, std::uint64_t due) { held_.emplace(due, tag); }

    /// Calls add(tag, samples after `first`) for each that is due in the next `count` samples.
    template <typename Add>
    void release(std::uint64_t first, int count, Add&& add)
    {
        const auto end = held_.lower_bound(first + count);
        for (auto held = held_.begin(); held != end; ++held) {
            add(held->second, held->first - first);
        }
        held_.erase(held_.begin(), end);
    }

private:
    std::multimap<std::uint64_t, tag_t> held_;
};

} // namespace gr::rjio::blocks
