// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/algorithm.h"
#include "algorithms/auto/identity/identity.h"
#include "algorithms/auto/weights/choice.h"

namespace gr::rjio::kernel
{

/// How well one beam is doing, for the user. Nothing else reads it.
class Report
{
public:
    Report(const Grid& grid, double memory) : grid_(grid), memory_(memory) {}

    /// After each trial in which the signal seemed to be on.
    void add(const Choice& choice, const NoiseFloor& noise);
    /// Corrects and adds to the acquisition's status. `length` is the chosen tile's, in snapshots.
    void amend(Status& status, const Identity& identity, const Choice& choice, double length) const;

private:
    Grid grid_;
    double memory_;
    double leak_ = 0;
    /// The mean of log(1 + SINR), and the weight of that mean.
    double capacity_ = 0;
    double weight_ = 0;
};

} // namespace gr::rjio::kernel
