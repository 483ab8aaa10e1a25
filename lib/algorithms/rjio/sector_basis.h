// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spatial/aim.h"

namespace gr::rjio::kernel
{

/// B: orthonormal columns near whose span the wanted signal's vector lies.
struct SectorBasis {
    SectorBasis(const Aim& aim, int rank);

    /// The same span, as near as can be, with this unit vector first.
    Matrix led_by(const Vector& first) const;

    /// The presumed steering vector first, then the ways in which the sector departs from it.
    Matrix vectors;
    /// The inverse of each column's mean power over the sector; 0 for the first.
    RealVector penalty;
};

/// The matrix that the loading multiplies: white noise, and more from everywhere outside the main
/// lobe. It lowers the sidelobes, which holds off interferers too weak for the data to place.
Matrix loading_shape(const Aim& aim);

} // namespace gr::rjio::kernel
