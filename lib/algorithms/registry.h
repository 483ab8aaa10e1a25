// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/algorithm.h"

#include <functional>

namespace gr::rjio::kernel
{

struct Registration {
    const char* name;
    std::function<Factory> make;
    /// It forms several beams, may do without a look, and chooses its own tiles of the band. The
    /// others run apart in each subband.
    bool is_auto = false;
};

/// Throws std::invalid_argument, listing the names, if there is none such.
Registration find_algorithm(const std::string& name);
std::vector<std::string> algorithm_names();

} // namespace gr::rjio::kernel
