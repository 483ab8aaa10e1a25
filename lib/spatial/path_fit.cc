// SPDX-License-Identifier: GPL-3.0-or-later
#include "spatial/path_fit.h"

namespace gr::rjio::kernel
{

PathFit::PathFit(const DirectionSearch& search, Matrix target, std::vector<Direction> start)
    : search_(&search), target_(std::move(target)), state_(state_at(std::move(start)))
{
    settle();
}

Index PathFit::spare(Index paths) const
{
    return 2 * target_.cols() * (target_.rows() - paths) - paths * search_->sky().freedoms();
}

PathFit::State PathFit::state_at(std::vector<Direction> directions) const
{
    const Index elements = target_.rows();
    const auto paths = static_cast<Index>(directions.size());
    State state{std::move(directions), Matrix(elements, paths), Matrix(elements, 0), target_};
    for (Index k = 0; k < paths; ++k) {
        state.waves.col(k) = search_->sky().wave(state.directions[k]);
        extend_basis(state.basis, state.waves.col(k));
    }
    state.left -= product(state.basis, adjoint_product(state.basis, target_));
    return state;
}

void PathFit::add_path()
{
    // A wave that is nearly in the span already would win on the grid's rounding errors.
    constexpr float least_novelty = 1e-3F;
    const Eigen::ArrayXf novelty = (1 - search_->shares(state_.basis)).max(least_novelty);
    Index best = 0;
    (search_->shares(state_.left.normalized()) / novelty).maxCoeff(&best);
    std::vector<Direction> directions = state_.directions;
    directions.push_back(search_->sky().point(static_cast<int>(best)));
    state_ = state_at(std::move(directions));
    settle();
}

// Variable projection: the amplitudes are solved for, so only the directions take steps.
RealVector PathFit::newton_step(double damping) const
{
    const Sky& sky = search_->sky();
    const Index each = sky.freedoms();
    const Matrix& waves = state_.waves;
    const Matrix amplitudes =
        Cholesky(adjoint_product(waves, waves)).solve_columns(adjoint_product(waves, target_));
    Matrix slopes(waves.rows(), each * waves.cols());
    Matrix drives(slopes.cols(), target_.cols());
    for (Index k = 0; k < waves.cols(); ++k) {
        slopes.middleCols(each * k, each) = sky.slopes(state_.directions[k], waves.col(k));
        drives.middleRows(each * k, each) = amplitudes.row(k).replicate(each, 1);
    }
    slopes -= product(state_.basis, adjoint_product(state_.basis, slopes));
    RealVector pull = adjoint_product(slopes, state_.left)
                          .cwiseProduct(drives.conjugate())
                          .rowwise()
                          .sum()
                          .real();
    for (Index k = 0; k < waves.cols() && each == 2; ++k) {
        if (sky.is_barred(state_.directions[k], pull[2 * k + 1])) {
            pull[2 * k + 1] = 0;
            slopes.col(2 * k + 1).setZero();
        }
    }
    Matrix curvature = adjoint_product(slopes, slopes)
                           .cwiseProduct(outer_product(drives, drives).conjugate())
                           .real()
                           .cast<Complex>();
    curvature.diagonal() *= 1 + damping;
    return Cholesky(curvature).solve(pull.cast<Complex>()).real();
}

// Levenberg-Marquardt.
void PathFit::settle()
{
    constexpr int most_steps = 60;
    constexpr double least_gain = 1e-4; // of the residual
    constexpr double most_damping = 1e3;
    const Sky& sky = search_->sky();
    const Index each = sky.freedoms();
    double damping = 1e-3;
    for (int k = 0; k < most_steps && damping < most_damping && !directions().empty(); ++k) {
        const RealVector step = newton_step(damping);
        if (!step.allFinite()) {
            return;
        }
        std::vector<Direction> moved = directions();
        for (Index path = 0; path < state_.waves.cols(); ++path) {
            moved[path] = sky.moved(moved[path], step.segment(each * path, each));
        }
        State next = state_at(std::move(moved));
        const double gain = residual() - next.left.squaredNorm();
        damping *= gain > 0 ? 0.3 : 10;
        if (gain > 0) {
            state_ = std::move(next);
        }
        if (std::abs(gain) <= least_gain * residual()) {
            return;
        }
    }
}

} // namespace gr::rjio::kernel
