# SPDX-License-Identifier: GPL-3.0-or-later
"""Another name for the scanning half of `rjio.doa`, and for its modules."""

import sys

from .doa import Cells, Signal, Waterfall, picture, scan, signals, waterfall

__all__ = ["Cells", "Signal", "Waterfall", "scan"]

for _module in (picture, signals, waterfall):
    sys.modules[f"{__name__}.{_module.__name__.rpartition('.')[2]}"] = _module
