// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/linalg.h"
#include "simd/kernels.h"

#include <vector>

namespace gr::rjio::kernel
{

using Sample = std::complex<float>;

class PackedWeights;

/// Consecutive snapshots, aligned and padded for the vector kernels. Frames lie on a grid that
/// depends on the samples alone, which is why the cutting of the stream changes no bit.
class Frame
{
public:
    static constexpr int longest = 256;

    explicit Frame(int elements, int capacity = longest);

    int elements() const { return elements_; }
    int size() const { return size_; }
    int capacity() const { return capacity_; }
    void resize(int size);

    /// Good for writing until levels() or energy() is next called.
    Sample* row(int index);
    const Sample* row(int index) const;
    /// A view, in double precision.
    auto snapshot(int index) const
    {
        return Eigen::Map<const Eigen::VectorXcf>(row(index), elements_).cast<Complex>();
    }
    simd::Rows rows(int first, int count) const;
    simd::Rows rows() const { return rows(0, size_); }

    void append(simd::Source source, int count);
    /// Also does weights.apply() on the new snapshots. The source holds `available` snapshots.
    bool append_and_apply(simd::Source source, int count, std::size_t available,
                          const PackedWeights& weights, Sample* output);
    void append(const Frame& source, int first, int count);

    /// output[n] = weights^H x[n], for every snapshot.
    void apply(const Eigen::Ref<const Vector>& weights, Sample* output) const;
    /// The sum of x[n] conj(signal[n]).
    Vector correlate(const Sample* signal) const;
    void correlate(const Sample* signal, Eigen::Ref<Vector> result) const;
    /// The sum of |x[n]|^2 over snapshots and elements.
    double energy() const;
    /// As simd::measure gives them.
    const float* levels() const;

private:
    float* end_of_rows() { return &values_[static_cast<std::size_t>(size_) * stride_]; }

    int elements_;
    int capacity_;
    int stride_; // floats
    int size_ = 0;
    simd::Source upcoming_; // points into the caller's memory, so a new frame forgets it
    simd::AlignedVector<float> values_;
    mutable simd::AlignedVector<float> levels_; // of the first measured_ snapshots
    mutable int measured_ = 0;
};

/// Weights in the form that simd::apply takes.
class PackedWeights
{
public:
    void assign(const Complex* weights, int elements);
    /// False if an output is not a number or is beyond simd::largest_sample.
    bool apply(simd::Rows rows, Sample* output) const;
    const float* data() const { return values_.data(); }

private:
    simd::AlignedVector<float> values_;
};

} // namespace gr::rjio::kernel
