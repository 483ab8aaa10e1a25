// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/linalg.h"

#include <gnuradio/rjio/array.h>

#include <vector>

namespace gr::rjio::kernel
{

/// What the user believes about the array and the wanted signals. Angles are in degrees.
struct Aim {
    Array array;
    std::vector<double> looks;
    double elevation = 0;
    double sector = 0; // doubt either side of each look
    /// Factors on the presumed vector, of mean power 1; empty for a plain plane wave.
    Vector look_gains{};
    /// The user gave the sector, so it is a hard limit.
    bool sector_stated = false;
    bool elevation_stated = false;
    /// One for each look, if they differ.
    std::vector<double> elevations{};
    /// Without a look, `looks` holds a 0 that means nothing. Without geometry, nor does `array`.
    bool has_look = true;
    bool has_geometry = true;
    /// A waveform that the wanted signal sends; empty if none is known.
    Vector reference{};

    int elements() const { return array.elements(); }
    /// With one beam's look and elevation alone.
    Aim only(int beam) const
    {
        Aim one = *this;
        one.looks = {looks[beam]};
        one.elevation = elevations.empty() ? elevation : elevations[beam];
        one.elevations.clear();
        return one;
    }
    /// Of mean power 1 per element.
    Vector steering(double azimuth) const { return steering(azimuth, elevation); }
    Vector steering(double azimuth, double above) const;
    Vector presumed_steering(int beam = 0) const;
    /// The eigenvectors that matter (down to 1e-9 of the first) of the mean of a a^H / M over the
    /// sector, and over `tilt` degrees either side of the elevation. The values add up to 1.
    Eigensystem sector_basis(int beam = 0, double tilt = 0) const;
    /// The sector, with room for the error of a measured azimuth.
    double margin() const;
    /// The array's greatest horizontal extent from its first element, in wavelengths.
    double reach() const;
    /// How fast each element's phase turns with azimuth, about the array's centre (per radian).
    RealVector phase_slope(double azimuth) const;
    /// The derivative in azimuth (per radian) of the logarithm of each element's steering, about
    /// the array's centre. It is j phase_slope() unless the array is measured.
    Vector log_slope(double azimuth) const;
};

/// The sector of a user who states none: how well an antenna is pointed by eye. Reach widens it to
/// the main lobe where no source lies inside.
double default_sector(const Aim& aim);

} // namespace gr::rjio::kernel
