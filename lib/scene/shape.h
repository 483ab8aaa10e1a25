// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/option_reader.h"

#include <cstdint>
#include <tuple>

namespace gr::rjio::kernel
{

/// A snapshot's number. Signed, because an echo reaches back before the first.
using Time = std::int64_t;
constexpr Time never = std::numeric_limits<Time>::max();

/// What a transmitter sends, where in the band and when. Frequencies are in cycles a sample. The
/// random pulses and hops are functions of time alone, so the truth can be asked of any snapshot.
struct Shape {
    /// The first of `kinds` is the default, and a tone without a centre is at `tone_frequency`.
    Shape(OptionReader& options, const std::vector<std::string>& kinds, double sample_rate,
          double tone_frequency, std::uint64_t seed);

    bool on(Time time) const;
    /// The first snapshot of the pulse in this period.
    Time pulse_start(Time period) const;
    double centre_at(Time time) const;
    /// The first snapshot after `time` at which on() or centre_at() may change.
    Time next_change(Time time) const;
    /// The share of the power that lies in the other's band, taking both spectra as flat.
    double share_in(const Shape& other, Time time) const;

    auto fields() const
    {
        return std::tie(kind, centre, width, sweep_period, pulse_length, pulse_period, jitter,
                        dwell, hop_span, preamble);
    }

    std::string kind;
    double centre;
    double width;
    Time sweep_period;
    Time pulse_length = 0;
    Time pulse_period = 0; // 0: always on
    double jitter;
    Time dwell = 0; // 0: no hops
    double hop_span = 0;
    /// What each pulse begins with, moved to 0 Hz.
    std::vector<Complex> preamble;

private:
    /// Uniform from 0 to 1, and the same whenever it is asked.
    double draw(std::uint64_t index) const;
    void read_preamble(OptionReader& options);

    std::uint64_t seed_;
};

} // namespace gr::rjio::kernel
