// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <map>
#include <string>
#include <variant>
#include <vector>

namespace gr::rjio
{

/// Rows of equal length. A plain list is one column.
using Table = std::vector<std::vector<std::complex<double>>>;

using OptionValue = std::variant<bool, int, double, std::string, Table>;

/// A beamformer's options by name, for example {{"memory", 4096}, {"rank", std::string("auto")}}.
using Options = std::map<std::string, OptionValue>;

} // namespace gr::rjio
