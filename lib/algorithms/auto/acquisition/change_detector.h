// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/auto/statistics/redundancy.h"
#include "core/subspace.h"

#include <array>

namespace gr::rjio::kernel
{

enum class Change { none, drift, sudden };

/// Watches a part of each frame through filters whose output had unit power at the last solve.
class ChangeDetector
{
public:
    explicit ChangeDetector(double memory) : memory_(memory) {}

    /// Takes the scene as it now is for normal. `weights` are a beam's.
    void arm(const Subspace& subspace, const Vector& weights);
    /// Reports at most one change after each arm().
    Change observe(const Frame& frame);
    /// About how many snapshots in a row make one independent sample of the beam's output.
    double beam_redundancy() const;
    /// The same for the noise, which a receiver's filter may have narrowed.
    double noise_redundancy() const { return noise_redundancy_.value(); }

private:
    static constexpr int stretch = 64;
    static constexpr int probes = 4;

    double power(const PackedWeights& probe, simd::Rows rows);

    double memory_;
    std::array<PackedWeights, probes> noise_probes_;
    std::array<PackedWeights, probes> source_probes_;
    PackedWeights beam_;
    std::array<Sample, stretch> output_{};
    double age_ = 0;
    double unprobed_ = 0;
    bool armed_ = false;
    int turn_ = 0;
    double noise_level_ = 1;
    double usual_surge_ = 1;
    bool probing_ = false;
    Redundancy beam_redundancy_;
    Redundancy noise_redundancy_;
};

} // namespace gr::rjio::kernel
