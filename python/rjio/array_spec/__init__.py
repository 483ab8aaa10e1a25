# SPDX-License-Identifier: GPL-3.0-or-later
"""Arrays described in text: `ula:9:0.5`, `uca:5:12cm`, a file of positions or an antenna file."""

from .antenna_file import save_array
from .layout import FORMS, Layout, parse_array, parse_layout
from .positions import read_positions

__all__ = ["FORMS", "Layout", "parse_array", "parse_layout", "read_positions", "save_array"]
