// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/algorithm.h"

namespace gr::rjio::kernel
{

struct Registration {
    const char* name;
    Factory* make;
    bool several_beams = false;
};

/// Throws std::invalid_argument, listing the names, if there is none such.
const Registration& find_algorithm(const std::string& name);
std::vector<std::string> algorithm_names();

} // namespace gr::rjio::kernel
