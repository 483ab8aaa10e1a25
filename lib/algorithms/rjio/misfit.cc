// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/rjio/misfit.h"

#include "algorithms/rjio/independence.h"
#include "core/covariance.h"
#include "core/option_reader.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// Less misfit than this is within what the loading of the recursions absorbs.
constexpr double least_misfit = 0.03;
/// Each change of mind moves the output's gain, so one that was found must fall well below that.
constexpr double gone_misfit = 0.01;
/// A sidelobe of a small array explains nearly this much of an interferer.
constexpr double least_fit = 0.2;
/// A source weaker than this, against the noise, is too weak to be cancelled.
constexpr double least_power = 3;
/// Cancelling the wanted signal costs far more than passing an interferer. So unless the user drew
/// the sector, a source is kept if the look fits it this well, or less well if no
/// direction explains it fully.
constexpr double main_lobe = 0.5;

/// The share of each unit column of `waves` that lies within these orthonormal columns.
RealVector fits(const Matrix& sources, const Matrix& waves)
{
    return adjoint_product(sources, waves).colwise().squaredNorm();
}

} // namespace

// The waits are whole frames, and long enough to keep an eigendecomposition's cost in the shade.
MisfitSurvey::MisfitSurvey(const Aim& aim, double memory)
    : aim_(aim), shortest_wait_(Index{Frame::longest} * std::max(2, aim.elements() / 16)),
      most_kept_(std::max<Index>(2048, shortest_wait_)),
      frames_(most_kept_ / Frame::longest, Frame(aim.elements()))
{
    const double longest = std::max(16384, 2048 * aim.elements());
    longest_wait_ = std::max(shortest_wait_, static_cast<Index>(std::min(2 * memory, longest)));
    steer(aim);
}

void MisfitSurvey::wait(Index snapshots)
{
    quota_ = std::min(snapshots, most_kept_);
    stride_ = snapshots / quota_;
    kept_ = skip_ = 0;
    for (Frame& frame : frames_) {
        frame.resize(0);
    }
}

void MisfitSurvey::learn(const Frame& frame)
{
    for (; skip_ < frame.size() && kept_ < quota_; skip_ += stride_, ++kept_) {
        Frame& last = frames_[kept_ / Frame::longest];
        last.resize(last.size() + 1);
        std::copy_n(frame.row(static_cast<int>(skip_)), frame.elements(),
                    last.row(last.size() - 1));
    }
    skip_ -= frame.size();
}

void MisfitSurvey::steer(const Aim& aim)
{
    const auto half =
        static_cast<Index>(std::clamp(16 * aim.sector * degree * aim.reach(), 4.0, 256.0));
    sector_.resize(aim.elements(), 2 * half + 1);
    Aim turned = aim;
    for (Index k = -half; k <= half; ++k) {
        turned.looks[0] =
            aim.looks[0] + aim.sector * static_cast<double>(k) / static_cast<double>(half);
        sector_.col(k + half) = turned.presumed_steering().normalized();
    }
    aim_ = aim;
    search_.reset();
    found_ = false;
    wait(shortest_wait_);
}

/// Sets aside, one by one, the sources that another direction explains better than the sector does.
bool MisfitSurvey::holds_wanted(Matrix sources)
{
    constexpr double tie = 1.02; // the sector is sampled, and the search is not
    if (!search_) {
        search_.emplace(aim_);
    }
    while (true) {
        const RealVector inside = fits(sources, sector_);
        if (inside.maxCoeff() < least_fit) {
            return false;
        }
        const auto arrivals = search_->find(sources);
        const double rival = arrivals.empty() ? 0 : 1 - arrivals.front().residual;
        if (tie * inside.maxCoeff() >= rival) {
            return true;
        }
        if (sources.cols() == 1) {
            return !aim_.sector_stated && inside[inside.size() / 2] >= main_lobe * rival * rival;
        }
        Matrix turn = adjoint_product(sources, arrivals.front().vector).normalized();
        for (Index k = 0; k < sources.cols() && turn.cols() < sources.cols(); ++k) {
            extend_basis(turn, Vector::Unit(sources.cols(), k));
        }
        sources = product(sources, turn.rightCols(sources.cols() - 1));
    }
}

