// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/auto/identity/cyclic_prefix.h"
#include "algorithms/auto/statistics/grid.h"
#include "algorithms/auto/statistics/redundancy.h"
#include "core/fourier.h"

namespace gr::rjio::kernel
{

/// Splits a beam's output into what its waveform predicts and the rest, the innovation. A leak
/// shows whole in the innovation, but far less of the signal does: none at all under a constant
/// envelope or in a cyclic prefix. For a signal that is like noise, the innovation is the output.
class Waveform
{
public:
    explicit Waveform(const Grid& grid);

    /// Takes the next block's output. `on` says whether the signal seems to be in it.
    void push(const Planes& output, bool on);
    /// Whether the next block's innovation is due. It comes a few blocks late.
    bool ready() const;
    /// `output` is that block's.
    void pop(const Planes& output, Planes& innovation);

    /// The band's width over the innovation's.
    double redundancy() const { return over_band(redundancy_); }
    /// The same for the output.
    double narrowness() const { return over_band(narrowness_); }

private:
    void synthesise(const Planes& output);
    void explain(std::int64_t stretch, Sample* predicted);
    double envelope_innovation();
    void measure_redundancy();
    double over_band(const Redundancy& redundancy) const;
    void analyse(Planes& innovation);

    Grid grid_;
    /// The waveform is rebuilt by transforms of this size, which hold the band twice over.
    int size_;
    /// Its samples to a block.
    int length_;
    std::vector<float> window_;
    Fourier forward_;
    Fourier inverse_;
    Samples spectrum_;
    Samples frame_;
    Samples tail_;
    Samples predicted_; // two stretches
    History record_;
    CyclicPrefix prefix_;
    Planes candidate_;
    Planes rival_;
    Eigen::ArrayXf powers_;
    Redundancy redundancy_;
    Redundancy narrowness_;
    std::vector<bool> on_;
    std::array<bool, 2> explained_{};
    double kurtosis_ = 0;
    double heard_ = 0;
    std::int64_t pushed_ = 0;
    std::int64_t popped_ = 0;
};

} // namespace gr::rjio::kernel
