// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/tracking/window.h"

#include <algorithm>
#include <array>

namespace gr::rjio::kernel::tracking
{
namespace
{

/// An eigenvalue this far over the floor, and over chance, is a source: channels' noise differs.
constexpr double source_ratio = 3;
/// The eigenvalues that rounding leaves, against the largest.
constexpr double resolution = 3e-8;
/// At this smear, motion has lifted one eigenvalue over source_ratio.
constexpr double visible_smear = 1.5;
/// A window shorter by this factor has a sixteenth of the smear's power.
constexpr int instant_share = 4;

Eigensystem resolved(const Matrix& covariance)
{
    Eigensystem system = eigensystem(covariance);
    system.values = system.values.cwiseMax(resolution * system.values[0]);
    return system;
}

} // namespace

void NoiseFloor::age(double snapshots)
{
    constexpr double doubling_time = 8192; // longer than sources usually fill every dimension
    power_ *= 1 + snapshots / doubling_time;
}

Index NoiseFloor::count_sources(const RealVector& values, double snapshots)
{
    constexpr double alike = 2;
    const Index size = values.size();
    // White noise's eigenvalues lie within (1 +- spread)^2 of its power.
    const double spread = std::sqrt(static_cast<double>(size) / snapshots);
    if (values[size - 2] < alike * values[size - 1]) {
        confirmed_ = true;
        power_ *= alike;
    }
    power_ = std::min(power_, values[size - 1] / std::pow(1 - spread, 2));
    return (values.array() > source_ratio * power_ * std::pow(1 + spread, 2)).count();
}

Window::Window(const History& history, Span span, std::int64_t middle, NoiseFloor& floor)
    : history(history), span(span), covariance(history.covariance(span))
{
    static_cast<Eigensystem&>(*this) = resolved(covariance);
    sources = floor.count_sources(values, snapshots());
    noise = values.tail(std::max<Index>(elements() - sources, 1)).mean();
    noise_confirmed = floor.confirmed();
    volume = volume_of(covariance);
    const double chance = static_cast<double>(covariance.size()) / 2 *
                          (1.0 / history.block_length() - 1 / snapshots());
    smear = volume - history.mean_volume(span) - chance;

    if (smear < visible_smear || span.size() < instant_share) {
        instant = vectors.leftCols(sources);
        return;
    }
    const int length = span.size() / instant_share;
    const std::int64_t first = std::clamp(middle - length / 2, span.first, span.end - length);
    const Eigensystem brief = resolved(history.covariance({first, first + length}));
    instant =
        brief.vectors.leftCols(floor.count_sources(brief.values, length * history.block_length()));
}

Vector Window::distortionless(const Vector& vector, double loading) const
{
    Vector parts = adjoint_product(vectors, vector);
    for (Index k = 0; k < parts.size(); ++k) {
        parts[k] /= loading + (k < sources ? values[k] : noise);
    }
    const Vector weights = product(vectors, parts);
    return weights / vector.dot(weights);
}

bool Window::is_slow(const Vector& weights) const
{
    constexpr double coherent = 0.5;
    alignas(simd::widest * sizeof(float)) std::array<Sample, Frame::longest> output;
    history[(span.first + span.end) / 2].snapshots.apply(weights, output.data());
    const int half = history.block_length() / 2;
    Complex lagged = 0;
    double early = 0;
    double late = 0;
    for (int n = 0; n < half; ++n) {
        const Complex first = output[n];
        const Complex second = output[n + half];
        lagged += std::conj(first) * second;
        early += std::norm(first);
        late += std::norm(second);
    }
    return std::norm(lagged) > coherent * early * late;
}

} // namespace gr::rjio::kernel::tracking
