// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/frame.h"

#include <memory>

struct fftwf_plan_s;

namespace gr::rjio::kernel
{

using Samples = simd::AlignedVector<Sample>;

/// An unscaled Fourier transform by FFTW. The plan is estimated, not timed, so it is made at once
/// and rounds alike in every run.
class Fourier
{
public:
    enum Direction { forward = -1, inverse = 1 };

    Fourier(int size, Direction direction);

    /// Both arrays start on a multiple of 8 samples in a Samples, and do not overlap.
    void operator()(const Sample* input, Sample* output) const;

private:
    std::shared_ptr<fftwf_plan_s> plan_;
};

/// Consecutive snapshots as one run of samples for each element, which is how transforms take them.
class Lanes
{
public:
    Lanes(int elements, int capacity);

    int elements() const { return elements_; }
    int size() const { return size_; }
    int room() const { return capacity_ - size_; }
    Sample* operator[](int element) { return &values_[element * stride_]; }

    void append(const Frame& frame, int first, int count);
    void append_zeros(int count);
    /// Keeps only the last `count` snapshots.
    void keep(int count);
    /// Writes snapshot n to row `row + n * step` of the frame, for `count` from `first` on.
    void scatter(int first, int count, Frame& frame, int row, int step = 1) const;

private:
    int elements_;
    int capacity_;
    std::size_t stride_;
    int size_ = 0;
    Samples values_;
};

/// Half a period of a sine, times `scale`. Its square adds up to a constant at half overlap.
std::vector<float> sine_window(int size, double scale);
/// The least power of two that is not under the number.
int power_of_two_from(double number);
/// The frequency, in cycles a sample, of bin `bin` of a transform: from -0.5 to under 0.5.
double bin_frequency(Index bin, Index bins);

} // namespace gr::rjio::kernel
