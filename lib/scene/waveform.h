// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "scene/shape.h"

#include <array>
#include <random>

namespace gr::rjio::kernel
{

using Single = std::complex<float>;

/// Signals are made this many samples at a time, so that the cutting changes no bit.
constexpr int waveform_block = 256;
using WaveformBlock = std::array<Single, waveform_block>;

/// White noise of power 1.
void draw_gaussian(std::mt19937_64& random, WaveformBlock& samples);

/// An endless signal of power 1 while it is on. For the kind "input" it is the bare carrier.
class Waveform
{
public:
    Waveform(Shape shape, std::mt19937_64 random, Time start);

    const Shape& shape() const { return shape_; }
    /// The next block.
    const WaveformBlock& advance();

private:
    void draw_symbols(WaveformBlock& symbols);
    /// Symbols from `first` on, of which `count` are needed and none before will be again.
    const Single* symbols_from(Time first, int count);
    void shape_pulses();
    void modulate_frequency();
    void key_and_tune();

    Shape shape_;
    std::mt19937_64 random_;
    double carrier_phase_; // cycles, like the next
    double modulation_phase_ = 0;
    Time time_;
    Time start_;
    std::vector<Single> symbols_;
    Time first_symbol_ = 0;
    WaveformBlock samples_{};
};

} // namespace gr::rjio::kernel
