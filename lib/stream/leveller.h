// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/frame.h"
#include "stream/setting.h"

namespace gr::rjio::kernel
{

/// Undoes a gross error in a channel's gain, as when a receiver's attenuator has switched. No
/// array model survives one, so the channels are levelled before they are learnt from.
class Leveller
{
public:
    /// Multiplies the gains in force by these; an empty vector is all ones.
    void trim(const RealVector& gains);
    const Frame& levelled(const Frame& frame);
    /// Turns weights for the levelled channels into weights for the input.
    Matrix restored(const Matrix& weights) const;
    void restore(Planes& weights) const;

private:
    RealVector gains_;
    Frame frame_{1, 0};
};

} // namespace gr::rjio::kernel
