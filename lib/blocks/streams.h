// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/text.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/rjio/beamformer.h>

namespace gr::rjio::blocks
{

/// How an array's samples travel: a stream for each element, or one stream of vectors.
class ArrayStreams
{
public:
    ArrayStreams(int elements, bool vectors) : elements_(elements), vectors_(vectors)
    {
        if (elements < min_elements || elements > max_elements) {
            kernel::refuse("elements must be from ", min_elements, " to ", max_elements, ", not ",
                           elements);
        }
    }

    int elements() const { return elements_; }
    int count() const { return vectors_ ? 1 : elements_; }
    /// Samples from one snapshot to the next.
    int stride() const { return vectors_ ? elements_ : 1; }
    int item_size() const { return stride() * static_cast<int>(sizeof(Sample)); }
    io_signature::sptr signature(int sets = 1) const
    {
        return io_signature::make(sets * count(), sets * count(), item_size());
    }

    /// Points `channels` at each element's sample of snapshot `first`.
    template <typename Stream, typename Channel>
    void locate(const Stream* streams, std::ptrdiff_t first, std::vector<Channel*>& channels) const
    {
        channels.resize(elements_);
        for (int m = 0; m < elements_; ++m) {
            channels[m] = static_cast<Channel*>(streams[vectors_ ? 0 : m]) + first * stride() +
                          (vectors_ ? m : 0);
        }
    }

    /// Valid while `channels` is left alone.
    Snapshots snapshots(const void* const* streams, std::ptrdiff_t first,
                        std::vector<const Sample*>& channels) const
    {
        locate(streams, first, channels);
        return vectors_ ? Snapshots{channels[0], nullptr} : Snapshots{nullptr, channels.data()};
    }

private:
    int elements_;
    bool vectors_;
};

} // namespace gr::rjio::blocks
