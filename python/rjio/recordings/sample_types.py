# SPDX-License-Identifier: GPL-3.0-or-later
"""The types of raw samples: the names that tools give them, and how to tell them by their look."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._types import Values

FORMATS = {"cf32": "<f4", "cf64": "<f8", "cs16": "<i2", "cs8": "i1", "cu8": "u1"}
#: Names that also end files: of UHD, GNU Radio, PortaPack and Universal Radio Hacker.
SUFFIX_NAMES = {
    "cf32": "fc32 cfile complex",
    "cf64": "fc64",
    "cs16": "sc16 c16 complex32s",
    "cs8": "sc8 c8 complex16s",
    "cu8": "uc8 complex16u",
}
#: Names of one part, I or Q, as UHD, NumPy and Companion have them.
OTHER_NAMES = {
    "cf32": "float single complex64 gr_complex",
    "cf64": "double complex128",
    "cs16": "short ishort",
    "cs8": "byte ibyte char",
    "cu8": "uchar",
}
NAME = re.compile(r"([cr]?)(f|float|[is]|int|u|uint)(8|16|32|64)(?:_?(le|be))?")
LIKELY = (*FORMATS, "cs32", "cf32_be", "cs16_be")
#: In bits a byte. The wrong type's cost exceeds the right one's by more; see cost().
CLEARLY_SHORTER = 0.2
#: Signed and unsigned bytes differ by this on any signal that lies beyond half of full scale.
WRAPPED = 1.0
#: Of 2. No receiver gives such numbers, but other types read as floats do.
WILDEST_EXPONENT = 60
FEWEST_BYTES = 1024


@dataclass(frozen=True)
class SampleType:
    part: np.dtype[Any]
    real: bool = False

    @property
    def size(self) -> int:
        return self.part.itemsize * (1 if self.real else 2)

    def __str__(self) -> str:
        kind, order = self.part.kind.replace("i", "s"), "_be" * (self.part.str[0] == ">")
        return f"{'r' if self.real else 'c'}{kind}{8 * self.part.itemsize}{order}"


def type_named(name: str, is_suffix: bool = False) -> SampleType | None:
    """A name is complex unless it starts with r; but `.f32` on a file could be either."""
    name = name.strip().lower().lstrip(".")
    for names in (SUFFIX_NAMES, {} if is_suffix else OTHER_NAMES):
        name = next((usual for usual in names if name in names[usual].split()), name)
    match = NAME.fullmatch(name)
    if not match or (is_suffix and not match[1]):
        return None
    kind, bits = match[2][0].replace("s", "i"), int(match[3])
    if bits not in ((16, 32, 64) if kind == "f" else (8, 16, 32)):
        return None
    return SampleType(
        np.dtype(f"{'>' if match[4] == 'be' else '<'}{kind}{bits // 8}"), match[1] == "r"
    )


def likelier_type(raw: Values, part: np.dtype[Any]) -> str | None:
    """The name of a type that describes these bytes clearly better, if there is one."""
    rows = raw[: len(raw) // 16 * 16].reshape(-1, 16)
    raw = without_clipping(rows[rows.any(axis=1)].ravel().view(part)).view("u1")
    if len(raw) < FEWEST_BYTES or len(np.unique(raw.view(f"u{part.itemsize}"))) < 8:
        return None

    def gain(name: str) -> float:
        other = (type_named(name) or SampleType(part)).part
        return own - cost(raw.view(other)) - WRAPPED * (other.itemsize == part.itemsize == 1)

    own = cost(raw.view(part))
    best = max(LIKELY, key=gain)
    return best if gain(best) > CLEARLY_SHORTER else None


def without_clipping(values: Values) -> Values:
    """Values that pile up at the ends would suit any type that reads them as small."""
    levels, counts = np.unique(values, return_counts=True)
    if len(levels) < 4 or counts[0] <= 8 * counts[1] or counts[-1] <= 8 * counts[-2]:
        return values
    rows = values.reshape(-1, 16 // values.itemsize)
    return rows[~np.isin(rows, levels[[0, -1]]).any(axis=1)].ravel()


def cost(values: Values) -> float:
    """Bits a byte to code each value's size and precision by frequency, and its digits in full.

    Samples read as the right type have few sizes; read as another, they are nearer to random.
    """
    with np.errstate(invalid="ignore"):
        numbers = values.astype(float)
    if values.dtype.kind == "u":
        numbers -= 2.0 ** (8 * values.itemsize - 1)
    numbers[~np.isfinite(numbers)] = 0
    fraction, size = np.frexp(numbers)
    if np.mean(abs(size) > WILDEST_EXPONENT) > 0.05:
        return 8.0
    digits = abs(fraction * 2.0**53).astype(np.int64)
    precision = np.where(digits, 54 - np.frexp((digits & -digits).astype(float))[1], 0)
    # The first and the last digit are ones, and the sign is one bit more.
    bits = float(np.maximum(precision - 1, precision > 0).sum())
    counts = np.unique(64 * size + precision, return_counts=True)[1]
    bits += 4 * len(counts) - counts @ np.log2(counts / len(values))
    return bits / values.nbytes
