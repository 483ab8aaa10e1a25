# SPDX-License-Identifier: GPL-3.0-or-later
"""What is on the air, where and when: direction finding and scanning, for any geometry."""

from .finder import METHODS
from .result import Directions
from .search import find_directions, scan_range
from .signals import Signal, scan
from .waterfall import Cells, Waterfall

__all__ = [
    "METHODS",
    "Cells",
    "Directions",
    "Signal",
    "Waterfall",
    "find_directions",
    "scan",
    "scan_range",
]
