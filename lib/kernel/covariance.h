// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/frame.h"

namespace gr::rjio::kernel
{

/// The exponentially weighted mean of x x^H. Products are single precision and sums double, so
/// rounding does not build up however long the stream runs.
class Covariance
{
public:
    /// The forgetting factor is 1 - 1 / memory.
    Covariance(int elements, double memory);

    void add(const Frame& frame);
    void clear();

    /// The mean of x x^H; zero before the first frame.
    Matrix mean() const;
    /// The mean of x x^T, which is zero for circular signals.
    Matrix pseudo_mean() const;
    /// The sum of the snapshots' weights.
    double weight() const { return weight_; }
    /// How many equally weighted snapshots would give as good an estimate.
    double snapshots() const;

private:
    Matrix combine(double sign) const;

    int elements_;
    int stride_;
    std::vector<double> powers_; // of the forgetting factor, from 0 to Frame::longest
    std::vector<float> taper_;   // the last frame's weights, oldest first
    simd::AlignedVector<double> gram_;
    double weight_ = 0;
    double squared_weight_ = 0;
};

} // namespace gr::rjio::kernel
