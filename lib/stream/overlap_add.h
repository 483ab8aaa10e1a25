// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/fourier.h"
#include "stream/setting.h"

namespace gr::rjio::kernel
{

/// Applies weights that vary with both time and frequency, to transforms that overlap by half.
/// Sine windows before and after them fade each frame's weights into the next one's.
class OverlapAdd
{
public:
    OverlapAdd(int elements, int beams, int size);

    /// Takes effect with the next frame.
    void set(const BlockWeights& weights);

    int ready() const { return ready_; }
    int hop() const { return static_cast<int>(window_.size()) / 2; }
    /// Whether the frame before the next one has been added.
    bool primed() const { return primed_; }
    void discard();
    /// To be filled to the brim for add_frame(), which leaves its second half there.
    Lanes& input() { return input_; }
    /// Makes the first half of the frame ready, unless it only primes.
    void add_frame();
    void take(int count, Sample* const* outputs, std::size_t offset);

private:
    bool sum_spectra();

    int ready_ = 0;
    bool primed_ = false;
    std::vector<float> window_;
    Fourier forward_;
    Fourier inverse_;
    Lanes input_;
    Lanes gains_; // of each beam's working channels in turn
    std::vector<int> channels_;
    Samples windowed_;
    Samples spectrum_;
    Lanes sums_;
    Lanes output_; // what is ready, and then the tail
};

} // namespace gr::rjio::kernel
