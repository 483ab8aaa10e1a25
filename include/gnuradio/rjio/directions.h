// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rjio/array.h>

#include <memory>
#include <utility>

namespace gr::rjio
{

/// In degrees.
struct Direction {
    double azimuth = 0;
    double elevation = 0;
};

/// A plane wave that a covariance holds.
struct Wave : Direction {
    /// At each element, in the covariance's units.
    double power = 0;
    /// The share of the wave that the data do not bear out, beyond what chance explains.
    double misfit = 0;
    /// The variance, per dimension, of the error in its unit vector: chance and misfit together.
    double doubt = 0;
};

struct Waves {
    /// Strongest first.
    std::vector<Wave> waves;
    /// How many the eigenvalues suggest. Coherent paths count once.
    int sources = 0;
    /// At each element, in the covariance's units.
    double noise = 0;
    /// The share of the arrivals that the array explains, from 0 to 1.
    double model_fit = 1;
};

struct WaveOptions {
    enum class Method { music, capon, bartlett };
    Method method = Method::music;
    /// How many to look for; 0 counts them.
    int sources = 0;
    /// Fits MUSIC's waves together, which splits coherent paths and takes several times as long.
    bool jointly = true;
};

/// The azimuths that an array can tell apart: half of the circle for a line.
RJIO_API std::pair<double, double> azimuth_range(const Array& array);

/// Finds plane waves in covariances, with the source count and the search that `auto` uses.
class RJIO_API WaveFinder
{
public:
    /// Without an elevation, it is searched if the array can tell it, and otherwise taken as 0.
    explicit WaveFinder(const Array& array, std::optional<double> elevation = {});

    /// `covariance` is the mean of x x^H, row by row, over so many independent snapshots.
    Waves find(const std::complex<double>* covariance, double snapshots,
               const WaveOptions& options = {}) const;
    /// The grid's best match for a vector of one value per element, and the share that it explains.
    std::pair<Direction, double> nearest(const std::complex<float>* vector) const;
    /// Every direction whose wave differs from this one's by less than the share `tolerance`,
    /// itself included. The lowest, and then the nearest to boresight, comes first.
    std::vector<Direction> aliases(Direction direction, double tolerance) const;

    int elements() const;
    bool searches_elevation() const;
    /// The size of the search's grid, in directions.
    int points() const;

private:
    struct State;
    std::shared_ptr<const State> state_;
};

} // namespace gr::rjio
