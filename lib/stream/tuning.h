// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/option_reader.h"

#include <gnuradio/rjio/beamformer.h>

namespace gr::rjio::kernel
{

/// The options that place the signal in frequency and the output in time.
struct Tuning {
    explicit Tuning(OptionReader& options);

    /// Of the band, in cycles a sample.
    double centre() const { return band ? (band->low + band->high) / 2 / sample_rate : 0; }
    double width() const { return band ? (band->high - band->low) / sample_rate : 1; }

    double sample_rate;
    std::optional<Band> band;
    /// Across the whole sample rate; none if the algorithm is to choose.
    std::optional<int> subbands;
    int delay;
    /// The taps of the longest filter that the delay has room for.
    int bins;
};

} // namespace gr::rjio::kernel
