// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/tracking/history.h"

#include <limits>

namespace gr::rjio::kernel::tracking
{

/// The noise's power, remembered so that a window full of sources is known for one.
class NoiseFloor
{
public:
    /// Lets it rise, for the receiver's gain may have.
    void age(double snapshots);
    /// How many of these eigenvalues, largest first, are sources. Learns from the rest.
    Index count_sources(const RealVector& values, double snapshots);
    /// Two least eigenvalues have been seen alike. Until then the least may be a source's.
    bool confirmed() const { return confirmed_; }

private:
    double power_ = std::numeric_limits<double>::infinity();
    bool confirmed_ = false;
};

/// A run of blocks, split into sources and noise. All beams share it.
struct Window : Eigensystem {
    /// `middle` is the block at the centre of those that its weights will serve.
    Window(const History& history, Span span, std::int64_t middle, NoiseFloor& floor);

    Index elements() const { return values.size(); }
    double snapshots() const { return span.size() * history.block_length(); }
    /// The least-power weights with unit gain for a vector, taking the noise as white.
    Vector distortionless(const Vector& vector, double loading) const;
    /// The output's power.
    double power(const Vector& weights) const { return quadratic_form(covariance, weights); }
    /// The output changes so slowly that the blocks are no independent samples of it.
    bool is_slow(const Vector& weights) const;

    const History& history;
    Span span;
    Matrix covariance;
    Index sources;
    /// The mean of the other eigenvalues, or else the least.
    double noise;
    bool noise_confirmed;
    double volume;
    /// How much the volume exceeds its blocks'. A source that moves takes more dimensions.
    double smear;
    /// The sources' subspace at `middle`, which is free of that smear.
    Matrix instant;
};

} // namespace gr::rjio::kernel::tracking
