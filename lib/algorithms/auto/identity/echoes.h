// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/auto/identity/witness.h"

namespace gr::rjio::kernel
{

/// How the wanted signal's response departs from one vector across the band, by its echoes and the
/// receivers' ripple: a vector for each of a few delays, whose variances the data choose (automatic
/// relevance determination).
class Echoes
{
public:
    /// `variance` is what the echoes are expected to add up to, against the direct path.
    Echoes(const Grid& grid, double variance);

    /// A row for each element, over the bins. Empty while the response is flat.
    const Planes& departure() const { return departure_; }
    /// The covariance of its error.
    const Matrix& doubt() const { return doubt_; }

    /// The root mean square length of a vector with the departure, where the signal is.
    double length_with(const Vector& vector) const;

    void restart(double variance);
    /// Takes a step's evidence, less an error that is `common` to the zones.
    void add(const std::vector<Testimony>& zones, const Vector& common);
    /// Ends the step.
    void step();
    void scale(Complex factor);

private:
    void fit();

    Grid grid_;
    /// Each delay's turn of phase, less its mean over the band: at the bins, and over each zone.
    Eigen::MatrixXcf at_bins_;
    Matrix at_zones_;
    /// Of the departure itself, and not of its error.
    std::vector<Evidence> evidence_;
    Matrix weights_;
    RealVector shares_;
    RealVector variances_;
    /// A column for each delay. Those in force ease towards the last fit, so the gain is smooth.
    Matrix fitted_;
    Matrix in_force_;
    Planes departure_;
    Matrix doubt_;
    int steps_ = 0;
    int next_fit_ = 1;
};

} // namespace gr::rjio::kernel
