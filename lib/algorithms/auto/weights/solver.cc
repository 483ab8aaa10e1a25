// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/weights/solver.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

enum Figure { noise, redundancy, freedom, cancelled, figures };

/// The share of the band over which an error in the echoes keeps its sign.
constexpr double echo_width = 0.08;
constexpr int sampled_in = 12;

} // namespace

void Solver::add(const Shape& shape, const TileSums& sums, const Premises& premises,
                 Solution& solution)
{
    const bool whole = shape.reach >= grid_.groups;
    const int stride = whole && premises.flat ? grid_.groups : shape.stride;
    const int count = (grid_.groups + stride - 1) / stride;
    jobs_.push_back({count_, count, stride, shape.width(), &solution});
    if (count_ + count > tiles_.cols()) {
        tiles_.conservativeResize(sums.rows(), count_ + count);
        responses_.conservativeResize(grid_.elements, count_ + count);
        figures_.conservativeResize(count_ + count, figures);
    }
    int low = 0;
    int high = 0;
    for (int k = 0; k < count; ++k, ++count_) {
        // A wide tile is the last one with its edges moved.
        const int first = std::max(k * stride - shape.reach, 0);
        const int end = std::min((k + 1) * stride + shape.reach, grid_.groups);
        auto tile = tiles_.col(count_);
        if (k == 0 || shape.reach <= stride) {
            tile = sums.col(first);
            low = first;
            high = first + 1;
        } else {
            tile = tiles_.col(count_ - 1);
        }
        for (; high + 1 < end; high += 2) {
            tile += sums.col(high) + sums.col(high + 1);
        }
        for (; high < end; ++high) {
            tile += sums.col(high);
        }
        for (; low < first; ++low) {
            tile -= sums.col(low);
        }

        const int own = std::min(stride, grid_.groups - k * stride);
        const double middle = grid_.middle(k * stride, own);
        const auto below = static_cast<Index>(std::floor(middle));
        const auto above = static_cast<Index>(std::ceil(middle));
        for (Index m = 0; m < grid_.elements; ++m) {
            responses_(m, count_) =
                0.5F * (premises.response.at(m, below) + premises.response.at(m, above));
        }
        // The errors cost more than the weights, so a sample of a job's tiles stands for them all.
        figures_(count_, freedom) =
            count <= sampled_in || k % sampled_in == sampled_in / 2 ? 0 : -1;
        figures_(count_, noise) = premises.noise.known()[k * stride + own / 2];
        figures_(count_, redundancy) = grid_.redundancy(premises.redundancy, end - first);
    }
    Index strongest = 0;
    tiles_.row(tiles_.rows() - 1).segment(count_ - count, count).maxCoeff(&strongest);
    figures_(count_ - count + strongest, freedom) = 0;
}

void Solver::run(const Premises& premises, bool with_errors)
{
    if (jobs_.empty()) {
        return;
    }
    weights_.resize(responses_.rows(), responses_.cols());
    const bool together = grid_.is_flat() || premises.uneven_doubt == nullptr;
    if (together) {
        solve(0, count_, premises.doubt, with_errors);
    }
    for (const Job& job : jobs_) {
        if (!together) {
            const double coherent =
                std::clamp(echo_width * grid_.groups / job.width, echo_width, 1.0);
            doubt_ = premises.doubt - (1 - coherent) * *premises.uneven_doubt;
            solve(job.first, job.count, doubt_, with_errors);
        }
        Solution& solution = *job.solution;
        spread(job, solution.weights);
        normalise(solution.weights, premises.response);
        if (with_errors) {
            const auto own = figures_.middleRows(job.first, job.count);
            const auto cells = Tiles::cells(tiles_).segment(job.first, job.count);
            // An error costs in proportion to the signal in its tile.
            const auto signal = tiles_.bottomRows(1).middleCols(job.first, job.count).transpose();
            shares_ = (own.col(freedom) >= 0).select(signal.array() + 1e-300, 0);
            shares_ /= shares_.sum();
            solution.by_chance =
                (shares_ * own.col(freedom) * own.col(redundancy) / cells.array().max(1e-300))
                    .sum();
            solution.by_doubt = (shares_ > 0).select(shares_ * own.col(cancelled), 0).sum();
        }
    }
    jobs_.clear();
    count_ = 0;
}

void Solver::solve(int first, int count, const Matrix& doubt, bool with_errors)
{
    simd::solve_tiles(
        {&tiles_(0, first), grid_.elements, count, &responses_(0, first), &figures_(first, noise),
         &figures_(first, noise), &figures_(first, redundancy)},
        doubt.data(), &weights_(0, first), with_errors ? &figures_(first, freedom) : nullptr,
        &figures_(first, cancelled));
}

/// Straight lines between the tiles' middles keep a null that neighbours share.
void Solver::spread(const Job& job, Planes& weights) const
{
    weights.values().resize(grid_.bins, 2 * Index{grid_.elements});
    if (job.count == 1) {
        weights.fill(weights_.col(job.first));
        return;
    }
    const int step = job.stride * grid_.group_bins;
    const double start = grid_.middle(0, job.stride);
    const auto first = static_cast<int>(std::ceil(start));
    const auto offset = static_cast<float>(first - start);
    const float per_bin = 1.0F / static_cast<float>(step);
    for (Index part = 0; part < 2 * Index{grid_.elements}; ++part) {
        const double* source = reinterpret_cast<const double*>(&weights_(0, job.first)) + part;
        float* target = &weights.values()(0, part);
        float* const end = target + grid_.bins;
        auto last = static_cast<float>(*source);
        target = std::fill_n(target, first, last);
        for (int k = 1; k < job.count; ++k) {
            source += 2 * weights_.rows();
            const auto next = static_cast<float>(*source);
            const float slope = (next - last) * per_bin;
            float value = last + offset * slope;
            for (int n = 0; n < step && target < end; ++n, value += slope) {
                *target++ = value;
            }
            last = next;
        }
        std::fill(target, end, last);
    }
}

void Solver::normalise(Planes& weights, const Planes& response)
{
    response.combine(weights, gains_);
    float* real = gains_.data();
    float* imag = real + grid_.bins;
    for (int bin = 0; bin < grid_.bins; ++bin) {
        const float scale = 1 / (real[bin] * real[bin] + imag[bin] * imag[bin] + 1e-12F);
        real[bin] *= scale;
        imag[bin] *= scale;
    }
    weights.multiply(gains_);
}

} // namespace gr::rjio::kernel
