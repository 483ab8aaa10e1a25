// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spatial/aim.h"
#include "spatial/sector_model.h"

namespace gr::rjio::kernel
{

/// One beam's sector, and the test of whether a plane wave comes from it.
class Sector
{
public:
    /// `tilt` is the doubt in elevation, in degrees.
    Sector(const Aim& aim, int beam, double tilt = 0);

    const SectorModel& model() const { return model_; }
    /// Judged by the vector, so that a direction which looks the same to the array counts too.
    bool holds(double azimuth) const { return remoteness(azimuth) <= edge_; }
    /// A few unit plane waves from across the sector.
    Matrix probes() const;
    /// The azimuth, within `span` degrees of the look, that best matches a vector.
    double direction_of(const Vector& vector, double span) const;
    /// The share of a unit vector that the nearest of the probes leaves unexplained.
    double distance(const Vector& unit) const;

private:
    double remoteness(double azimuth) const;

    Aim aim_;
    double look_;
    SectorModel model_;
    double edge_;
};

} // namespace gr::rjio::kernel
