// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/fourier.h"

namespace gr::rjio::kernel
{

/// Cuts a band out of every channel, moves it near 0 and decimates it, by fast convolution.
/// The gain is a half at the band's edges, and its skirts end a tenth of its width further out.
class BandFilter
{
public:
    /// Frequencies are in cycles a sample.
    BandFilter(int elements, double centre, double width);

    /// Snapshots until the next block is whole.
    int room() const { return input_.room(); }
    /// Takes the frame, padded with zeros to `length`. True if output() holds a new block.
    bool push(const Frame& frame, int length);
    const Frame& output() const { return output_; }

    int decimation() const { return decimation_; }
    /// The input's frequency that is 0 in the output.
    double shift() const { return static_cast<double>(shift_) / size_; }
    /// How many input snapshots ago the last block's output snapshot `index` ended.
    int age(int index) const { return size_ - overlap_ / 2 - index * decimation_; }

private:
    void filter_block();

    int overlap_;
    int size_;
    int decimation_;
    int shift_;                // bins
    std::int64_t start_ = 0;   // of the block, modulo its size
    std::vector<float> gains_; // of the bins kept
    Fourier forward_;
    Fourier inverse_;
    Lanes input_;
    Samples spectrum_;
    Samples kept_;
    Lanes filtered_;
    Frame output_;
};

} // namespace gr::rjio::kernel
