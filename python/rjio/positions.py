# SPDX-License-Identifier: GPL-3.0-or-later
"""Version 1.1 had these here."""

from .array_spec.lengths import parse_length
from .array_spec.positions import read_positions, read_with_unit

__all__ = ["parse_length", "read_positions", "read_with_unit"]
