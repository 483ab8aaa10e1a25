// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/option_reader.h"
#include "spatial/aim.h"

namespace gr::rjio::kernel
{

/// The linear constraints C^H w = f: unit gain at the look, and the options `constraints`
/// (azimuth and gain), `nulls` and `derivatives`.
class Constraints
{
public:
    Constraints(const Aim& aim, OptionReader& options);

    /// Throws, and changes nothing, if the new look makes the constraints dependent.
    void steer(const Aim& aim);

    /// The shortest weights that meet them.
    const Vector& quiescent() const { return quiescent_; }
    /// The weights that meet them with the least w^H R w, given R's factor.
    void minimum_variance(const Cholesky& covariance, Eigen::Ref<Vector> weights) const;
    /// Moves weights to the nearest that meet them.
    void enforce(Eigen::Ref<Vector> weights) const;

private:
    struct Direction {
        double azimuth;
        Complex gain;
    };

    std::vector<Direction> directions_;
    int derivatives_;
    Matrix basis_; // orthonormal columns that span C, so the constraints are basis^H w = targets
    Vector targets_;
    Vector quiescent_;
};

} // namespace gr::rjio::kernel
