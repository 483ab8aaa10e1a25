// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/fourier.h"

namespace gr::rjio::kernel::tracking
{

/// Measures how much of one output is a filtered copy of another, as an echo is of a signal.
class Coherence
{
public:
    /// Takes in what two sets of weights make of a block.
    void add(const Frame& block, const Vector& original, const Vector& copy);
    /// Its share of what no mere gain explains, over the recent blocks. One block shows none.
    double value() const;

private:
    static constexpr int bins = 64;
    template <typename Value>
    using Spectrum = Eigen::Array<Value, bins, 1>;

    static Spectrum<Complex> spectrum(const Frame& block, const Vector& weights);

    // Fading sums over the blocks.
    Spectrum<Complex> cross_ = Spectrum<Complex>::Zero();
    Spectrum<double> chance_ = Spectrum<double>::Zero(); // each block's own part of |cross|^2
    Spectrum<double> original_ = Spectrum<double>::Zero();
    double copy_ = 0;
};

} // namespace gr::rjio::kernel::tracking
