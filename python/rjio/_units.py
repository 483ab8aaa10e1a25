# SPDX-License-Identifier: GPL-3.0-or-later
"""Frequencies and rates, read and written as people spell them."""

from __future__ import annotations

import math
import re
from decimal import Decimal

#: No receiver works in millihertz, so `mhz` and `msps` are mega too.
EXPONENTS = {"": 0, "k": 3, "m": 6, "g": 9, "t": 12}
QUANTITY = re.compile(
    r"([-+]?[\d.,]+(?:e[-+]?\d{1,3})?)([kmgt]?)(?:hz|hertz|sps|s/s|sa/s|samples/s|s)?", re.ASCII
)


def hertz(text: str) -> float:
    """The number in `433M`, `2.4e6`, `1 GHz`, `2,4 MS/s` or `-50k`."""
    plain = re.sub(r"[\s_']", "", text.lower().replace("\N{MINUS SIGN}", "-"))
    match = QUANTITY.fullmatch(plain)
    number = match[1] if match else ""
    if re.fullmatch(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", number):
        # 48,000 can only be grouped, but 433,920 MHz could be either.
        if match and match[2] and number.count(",") == 1 and "." not in number:
            raise ValueError(f"the comma in {text[:40]!r} is ambiguous: use a point, or none")
        number = number.replace(",", "")
    try:
        value = float(
            Decimal(number.replace(",", ".")).scaleb(EXPONENTS[match[2] if match else ""])
        )
    except ArithmeticError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"{text[:40]!r} is not a frequency such as 433M, 2.4e6 or 1 GHz")
    return value


def spelt(value: float, unit: str = "Hz") -> str:
    """Such as `433.92 MHz`."""
    for prefix, size in (("G", 1e9), ("M", 1e6), ("k", 1e3)):
        if abs(value) >= size:
            return f"{value / size:.10g} {prefix}{unit}"
    return f"{value:.10g} {unit}"
