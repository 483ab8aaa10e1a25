// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rjio/simulator.h>
#include <gnuradio/sync_block.h>

namespace gr::rjio
{

/// A Simulator as a block, for an array of any shape. After the array's outputs comes an optional
/// one with the wanted waveform. The `truth` port tells a sinr_probe of every change.
class RJIO_API ula_source : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<ula_source>;

    static sptr make(const Array& array, double azimuth, const Options& options = {},
                     bool vector_output = false);

    /// The scene as it is now.
    virtual Truth truth() const = 0;
    virtual void set_azimuth(double azimuth) = 0;
    virtual void set_snr_db(double snr_db) = 0;
    virtual void set_interferers(const Table& interferers) = 0;
    virtual void set_emitters(const std::vector<Options>& interferers) = 0;
    virtual void set_signal(const Options& options) = 0;
};

} // namespace gr::rjio
