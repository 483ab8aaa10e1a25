// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spatial/direction_search.h"

#include <optional>

namespace gr::rjio::kernel
{

/// A strong source at the look that no plane wave from the sector describes.
struct Misfit {
    /// The best guess at its vector, of unit norm and in phase with the presumed one.
    Vector vector;
    /// The share of the nearest vector of the sector that lies outside the sources' subspace.
    double share;
    /// The diagonal loading that this much doubt calls for, in the units of the covariance.
    double loading;
};

/// Now and then, looks for a wanted signal that least output power would cancel.
class MisfitSurvey
{
public:
    MisfitSurvey(const Aim& aim, double memory);

    void steer(const Aim& aim);
    /// Keeps an even sample of the snapshots until the next measurement.
    void learn(const Frame& frame);
    bool due() const { return kept_ == quota_; }
    /// `placed` is the unit vector at which the short filter puts the signal.
    std::optional<Misfit> measure(const Vector& placed);
    /// Of the snapshots that were last measured.
    const Matrix& covariance() const { return covariance_; }

private:
    void wait(Index snapshots);
    std::optional<Misfit> examine(const Vector& placed);
    Eigensystem set_others_apart(const Matrix& sources) const;
    bool holds_wanted(Matrix sources);

    Aim aim_;
    Matrix sector_; // unit presumed vectors across it, the look in the middle
    std::optional<DirectionSearch> search_;
    Index shortest_wait_;
    Index longest_wait_;
    Index most_kept_;
    std::vector<Frame> frames_;
    Matrix covariance_;
    bool found_ = false;
    Index kept_ = 0;
    Index quota_ = 0;
    Index stride_ = 1;
    Index skip_ = 0; // snapshots until the next that is kept
};

} // namespace gr::rjio::kernel
