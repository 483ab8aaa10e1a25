// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "scene/waveform.h"

namespace gr::rjio::kernel
{

/// Delays by any real number of samples, with a windowed sinc. Its error is below -60 dB over the
/// middle 85% of the band, and a whole delay is exact.
class FractionalDelay
{
public:
    /// It reads at most this many samples on either side of the delayed one.
    static constexpr int reach = 16;

    explicit FractionalDelay(double delay = 0);

    /// Points to `count` delayed samples, at most a waveform block: in `input`, or in `scratch`.
    const Single* apply(const Single* input, Index count, WaveformBlock& scratch) const;
    /// Of these very taps, at a frequency in cycles a sample.
    Complex response(double frequency) const;

private:
    Index whole_;
    bool exact_;
    std::array<float, std::size_t{2} * reach> taps_{};
};

} // namespace gr::rjio::kernel
