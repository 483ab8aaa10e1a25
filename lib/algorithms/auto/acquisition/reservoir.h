// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/frame.h"

#include <random>

namespace gr::rjio::kernel
{

/// A bounded sample of past snapshots, in which each is as likely as its weight in the covariance.
class Reservoir
{
public:
    Reservoir(int elements, double memory);

    /// `weight` is the covariance's, with this frame in it.
    void add(const Frame& frame, double weight);
    /// Keeps at most this many.
    void limit(double weight);
    const Frame& snapshots() const { return kept_; }

private:
    static constexpr double most_kept = 4096;

    Frame kept_;
    double owed_ = 0;
    // NOLINTNEXTLINE(cert-msc32-c,cert-msc51-cpp): the output must be repeatable
    std::minstd_rand random_;
};

} // namespace gr::rjio::kernel
