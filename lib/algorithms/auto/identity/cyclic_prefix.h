// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/auto/statistics/planes.h"

#include <cstdint>

namespace gr::rjio::kernel
{

/// The latest samples of a waveform, numbered from 0. Those before the first are zero.
class History
{
public:
    explicit History(int kept) : kept_(kept), samples_(1, 2 * kept), first_(-kept) {}

    void append(const Planes& samples);
    std::int64_t end() const { return end_; }
    /// A column of real parts and one of imaginary parts.
    auto at(std::int64_t first, Index count) const
    {
        return samples_.values().middleRows(first - first_, count);
    }

private:
    int kept_;
    Planes samples_;
    std::int64_t first_;
    std::int64_t end_ = 0;
};

/// Finds the cyclic prefix of OFDM in a beam's output. Where the output repeats itself, the
/// difference of the two copies holds no signal, only what leaks. Neither the symbols' timing nor
/// their period is needed, so packets serve as well as a stream.
class CyclicPrefix
{
public:
    /// The samples that a search looks at.
    static constexpr int searched = 16384;

    /// The waveform has `oversampling` samples to an independent one.
    CyclicPrefix(int longest_reach, double oversampling);

    /// Looks for the lag at which the record repeats, now and then.
    void search(const History& record);
    /// The symbols' length without the prefix; 0 if none is found.
    int lag() const { return lag_; }
    /// How far beyond a stretch innovation() reads.
    int reach() const { return lag_ > 0 ? lag_ + smoothing_ / 2 : 0; }
    /// The differences within prefixes, scaled so that a leak shows whole in them, and as if the
    /// stretch had unit power. False if too little of it repeats.
    bool innovation(const History& record, std::int64_t first, double power, Planes& result);

private:
    double mask_differences(const History& record, std::int64_t first, int count, double power);

    int longest_;
    int smoothing_;
    int lag_ = 0;
    int suspected_ = 0;
    /// The sum of each repeated sample times the conjugate of its first copy.
    Complex turn_ = 0;
    std::int64_t next_search_ = searched / 8;
    Planes differences_;
    Eigen::ArrayXf powers_;
    Eigen::ArrayXf mask_;
};

} // namespace gr::rjio::kernel
