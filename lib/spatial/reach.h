// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spatial/aim.h"

namespace gr::rjio::kernel
{

/// Every direction from which a beam's signal is accepted. For a stated sector that is the sector.
/// Otherwise it is the look's main lobe, at any elevation that the array can tell from the look's.
class Reach
{
public:
    struct Wave {
        double azimuth;
        double elevation;
        Vector vector; // of unit norm
        double share;  // of it in the columns that it was fitted to
    };

    Reach(const Aim& aim, int beam);

    bool spans_elevation() const { return highest_ > lowest_; }
    /// The plane wave within reach that lies best in the span of these orthonormal columns.
    /// Of several that lie there alike, it is the one nearest the sector.
    Wave nearest(const Matrix& columns) const;
    /// The share of a unit vector that one wave explains, discounted by its distance from the
    /// sector.
    double closeness(const Vector& unit) const;
    /// Whether a source may be the wanted one. `misfit` is the share of its unit vector that the
    /// best plane wave from anywhere leaves unexplained.
    bool admits(const Vector& unit, double misfit) const;
    /// Degrees either side of the look within which a source of this misfit is admitted.
    double width(double misfit) const;

private:
    Wave wave(const Matrix& columns, double azimuth, double elevation) const;

    Aim aim_;
    double look_;
    double left_; // degrees from the look
    double right_;
    double lobe_ = 0; // the main lobe's half width
    double lowest_;   // elevations
    double highest_;
    int azimuths_;
    int elevations_;
    Matrix grid_;
    RealVector discounts_;
};

/// A wave within reach may leave this many times as much of a source unexplained as the best does.
constexpr double misfit_tolerance = 3;
/// And this share besides, which is a fiftieth of a beamwidth.
constexpr double misfit_slack = 1e-3;

} // namespace gr::rjio::kernel
