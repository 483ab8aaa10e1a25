# SPDX-License-Identifier: GPL-3.0-or-later
"""Direction finding by Bartlett, Capon and MUSIC, for any geometry."""

from .search import METHODS, Directions, find_directions, scan_range

__all__ = ["METHODS", "Directions", "find_directions", "scan_range"]
