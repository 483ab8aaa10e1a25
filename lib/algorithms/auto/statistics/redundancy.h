// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/frame.h"

namespace gr::rjio::kernel
{

/// Measures how many samples in a row of an oversampled signal make one independent sample.
class Redundancy
{
public:
    /// Takes in a stretch of consecutive samples.
    void add(const Sample* signal, int count);
    /// Close to 1 / B for a flat spectrum that fills the share B of the band.
    double value() const;
    int stretches() const { return stretches_; }

private:
    double correlation_ = 0; // squared, between neighbours
    int stretches_ = 0;
};

} // namespace gr::rjio::kernel
