// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/frame.h"

namespace gr::rjio::kernel
{

/// The exponentially weighted mean of x x^H. Frames are added up in double precision, so
/// rounding does not build up however long the stream runs.
class Covariance
{
public:
    /// The forgetting factor is 1 - 1 / memory.
    Covariance(int elements, double memory);

    void add(const Frame& frame);

    /// Scales down what is held, if need be, so that it weighs no more than this many snapshots.
    void limit_weight(double weight);

    /// The mean of x x^H; zero before the first frame.
    Matrix mean() const;
    void mean(Matrix& result) const;

    /// The sum of the snapshots' weights.
    double weight() const { return weight_; }
    /// How many equally weighted snapshots would give as good an estimate.
    double snapshots() const;

private:
    int elements_;
    int stride_;
    std::vector<double> powers_; // of the forgetting factor, from 0 to Frame::longest
    std::vector<float> taper_;   // the last frame's weights, oldest first
    std::vector<float> root_taper_;
    simd::AlignedVector<float> scratch_;
    simd::AlignedVector<double> gram_;
    double weight_ = 0;
    double squared_weight_ = 0;
};

} // namespace gr::rjio::kernel
