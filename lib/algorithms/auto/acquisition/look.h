// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/auto/acquisition/findings.h"
#include "algorithms/auto/identity/sighting.h"

namespace gr::rjio::kernel
{

/// One look direction of `auto`: turns each survey into weights, and keeps their gain steady.
class Look
{
public:
    Look(const Aim& aim, int beam);

    /// A step within the sector keeps the signal, and so its phase. A longer one starts afresh.
    void steer(const Aim& aim, int beam);
    /// For a record too short to survey.
    Vector first_weights(const Matrix& covariance) const;
    Vector solve(const Survey& survey, const Record& record);
    Status status() const;
    const Sighting& sighting() const { return sighting_; }

private:
    bool was_interferer(const Survey& survey, const Vector& candidate) const;
    Vector with_steady_gain(const Vector& weights, const Vector& wanted, double age);

    Focus focus_;
    Vector presumed_;
    /// The wanted signal's vector as last seen, scaled to the gain in force.
    Vector held_;
    /// The weights and the sources at that time.
    Vector held_weights_;
    Matrix held_sources_;
    bool seen_inside_ = false;
    Vector gains_;
    Findings findings_;
    Sighting sighting_;
};

} // namespace gr::rjio::kernel
