// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/fourier.h"
#include "stream/response.h"

namespace gr::rjio::kernel
{

/// Applies weights that vary with frequency, by fast convolution: a filter for each channel and
/// beam.
class FilterAndSum
{
public:
    FilterAndSum(int elements, int beams, int taps);

    /// The response may have fewer bins than there are taps. Output that is ready stays as it is.
    void set(const Response& response);

    int ready() const { return ready_; }
    void discard() { ready_ = 0; }
    /// How many snapshots before and after its output a block needs.
    int margin() const { return taps_ / 2; }
    /// To be filled to the brim, from margin() snapshots before the next output, for filter().
    Lanes& input() { return input_; }
    void filter();
    void take(int count, Sample* const* outputs, std::size_t offset);

private:
    bool filter_once();

    int taps_;
    int size_;
    int ready_ = 0;
    Fourier forward_;
    Fourier inverse_;
    Lanes input_;
    Lanes gains_; // of each beam's channels in turn
    Samples spectrum_;
    Lanes sums_;
    Lanes output_;
};

} // namespace gr::rjio::kernel
