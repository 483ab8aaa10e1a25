// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/auto/acquisition/focus.h"
#include "algorithms/auto/acquisition/identification.h"
#include "algorithms/auto/acquisition/separation.h"

namespace gr::rjio::kernel
{

struct Selection {
    std::optional<Component> wanted;
    std::vector<Component> unwanted;
    /// The filter that the search began at passes nothing but unwanted components.
    bool start_refuted = false;
};

/// Separates the sources that are not Gaussian, and chooses the one that is costliest to null.
/// `start` is the whitened filter that the covariance alone suggests.
Selection select(Separation& separation, const Survey& survey, const Focus& focus,
                 const Identification& found, const Vector& start);

} // namespace gr::rjio::kernel
