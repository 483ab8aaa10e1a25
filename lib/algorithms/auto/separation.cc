// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/separation.h"

namespace gr::rjio::kernel
{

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
    constexpr int most_steps = 12;
    // A Gaussian's sample kurtosis has this deviation, and a search finds the luckiest direction.
    const double chance = 2 / std::sqrt(independent_);
    const auto size = static_cast<double>(whitening_.size());
    const double significant = (4 + std::sqrt(size)) * chance;

    Vector filter = deflated(std::move(start), found);
    if (filter.squaredNorm() < 0.1 || independent_ < 10 * size) {
        return std::nullopt;
    }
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
        if (move.squaredNorm() < std::min(size * variance, 0.01) &&
            std::abs(kurtosis) > significant) {
            return Component{filter.normalized(), variance};
        }
    }
    return std::nullopt;
}

} // namespace gr::rjio::kernel
