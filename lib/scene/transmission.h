// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "scene/waveform.h"

namespace gr::rjio::kernel
{

/// A stretch of one transmitter's waveform: enough of the past for its echoes, and of the future
/// for the elements that hear it first.
class Transmission
{
public:
    static constexpr Time past = 6144;

    /// The user's own samples cannot be seen ahead, so they are sent `lag` snapshots late.
    Transmission(const Shape& shape, std::mt19937_64 random, Time start, Time lag)
        : waveform_(shape, random, start), samples_(past), first_(start - past), lag_(lag)
    {
        if (shape.kind == "input") {
            std::fill_n(at(start, lag), lag, Single());
        }
    }

    bool continues_as(const Shape& shape, Time lag) const
    {
        return shape.fields() == waveform_.shape().fields() &&
               (shape.kind != "input" || lag == lag_);
    }

    /// The sample at `time`, with `past` before it and `count` from it on.
    Single* at(Time time, Time count)
    {
        if (time - first_ > 3 * past) { // `time` may step back, by less than `past`
            const Time spent = std::min<Time>(past, static_cast<Time>(samples_.size()));
            samples_.erase(samples_.begin(), samples_.begin() + spent);
            first_ += spent;
        }
        while (first_ + static_cast<Time>(samples_.size()) < time + count) {
            const WaveformBlock& block = waveform_.advance();
            samples_.insert(samples_.end(), block.begin(), block.end());
        }
        return samples_.data() + (time - first_);
    }

    /// Puts the user's samples on the carrier.
    void supply(Time time, const Single* input, Index count)
    {
        Single* carrier = at(time + lag_, count);
        std::transform(input, input + count, carrier, carrier, std::multiplies<>());
    }

private:
    Waveform waveform_;
    std::vector<Single> samples_;
    Time first_;
    Time lag_;
};

} // namespace gr::rjio::kernel
