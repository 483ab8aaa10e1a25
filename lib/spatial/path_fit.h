// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spatial/direction_search.h"

namespace gr::rjio::kernel
{

/// Plane waves whose span comes nearest to the columns of a target, by least squares. MUSIC needs
/// each wave to lie in the signal subspace. This needs only their sum to, as coherent paths do.
class PathFit
{
public:
    /// The search must outlive the fit.
    PathFit(const DirectionSearch& search, Matrix target, std::vector<Direction> start);

    /// Adds the wave that explains most of what is left, and moves them all to fit.
    void add_path();

    const std::vector<Direction>& directions() const { return state_.directions; }
    /// Of unit norm.
    const Matrix& waves() const { return state_.waves; }
    /// The squared norm of what is left of the target.
    double residual() const { return state_.left.squaredNorm(); }
    /// How many real numbers the residual holds, after those that were fitted.
    Index spare(Index paths) const;

private:
    struct State {
        std::vector<Direction> directions;
        Matrix waves;
        Matrix basis; // orthonormal, of the waves' span
        Matrix left;
    };

    State state_at(std::vector<Direction> directions) const;
    RealVector newton_step(double damping) const;
    void settle();

    const DirectionSearch* search_;
    Matrix target_;
    State state_;
};

} // namespace gr::rjio::kernel
