// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/linalg.h"

namespace gr::rjio::kernel
{

/// Replaces each column by the value there of a parabola fitted to 2 `reach` + 1 columns around it
/// (Savitzky and Golay). Unlike a mean, that leaves a null that moves smoothly where it was.
Matrix smoothed(const Matrix& columns, int reach);

/// The share of a bin's sampling error that such smoothing keeps.
double share_kept(int reach);

} // namespace gr::rjio::kernel
