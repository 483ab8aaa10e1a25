// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/option_reader.h"

#include <gnuradio/rjio/array.h>

#include <random>

namespace gr::rjio::kernel
{

/// One random draw of the ways in which an array and its wanted signal differ from the model.
class Mismatch
{
public:
    Mismatch(const Array& array, OptionReader& options, std::mt19937_64 random);

    /// The real array's response to a plane wave.
    Vector response(double azimuth, double elevation = 0) const;
    /// Its response to the wanted signal, which is said to come from this azimuth.
    Vector wanted(double azimuth, double elevation) const;
    /// The presumed vector over the ideal one.
    Vector look_gains(double azimuth) const;
    /// The wavelengths by which each element meets a plane wave before the origin does.
    std::vector<double> leads(double azimuth, double elevation) const;
    /// The greatest of those, over all directions.
    double radius() const;
    int elements() const { return array_.elements(); }
    double pointing_error() const { return pointing_error_; }

private:
    struct Path {
        double offset; // degrees
        Complex gain;
    };

    Vector scattered(double azimuth, double elevation = 0) const;

    Array array_;     // where the elements really are
    Array described_; // for its pattern
    Vector gains_;
    double pointing_error_ = 0;
    std::vector<Path> paths_;
    bool scatter_presumed_;
};

} // namespace gr::rjio::kernel
