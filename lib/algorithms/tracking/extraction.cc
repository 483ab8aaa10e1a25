// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/tracking/extraction.h"

#include "spatial/survey.h"

#include <algorithm>
#include <optional>

namespace gr::rjio::kernel::tracking
{
namespace
{

constexpr int most_steps = 3;
/// Convergence is cubic, so after a step of this squared length the next is lost in chance.
constexpr double short_step = 0.01;
/// Moving or fading interferers give a Gaussian signal less kurtosis than this.
constexpr double least_flatness = 0.2;
/// The squared distance by which a guess may be off without the data saying so.
constexpr double guess_variance = 1e-3;

/// Fewer blocks cannot tell a trend from chance.
constexpr int least_trend_blocks = 6;

/// A filter, or a step of one, where the sources are white.
struct Uncertain {
    Vector value;
    /// Its error's squared length.
    double variance;
    /// Its change with each block.
    Vector trend;
};

/// A unit guess, in the eigenvectors' coordinates, less what is more likely error than signal along
/// the weaker sources. Least power would cancel the signal through those parts.
Vector believable(const Vector& parts, const RealVector& powers)
{
    constexpr double rival = 0.5;        // of the signal's power: that eigenvector may be its own
    constexpr double overlap = 0.3;      // of a weaker source's unit vector with the signal's
    constexpr double error = 1e-4;       // of the guess, along each dimension
    constexpr double surely_real = 0.03; // as when the signal is nearly in line with an interferer
    const double own = powers.dot(cautious_weights(powers, parts, 1).cwiseAbs2());
    const Eigen::ArrayXd ratios = powers / own;
    const Eigen::ArrayXd room = (overlap * ratios).square();
    const auto sure = ratios > rival || parts.array().abs2() > surely_real;
    return Vector(parts.array() * sure.select(1, room / (room + error))).normalized();
}

/// Fits a straight line to one column per block, across the filter. The columns' scatter gives
/// the variance, however a block's samples are correlated; `least` is that for independent ones.
Uncertain line_across(const Matrix& columns, const Matrix& whitener, const Vector& filter,
                      double least)
{
    Matrix white = adjoint_product(whitener, columns);
    white -= product(filter, adjoint_product(filter, white));
    const Vector mean = white.rowwise().mean();
    const auto count = static_cast<double>(white.cols());
    double scatter = white.squaredNorm() - count * mean.squaredNorm();
    if (count < least_trend_blocks) {
        const double variance = scatter / (count * std::max(count - 1, 1.0));
        return {mean, std::max(least, variance), Vector::Zero(mean.size())};
    }
    const RealVector times = RealVector::LinSpaced(white.cols(), (1 - count) / 2, (count - 1) / 2);
    const Vector trend = product(white, times.cast<Complex>()) / times.squaredNorm();
    const double swing = trend.squaredNorm() * times.squaredNorm() / count;
    scatter -= count * swing;
    const double variance = std::max(least, scatter / (count * (count - 2)));
    // Chance alone gives a swing as large as the variance, and a line errs most at its ends.
    const double chance = 3 * variance;
    return {mean, variance, trend * (swing > chance ? 1 - chance / swing : 0)};
}

/// The step itself is nought. Its variance is what least power cancels of the signal, because
/// the other sources happen to resemble it.
Uncertain least_power_step(const Window& window, const Matrix& whitener, const Vector& filter)
{
    const Vector weights = product(whitener, filter);
    Matrix columns(window.elements(), window.span.size());
    for (int k = 0; k < window.span.size(); ++k) {
        product(window.history[window.span.first + k].covariance, weights, columns.col(k));
    }
    const double least = static_cast<double>(filter.size() - 1) / window.snapshots();
    return line_across(-columns, whitener, filter, least);
}

/// Empty unless the output's kurtosis is clearly negative. A positive one is no guide: a source
/// that moves leaves a residue which has it.
std::optional<Uncertain> kurtosis_step(const Window& window, const Matrix& whitener,
                                       const Vector& filter, simd::AlignedVector<Sample>& output)
{
    const int length = window.history.block_length();
    const int count = window.span.size() * length;
    const auto block_output = [&](int k) { return &output[static_cast<std::size_t>(k) * length]; };
    const Vector weights = product(whitener, filter);
    PackedWeights packed;
    packed.assign(weights.data(), static_cast<int>(weights.size()));
    for (int k = 0; k < window.span.size(); ++k) {
        packed.apply(window.history[window.span.first + k].snapshots.rows(), block_output(k));
    }
    auto* signal = reinterpret_cast<float*>(output.data());
    const simd::Moments moments = simd::moments(signal, count); // its power is 1
    const Complex square(moments.square_real, moments.square_imaginary);
    const double kurtosis = moments.fourth - 2 * std::pow(moments.second, 2) - std::norm(square);
    const double two_deviations = 4 / std::sqrt(count);
    if (!(-kurtosis > std::max(two_deviations, least_flatness))) {
        return std::nullopt;
    }
    const double score_power =
        simd::kurtosis_score(signal, count, 1, static_cast<float>(2 + kurtosis),
                             static_cast<float>(square.real()), static_cast<float>(square.imag()));
    Matrix columns(window.elements(), window.span.size());
    for (int k = 0; k < window.span.size(); ++k) {
        window.history[window.span.first + k].snapshots.correlate(block_output(k), columns.col(k));
    }
    columns *= 1 / (length * kurtosis);
    const double least =
        static_cast<double>(filter.size() - 1) * score_power / (kurtosis * kurtosis * count);
    return line_across(columns, whitener, filter, least);
}

std::optional<Uncertain> flattest(const Window& window, const Matrix& whitener, Vector filter)
{
    simd::AlignedVector<Sample> output(static_cast<std::size_t>(window.snapshots()) + simd::widest);
    for (int steps = 1;; ++steps) {
        const auto step = kurtosis_step(window, whitener, filter, output);
        if (!step) {
            return std::nullopt;
        }
        filter = (filter + step->value).normalized();
        if (steps == most_steps || step->value.squaredNorm() < short_step) {
            return Uncertain{filter, step->variance, step->trend};
        }
    }
}

} // namespace

Extraction extract(const Window& window, Index rank, const Vector& guess)
{
    const Matrix basis = window.vectors.leftCols(rank);
    const Eigen::ArrayXd roots = window.values.head(rank).array().sqrt();
    const Matrix whitener = basis * roots.inverse().matrix().asDiagonal();
    Vector parts = believable(adjoint_product(basis, guess).normalized(), window.values.head(rank));
    Vector filter = parts.array() / roots;
    const double power = 1 / filter.squaredNorm();
    filter.normalize();

    Extraction found;
    const Eigen::ArrayXd strengths = roots.square() / power;
    Vector trend = Vector::Zero(rank);
    if (rank > 1) {
        const Uncertain step = least_power_step(window, whitener, filter);
        found.chance = step.variance;
        trend = step.trend;
    }
    const auto flat = rank > 1 ? flattest(window, whitener, filter) : std::nullopt;
    // A filter that is mostly unlike the guess's has found another source with a flatter envelope.
    if (flat && std::norm(filter.dot(flat->value)) > 0.5) {
        const Vector move = flat->value / filter.dot(flat->value) - filter;
        const double both = found.chance + flat->variance;
        // A move too long for chance shows that the guess was off, so more of it is taken.
        const double share =
            std::max(found.chance / both, 1 - flat->variance / std::max(move.squaredNorm(), both));
        filter += share * move;

        // Chance in the filter is a large error in the vector along a strong interferer.
        const double doubt = guess_variance + std::max(move.squaredNorm() - 3 * both, 0.0);
        const Eigen::ArrayXd errors = strengths * both / static_cast<double>(rank - 1);
        parts.array() += move.array() * (strengths.sqrt() * doubt / (doubt + errors));
        found.chance = share * flat->variance;
        found.flat = true;
        // Where motion has taken a dimension, that is nulled already and a trend only adds error.
        trend = window.instant.cols() < window.sources ? Vector::Zero(rank) : flat->trend;
    }
    found.vector = product(basis, parts).normalized();
    found.weights = product(whitener, filter);
    const Complex gain = found.vector.dot(found.weights);
    found.weights /= gain;
    // Along weaker sources the trend is of motion that has its own null, or is the signal's own.
    constexpr double stronger = 2;
    trend = (strengths > stronger).select(trend, Complex(0));
    found.slope = product(whitener, trend) / gain;
    return found;
}

} // namespace gr::rjio::kernel::tracking
