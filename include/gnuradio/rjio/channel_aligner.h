// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rjio/api.h>
#include <gnuradio/sync_block.h>

namespace gr::rjio
{

/// Gives each channel its own delay, short filter and gain. All change at the same sample.
class RJIO_API channel_aligner : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<channel_aligner>;

    /// output[n] = gain times the sum of taps[k] input[n - delay - k].
    struct Correction {
        int delay = 0;
        std::vector<float> taps{1};
        gr_complex gain = 1;
    };

    static sptr make(int elements);

    /// One for each channel. Tags are delayed by `latency` samples.
    virtual void set_corrections(const std::vector<Correction>& corrections, unsigned latency) = 0;
};

} // namespace gr::rjio
