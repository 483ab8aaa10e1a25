// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/auto/separation.h"
#include "spatial/sector_model.h"

namespace gr::rjio::kernel
{

struct SeparatedSources {
    std::optional<Component> wanted;
    std::vector<Component> unwanted;
};

/// Separates what sources are not Gaussian, and lets the sector choose among them.
SeparatedSources separate(Separation& separation, const Whitening& whitening,
                          const SectorModel& sector, const Vector& start);

} // namespace gr::rjio::kernel
