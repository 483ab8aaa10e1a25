// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/linalg.h"

#include <gnuradio/rjio/directions.h>

namespace gr::rjio::kernel
{

/// The directions that a search covers, as a grid, and the ways to move between them.
class Sky
{
public:
    /// `columns` azimuths across a span, at one elevation.
    Sky(Array array, double first, double span, int columns, double elevation);
    /// All that the array can tell apart, or the part of it at this elevation.
    static Sky of(const Array& array, std::optional<double> elevation);

    int points() const { return rows_ * columns_; }
    Direction point(int index) const;
    /// Between the grid's azimuths, in degrees.
    double step() const { return span_ / columns_; }
    /// The grid's points that no neighbour exceeds, if they are over `least`.
    std::vector<int> peaks(const Eigen::ArrayXf& heights, double least) const;

    /// 1 for azimuth alone, 2 with elevation.
    int freedoms() const { return rows_ > 1 ? 2 : 1; }
    /// Of unit norm.
    Vector wave(Direction direction) const;
    /// A wave's derivative along each freedom, with its phase held at the array's centre.
    Matrix slopes(Direction direction, const Vector& wave) const;
    /// Moves along the freedoms, by at most a step of the grid.
    Direction moved(Direction direction, const Eigen::Ref<const RealVector>& step) const;
    /// Whether a step this way along the second freedom would go under a level array's horizon.
    bool is_barred(Direction direction, double way) const;
    /// The same direction or its mirror image, within the span.
    Direction folded(Direction direction) const;
    bool is_level() const { return level_; }

private:
    Array array_;
    double first_;
    double span_;
    int columns_;
    double lowest_;
    double rise_ = 0; // from row to row
    int rows_ = 1;
    bool level_ = false;
};

} // namespace gr::rjio::kernel
