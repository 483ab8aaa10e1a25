// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rjio/beamformer.h>
#include <gnuradio/sync_block.h>

namespace gr::rjio
{

struct Ports {
    /// One stream of vectors, in place of one stream for each element.
    bool vector_input = false;
    /// A second set of inputs to learn from.
    bool training_input = false;
    /// Snapshots between `weights` and `status` messages; they come sooner at the start.
    int report_interval = 8192;
};

/// Any beamformer as a block, with one output for each beam. An RJIO block has two more optional
/// outputs, of floats: the rank and the loading. Tags keep their samples across the delay. Every
/// method may be called from any thread.
class RJIO_API beamformer_block : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<beamformer_block>;

    static sptr make(const std::string& algorithm, const Array& array,
                     const std::vector<double>& looks, const Options& options = {},
                     const Ports& ports = {});
    /// What the function throws while the block runs is logged, and the last weights stay.
    static sptr make(WeightsFunction function, const Array& array, const std::vector<double>& looks,
                     const Options& options = {}, const Ports& ports = {});

    /// For steering, freezing and reading while the block runs.
    virtual Beamformer& beamformer() = 0;
    /// The longest call of work() so far, in seconds.
    virtual double longest_work() const = 0;
    virtual void reset_longest_work() = 0;
};

} // namespace gr::rjio
