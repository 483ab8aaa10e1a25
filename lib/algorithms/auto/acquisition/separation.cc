// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/acquisition/separation.h"

namespace gr::rjio::kernel
{
namespace
{

constexpr int most_steps = 12;
/// Squared. Newton's steps converge as its cube, so the next would change nothing.
constexpr double longest_last_step = 0.01;
/// An even blend of two constant envelopes has a variance of 2 per snapshot; this is half of it.
constexpr double purest_blend = 1;
/// A start with less of its power than this outside the known components leads back to them.
constexpr double least_novelty = 0.1;
/// Independent snapshots for each dimension, under which a search finds only luck.
constexpr double least_snapshots = 10;

} // namespace

Vector deflated(Vector vector, const std::vector<Component>& components)
{
    for (const Component& component : components) {
        vector -= component.filter.dot(vector) * component.filter;
    }
    return vector;
}

Separation::Separation(const Frame& snapshots, const Whitening& whitening, double redundancy,
                       bool flat_only)
    : snapshots_(snapshots), whitening_(whitening), independent_(snapshots.size() / redundancy),
      flat_only_(flat_only), output_(snapshots.size())
{
}

std::optional<Component> Separation::extract(Vector start, const std::vector<Component>& found)
{
    // A Gaussian's sample kurtosis has this deviation, and a search finds the luckiest direction.
    const double chance = 2 / std::sqrt(independent_);
    const auto size = static_cast<double>(whitening_.size());
    const double significant = (4 + std::sqrt(size)) * chance;

    Vector filter = deflated(std::move(start), found);
    if (filter.squaredNorm() < least_novelty || independent_ < least_snapshots * size) {
        return std::nullopt;
    }
    double last_move = 0; // squared, if it was short
    for (int step = 0; step < most_steps; ++step) {
        filter.normalize();
        snapshots_.apply(whitening_.weights(filter), output_.data());
        const simd::Moments moments =
            simd::moments(reinterpret_cast<float*>(output_.data()), snapshots_.size());
        const double power = moments.second;
        const Complex square = Complex(moments.square_real, moments.square_imaginary) / power;
        const double fourth = moments.fourth / (power * power);
        const double kurtosis = fourth - 2 - std::norm(square);
        if (!(std::abs(kurtosis) > (step < 2 ? 0.5 : 1) * significant) ||
            (flat_only_ && kurtosis > 0)) {
            return std::nullopt;
        }

        // The score y |y|^2 - (2 + kurtosis) y - E[y^2] y*, of the output y at unit power, is
        // uncorrelated with the input exactly where the kurtosis is stationary.
        const double score_power = simd::kurtosis_score(
            reinterpret_cast<float*>(output_.data()), snapshots_.size(),
            static_cast<float>(1 / std::sqrt(power)), static_cast<float>(2 + kurtosis),
            static_cast<float>(square.real()), static_cast<float>(square.imag()));
        const Vector gradient =
            whitening_.whiten(snapshots_.correlate(output_.data())) / snapshots_.size();
        // The snapshots kept are few, so they are not quite white, and a full step could overshoot.
        const Vector move =
            deflated(gradient / (kurtosis * std::sqrt(std::max(power, 1.0))), found);
        const double variance = std::max(score_power, 1e-9) / (kurtosis * kurtosis * independent_);
        filter += move;
        // Steps are short on the ridge between two sources too, but there each is longer than the
        // last.
        const double length = move.squaredNorm();
        const bool is_short = length < std::min(size * variance, longest_last_step);
        const bool is_peak = length < last_move || variance * independent_ < purest_blend;
        if (is_short && is_peak && std::abs(kurtosis) > significant) {
            return Component{filter.normalized(), variance};
        }
        last_move = is_short ? length : 0;
    }
    return std::nullopt;
}

} // namespace gr::rjio::kernel
