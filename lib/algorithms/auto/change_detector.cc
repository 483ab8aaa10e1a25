// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/change_detector.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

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
    armed_ = true;
}

Change ChangeDetector::observe(const Frame& frame)
{
    if (!armed_ || frame.size() < stretch / 2) {
        return Change::none;
    }
    const int count = std::min(frame.size(), stretch);
    const simd::Rows rows = frame.rows(frame.size() - count, count);
    turn_ = (turn_ + 1) % probes;
    if (turn_ == 0 || correlations_ < probes) {
        measure_correlation(rows);
    }
    const double noise = power(noise_probes_[turn_], rows);
    const double surge = power(source_probes_[turn_], rows);

    constexpr double sudden = 5;
    constexpr double drift = 1.25;
    noise_level_ += (noise - noise_level_) / 8;
    // Bursts and pulses are a change only the first time.
    const bool surged = surge > 2 * sudden * usual_surge_;
    usual_surge_ =
        std::max({1.0, usual_surge_ * (1 - frame.size() / (4 * memory_)), surge / sudden});
    armed_ = !surged && noise <= sudden && noise_level_ <= drift;
    if (armed_) {
        return Change::none;
    }
    return surged || noise > sudden ? Change::sudden : Change::drift;
}

double ChangeDetector::power(const PackedWeights& probe, simd::Rows rows)
{
    probe.apply(rows, output_.data());
    return simd::moments(reinterpret_cast<float*>(output_.data()), rows.count).second;
}

void ChangeDetector::measure_correlation(simd::Rows rows)
{
    constexpr int remembered = 32;
    const double total = power(beam_, rows) * (rows.count - 1);
    Complex lagged = 0;
    for (int n = 1; n < rows.count; ++n) {
        lagged += std::conj(output_[n - 1]) * output_[n];
    }
    if (total > 0 && std::isfinite(total)) {
        correlations_ = std::min(correlations_ + 1, remembered);
        correlation_ += (std::norm(lagged / total) - correlation_) / correlations_;
    }
}

/// Close to 1 / B for a flat spectrum that fills the share B of the band.
double ChangeDetector::redundancy() const
{
    constexpr double most = 10;
    return std::min(most, (1 + 0.8 * correlation_) / std::sqrt(std::max(1 - correlation_, 1e-3)));
}

} // namespace gr::rjio::kernel
