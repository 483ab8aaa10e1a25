// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/linalg.h"

namespace gr::rjio::kernel
{

/// Who is wanted, as the whole record shows it with one vector for each source.
struct Sighting {
    /// Rises with each new one.
    int number = 0;
    /// Scaled so that the acquisition's weights give it a gain of 1. If no signal is present, it is
    /// the one last seen, or else the one presumed.
    Vector vector;
    bool present = false;
    /// The record shows this source apart from the others.
    bool clear = false;
    /// The record has dimensions to spare, and no source in it fills several.
    bool explained = true;
    /// Its power, summed over the elements.
    double power = 0;
    /// Of the acquisition's output; NaN in a crowd, where no noise shows.
    double sinr = 0;
    /// How many of that output's snapshots make an independent one.
    double redundancy = 1;
};

/// Vectors that share this much are the same source's.
constexpr double same_source = 0.9;
/// With this much they may be.
constexpr double akin = 0.5;

/// The share that two vectors have in common.
inline double likeness(const Vector& left, const Vector& right)
{
    return std::norm(left.dot(right)) / (left.squaredNorm() * right.squaredNorm());
}

} // namespace gr::rjio::kernel
