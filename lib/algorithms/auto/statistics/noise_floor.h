// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/auto/statistics/grid.h"
#include "algorithms/auto/statistics/planes.h"

namespace gr::rjio::kernel
{

/// The receivers' noise across the spectrum, from the least eigenvalues of one patch after another.
/// It is known where two of them are alike. A crowded band borrows from the nearest such place.
class NoiseFloor
{
public:
    explicit NoiseFloor(const Grid& grid);

    /// For Cutter::cut() to fill.
    Planes& probe() { return probe_; }
    int probe_bin() const;
    /// Takes in the probe, of whose cells one in `redundancy` is independent.
    void add(double redundancy);

    /// For each group: the noise's power where it is known, else 0; and the most that it can be.
    const RealVector& known() const { return known_; }
    const RealVector& bound() const { return bound_; }

private:
    struct Patch {
        double least = 0;
        /// How often of late two eigenvalues have agreed on it.
        double agreement = 0;
        /// No more than two did.
        bool pair_only = false;
    };

    void measure(double independent);
    void spread();

    Grid grid_;
    int patch_bins_;
    Planes probe_;
    Eigen::ArrayXXf products_;
    Eigen::ArrayXd sums_;
    int cells_ = 0;
    int visits_ = 0;
    int resting_ = 0;
    std::vector<Patch> patches_;
    RealVector known_;
    RealVector bound_;
};

} // namespace gr::rjio::kernel
