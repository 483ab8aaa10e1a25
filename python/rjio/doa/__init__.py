# SPDX-License-Identifier: GPL-3.0-or-later
"""Direction finding by Bartlett, Capon and MUSIC, for any geometry."""

from .finder import METHODS
from .result import Directions
from .search import find_directions, scan_range

__all__ = ["METHODS", "Directions", "find_directions", "scan_range"]
