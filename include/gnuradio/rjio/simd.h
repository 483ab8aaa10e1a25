// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rjio/api.h>

#include <string>
#include <vector>

namespace gr::rjio
{

/// The instruction set in use, for example "AVX2". The variable RJIO_SIMD forces one.
RJIO_API std::string simd_target();
/// Those that this build and this processor share, best first.
RJIO_API std::vector<std::string> simd_targets();
/// For tests and benchmarks. Affects every beamformer in the process.
RJIO_API void set_simd_target(const std::string& name);
/// Measures the single-precision multiply-adds a second of one core, on the target in use.
RJIO_API double multiply_add_peak();

} // namespace gr::rjio
