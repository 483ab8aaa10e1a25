# SPDX-License-Identifier: GPL-3.0-or-later
"""Arrays as they are built: a pattern fitted to measurements. docs/measuring.md has the method."""

from .measurements import Measurements
from .validation import Fit, fit_pattern, measured

__all__ = ["Fit", "Measurements", "fit_pattern", "measured"]
