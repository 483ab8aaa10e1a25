# SPDX-License-Identifier: GPL-3.0-or-later
"""What is on the air, where and when."""

from .signals import Signal, scan
from .waterfall import Cells, Waterfall

__all__ = ["Cells", "Signal", "Waterfall", "scan"]
