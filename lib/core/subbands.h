// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/fourier.h"

namespace gr::rjio::kernel
{

/// The subbands that cover a band, in rising order. Frequencies are in cycles a sample of the
/// input, from which the stream that is cut was shifted and decimated.
struct Comb {
    Comb() = default;
    Comb(int count, int decimation, double shift, double centre, double width);

    double frequency(int k) const { return shift + (first + k) * step; }
    int subband(int k) const { return (first + k + count) % count; }

    int count = 1; // of all the subbands
    int size = 0;
    int first = 0;
    double shift = 0;
    double step = 1;
};

/// Cuts a stream into subbands: Hann-windowed transforms that overlap by half. They are gathered
/// in batches, so that each subband's snapshots come as a frame for the vector kernels.
class Subbands
{
public:
    Subbands(int elements, int count);

    int count() const { return count_; }
    /// Snapshots of the stream to a batch.
    int batch_length() const { return depth_ * hop_; }

    /// Calls `whole()` each time that a batch is ready for of().
    template <typename Callback>
    void push(const Frame& frame, Callback&& whole)
    {
        for (int done = 0; done < frame.size();) {
            const int length = std::min(frame.size() - done, input_.room());
            input_.append(frame, done, length);
            done += length;
            if (input_.room() == 0 && transform()) {
                whole();
            }
        }
    }
    /// Half the transforms cost half as much, and each tells about as much as before.
    void stop_overlapping() { hop_ = count_; }

    /// The batch's snapshots of one subband. Good until the next call.
    const Frame& of(int subband);

private:
    bool transform();

    int count_;
    int hop_;
    int depth_; // transforms to a batch
    int filled_ = 0;
    std::vector<float> window_;
    Fourier forward_;
    Lanes input_;
    Samples windowed_;
    Lanes spectra_;
    Frame batch_;
    Frame one_;
};

} // namespace gr::rjio::kernel
