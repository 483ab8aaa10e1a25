// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/registry.h"

#include <exception>

namespace gr::rjio::kernel
{

using Numbers = std::vector<Complex>;

/// The user's function threw, or gave weights that cannot be used. It is no divergence.
struct FunctionFailed {
    std::exception_ptr cause;
};

/// The algorithm whose weights are this function of the covariance and the steering vector.
Registration register_function(std::function<Numbers(const Table&, const Numbers&)> function);

} // namespace gr::rjio::kernel