/// The covariance of the source that fits the sector best, together with any that kurtosis cannot
/// tell from it.
Eigensystem MisfitSurvey::set_others_apart(const Matrix& sources) const
{
    Matrix reduced(kept_, sources.cols());
    Eigen::VectorXcf output(Frame::longest);
    Index first = 0;
    for (const Frame& frame : frames_) {
        for (Index k = 0; k < sources.cols() && frame.size() > 0; ++k) {
            frame.apply(sources.col(k), output.data());
            reduced.col(k).segment(first, frame.size()) =
                output.head(frame.size()).cast<Complex>().conjugate();
        }
        first += frame.size();
    }
    Eigensystem best;
    double best_fit = -1;
    for (const Matrix& group : independent_groups(reduced)) {
        Eigensystem found = eigensystem(outer_product(group, group));
        found = {found.values.head(group.cols()),
                 product(sources, found.vectors.leftCols(group.cols()))};
        const double fit = fits(found.vectors, sector_).maxCoeff();
        if (fit > best_fit) {
            best = found;
            best_fit = fit;
        }
    }
    return best;
}

std::optional<Misfit> MisfitSurvey::examine(const Vector& placed)
{
    Covariance covariance(aim_.elements(), infinity);
    for (const Frame& frame : frames_) {
        if (frame.size() > 0) {
            covariance.add(frame);
        }
    }
    covariance_ = covariance.mean();
    if (!(covariance_.trace().real() > 0)) {
        return std::nullopt;
    }
    const Subspace subspace(covariance_, covariance.snapshots());
    const Index count = (subspace.signal.values.array() > least_power * subspace.noise).count();
    // With one dimension left, a further source cannot be told from noise.
    if (count == 0 || (count > 1 && count + 1 >= subspace.elements())) {
        return std::nullopt;
    }
    const Matrix sources = subspace.signal.vectors.leftCols(count);
    const double fit = fits(sources, sector_).maxCoeff();
    if (fit < least_fit ||
        1 - std::max(fit, fits(sources, placed)[0]) < (found_ ? gone_misfit : least_misfit)) {
        return std::nullopt;
    }
    const Eigensystem near = set_others_apart(sources);
    if (!holds_wanted(near.vectors)) {
        return std::nullopt;
    }

    // Misfit also puts a part of the look along the sources that are left. The loading keeps a
    // stronger one's null from taking the signal with it, and a weaker one is faded out.
    constexpr double loading_per_misfit = 2;
    constexpr double fading_per_misfit = 0.7;
    constexpr double loading_when_alone = 0.15; // a real array drifts between two surveys
    Index nearest = 0;
    const double share = 1 - fits(near.vectors, sector_).maxCoeff(&nearest);
    const Vector parts = adjoint_product(near.vectors, sector_.col(nearest)).normalized();
    const Eigen::ArrayXd powers = near.values;
    const double power = std::exp((parts.array().abs2() * powers.log()).sum());
    const Vector kept = parts.array() * powers / (powers + fading_per_misfit * share * power);
    Vector vector = product(near.vectors, kept);
    vector *= std::polar(1 / vector.norm(), -std::arg(sector_.col(sector_.cols() / 2).dot(vector)));
    const double loading = parts.size() == 1 ? loading_when_alone : loading_per_misfit * share;
    return Misfit{vector, share, loading * power};
}

std::optional<Misfit> MisfitSurvey::measure(const Vector& placed)
{
    std::optional<Misfit> misfit = examine(placed);
    found_ = misfit.has_value();
    const Index longest = found_ ? std::max(shortest_wait_, longest_wait_ / 2) : longest_wait_;
    wait(std::min(2 * quota_ * stride_, longest));
    return misfit;
}

} // namespace gr::rjio::kernel
