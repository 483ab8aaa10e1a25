// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/acquisition/change_detector.h"

#include <algorithm>
#include <utility>

namespace gr::rjio::kernel
{
namespace
{

/// A probe's power over one stretch rises by this factor (7 dB) only if the scene has changed.
constexpr double sudden = 5;
/// Nor does its mean over this many stretches rise by this share (1 dB).
constexpr double smoothing = 8;
constexpr double drift = 0.25;
/// Oversampled noise varies more, so a change must also be this many deviations.
constexpr double deviations = 6;
/// Bursts and pulses are a change only if none as loud came within this many memories.
constexpr double surge_memories = 4;

/// A sum of whitened eigenvectors, with phases that differ from probe to probe.
Vector probe(const Subspace& subspace, Index first, Index count, int number)
{
    constexpr double golden_angle = 2.399963229728653;
    Vector sum = Vector::Zero(subspace.elements());
    for (Index k = 0; k < count; ++k) {
        const double length =
            1 / std::sqrt(subspace.values[first + k] * static_cast<double>(count));
        sum += std::polar(length, golden_angle * static_cast<double>(number * k * (k + 1)) / 2) *
               subspace.vectors.col(first + k);
    }
    return sum;
}

} // namespace

void ChangeDetector::arm(const Subspace& subspace, const Vector& weights)
{
    const auto elements = static_cast<int>(subspace.elements());
    // The least eigenvalues of a short record are too low, so a probe would read high.
    const double bias = std::sqrt(1 - std::min(elements / subspace.snapshots, 0.9));
    for (int k = 0; k < probes; ++k) {
        const Vector noise =
            bias * probe(subspace, subspace.sources, elements - subspace.sources, k);
        noise_probes_[k].assign(noise.data(), elements);
        source_probes_[k].assign(probe(subspace, 0, subspace.sources, k).data(), elements);
    }
    beam_.assign(weights.data(), elements);
    noise_level_ = 1;
    armed_ = probing_ = true;
}

Change ChangeDetector::observe(const Frame& frame)
{
    // Short frames must not mean more probes, and so more false alarms. A young record needs them.
    unprobed_ += frame.size();
    age_ += frame.size();
    if (!probing_ || frame.size() < stretch / 2 ||
        unprobed_ < std::min<double>(Frame::longest, age_ / 4)) {
        return Change::none;
    }
    const double passed = std::exchange(unprobed_, 0);
    const int count = std::min(frame.size(), stretch);
    const simd::Rows rows = frame.rows(frame.size() - count, count);
    turn_ = (turn_ + 1) % probes;
    const double noise = power(noise_probes_[turn_], rows);
    if (turn_ == 0 || beam_redundancy_.stretches() < probes) {
        noise_redundancy_.add(output_.data(), count);
        beam_.apply(rows, output_.data());
        beam_redundancy_.add(output_.data(), count);
    }
    if (!armed_) {
        return Change::none;
    }
    const double surge = power(source_probes_[turn_], rows);

    const double variance = std::min(1.0, noise_redundancy() / count); // of `noise`
    const bool leapt = noise > std::max(sudden, 1 + 2 * deviations * variance);
    noise_level_ += (noise - noise_level_) / smoothing;
    const double wander = std::sqrt(variance / (2 * smoothing - 1));
    const bool drifted = noise_level_ > 1 + std::max(drift, deviations * wander);
    const bool surged = surge > 2 * sudden * usual_surge_;
    usual_surge_ =
        std::max({1.0, usual_surge_ * (1 - passed / (surge_memories * memory_)), surge / sudden});
    armed_ = !surged && !leapt && !drifted;
    if (armed_) {
        return Change::none;
    }
    return surged || leapt ? Change::sudden : Change::drift;
}

double ChangeDetector::power(const PackedWeights& probe, simd::Rows rows)
{
    probe.apply(rows, output_.data());
    return simd::moments(reinterpret_cast<float*>(output_.data()), rows.count).second;
}

double ChangeDetector::beam_redundancy() const
{
    // Tones and narrow FM are far more redundant, but their kurtosis is exact however few are seen.
    constexpr double most = 10;
    return std::max(std::min(most, beam_redundancy_.value()), noise_redundancy());
}

} // namespace gr::rjio::kernel
