// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/auto/statistics/grid.h"
#include "algorithms/auto/statistics/planes.h"
#include "spatial/reach.h"

namespace gr::rjio::kernel
{

/// What the array's geometry adds to a signal's identity: where it is, how its vector turns as it
/// moves, and how that differs across a wide band. Without a look it adds nothing.
class Bearing
{
public:
    /// The aim is one beam's. `stretch` is the sample rate over the radio frequency, or 0.
    Bearing(const Grid& grid, const Aim& aim, double stretch);

    const Aim& aim() const { return aim_; }
    /// Of unit norm.
    Vector presumed() const { return aim_.presumed_steering().normalized(); }
    /// The covariance of its error.
    Matrix presumed_doubt() const;
    /// How well a unit vector fits the look, from 0 to 1.
    double closeness(const Vector& unit) const;

    /// Takes this for the signal's vector, as known in every dimension.
    void anchor_at(const Vector& vector);
    void turn_to(double azimuth);
    /// Turns the anchor in azimuth as far as the signal's vector has turned. With no look, it moves
    /// towards the vector at this rate.
    void follow(const Vector& vector, double rate);
    /// Of unit norm. Interferers hide some dimensions of the vector, and this stands in for them.
    const Vector& anchor() const { return anchor_; }
    double azimuth() const { return azimuth_; }
    /// The share of a vector that the anchor, or a plane wave from there, leaves unexplained.
    std::optional<double> misfit(const Vector& vector) const;
    /// The signal has left a stated sector.
    bool out_of_bounds() const;
    /// How fast each element's phase turns with azimuth, per radian.
    const RealVector& turning() const { return turning_; }

    bool is_flat() const { return spread_.rows() == 0; }
    /// No one vector describes a plane wave across the band.
    bool is_wide() const;
    /// Each element's phase at each bin, against that at the middle of the band.
    const Planes& spread() const { return spread_; }
    /// The same for the array's centroid, against its origin.
    const Planes& offset() const { return offset_; }

private:
    Grid grid_;
    Aim aim_;
    double stretch_;
    std::optional<Reach> reach_;
    Vector anchor_;
    double azimuth_;
    double spread_azimuth_ = std::numeric_limits<double>::infinity();
    RealVector turning_;
    Planes spread_;
    Planes offset_;
};

} // namespace gr::rjio::kernel
