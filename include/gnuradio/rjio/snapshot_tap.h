// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rjio/api.h>
#include <gnuradio/sync_block.h>

namespace gr::rjio
{

/// Hands stretches of an array's streams to slower code, as PDUs on the `snapshots` port, channel
/// after channel, with the `rx_freq` and `rx_rate` that tags last gave. No stretch spans a change
/// of either. It makes no new one until done() is called, so they cannot pile up.
class RJIO_API snapshot_tap : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<snapshot_tap>;

    /// A stretch of `length` starts at most every `period` snapshots; with 0, only on request.
    static sptr make(int elements, int length, std::int64_t period, bool vector_input = false);

    /// Starts a stretch as soon as possible, marked "requested".
    virtual void request() = 0;
    virtual void done() = 0;
};

} // namespace gr::rjio
