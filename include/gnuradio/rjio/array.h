// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rjio/api.h>

#include <array>
#include <complex>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace gr::rjio
{

constexpr int min_elements = 2;
constexpr int max_elements = 256;
constexpr double speed_of_light = 299792458; // m/s

/// x right, y boresight, z up.
using Position = std::array<double, 3>;

struct ArrayOptions {
    /// In Hz. With it, lengths are in metres; without it, in wavelengths.
    std::optional<double> frequency;
    /// Reverses the sign of every phase.
    bool mirrored = false;
    /// order[k] is the element that channel k is wired to. Empty means 0, 1, 2...
    std::vector<int> order;
    /// Of the waves, in m/s: 343 for sound in air. Only for lengths in metres.
    double speed = speed_of_light;
    /// Boresight's compass bearing, in degrees. With it, every azimuth is a compass bearing.
    std::optional<double> heading{};
};

/// How real antennas depart from their geometry, on a grid of directions and frequencies.
struct Pattern {
    /// How many, evenly spaced round the circle from boresight.
    int azimuths = 0;
    /// Rising, in degrees.
    std::vector<double> elevations;
    /// Rising, in Hz. Empty for an array in wavelengths.
    std::vector<double> frequencies;
    /// Factors on the plane wave, by frequency, elevation, azimuth and (fastest) channel.
    std::vector<std::complex<double>> gains;
    /// Their relative variance at each point of the grid; negative where nothing was measured.
    std::vector<double> errors;
    /// The factor on each channel, far outside the grid's elevations and frequencies.
    std::vector<std::complex<double>> beyond;
};

/// Where the antennas are. An element at p sees exp(+j 2 pi p.u) from the unit direction u, times
/// its pattern if that was measured.
class RJIO_API Array
{
public:
    explicit Array(std::vector<Position> positions, const ArrayOptions& options = {});

    int elements() const { return static_cast<int>(positions_.size()); }
    /// One per channel, in wavelengths, with mirroring and channel order applied. A heading turns
    /// them so that x is east and y north.
    const std::vector<Position>& positions() const { return positions_; }
    std::optional<double> frequency() const { return frequency_; }
    double speed() const { return speed_; }
    std::optional<double> heading() const { return heading_; }
    /// An azimuth as it should be shown: from 0 to 360 if there is a heading, else unchanged.
    double bearing(double azimuth) const;

    /// Angles are in degrees; azimuth is 0 along +y (boresight, or north), positive towards +x.
    /// The mean power of its elements is 1.
    std::vector<std::complex<double>> steering(double azimuth, double elevation = 0) const;
    /// The same antennas at another frequency. Only for an array given in metres.
    Array at_frequency(double frequency) const;
    /// The listed channels alone.
    Array subset(const std::vector<int>& channels) const;

    /// The same antennas with this pattern, in place of any that they had.
    Array with_pattern(Pattern pattern) const;
    bool is_measured() const { return pattern_ != nullptr; }
    /// A copy of the pattern of these channels.
    std::optional<Pattern> pattern() const;
    /// steering() over the plane wave of positions(): ones, unless the array is measured.
    std::vector<std::complex<double>> pattern_gains(double azimuth, double elevation = 0) const;
    /// The variance of each element of steering(), as found by leaving measurements out. None for
    /// a plain array, or outside what was measured.
    std::optional<double> pattern_error(double azimuth, double elevation = 0) const;

    /// Rebuilds a plain array from positions(), frequency(), speed() and heading(), bit for bit.
    static Array restore(std::vector<Position> wavelengths, std::optional<double> frequency,
                         double speed = speed_of_light, std::optional<double> heading = {});

private:
    std::vector<Position> positions_;
    std::optional<double> frequency_;
    double speed_;
    std::optional<double> heading_;
    std::shared_ptr<const Pattern> pattern_;
    std::vector<int> pattern_channels_; // the pattern's channel for each of ours
};

/// A line. `convention` names the software whose angles to follow: "rjio", "pysdr", "arlpy" and
/// "doatools" (+sin), "kraken" (-sin), "gr-doa" and "pyargus" (+cos), or "paper" (-cos).
RJIO_API Array ula(int elements, double spacing = 0.5, const ArrayOptions& options = {},
                   const std::string& convention = "rjio");

/// A circle with element n at azimuth 360 n / elements, or at minus that for "kraken".
RJIO_API Array uca(int elements, double radius, const ArrayOptions& options = {},
                   const std::string& convention = "rjio");

} // namespace gr::rjio
