// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/rjio/api.h>

namespace gr::rjio
{

/// True SINR from `weights` and `truth` messages, and measured SINR from two streams: a
/// beamformer's output and a reference. Every stream is optional. For each `window` of input the
/// float outputs give the true, optimum and measured SINR. All are in dB, and NaN until known.
class RJIO_API sinr_probe : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<sinr_probe>;

    static sptr make(int window = 4096);

    virtual double sinr_db() const = 0;
    virtual double optimum_db() const = 0;
    virtual double measured_db() const = 0;
};

} // namespace gr::rjio
