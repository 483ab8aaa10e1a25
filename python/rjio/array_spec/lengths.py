# SPDX-License-Identifier: GPL-3.0-or-later
"""Lengths, and their units."""

from __future__ import annotations

import re

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|[-+]?(?:nan|inf)"
#: In metres. A wavelength has no fixed size, and is written as 0.
UNITS = {
    r"mm|millimet(?:er|re)s?": 0.001,
    r"cm|centimet(?:er|re)s?": 0.01,
    r"m|met(?:er|re)s?": 1.0,
    r"in|inch|inches": 0.0254,
    r"ft|foot|feet": 0.3048,
    r"wavelengths?|lambdas?|wl|\N{GREEK SMALL LETTER LAMDA}": 0.0,
}
UNIT = "|".join(UNITS)
LENGTH = re.compile(rf"({NUMBER})\s*({UNIT})?", re.IGNORECASE)


def unit_size(name: str) -> float:
    return next(size for form, size in UNITS.items() if re.fullmatch(form, name, re.IGNORECASE))


def parse_length(text: str) -> tuple[float, float | None]:
    """A number, and the size of its unit (see UNITS) if one follows it."""
    if not (match := LENGTH.fullmatch(text.replace(",", "."))):
        raise ValueError(f"{text[:40]!r} is not a length")
    return float(match[1]), unit_size(match[2]) if match[2] else None
