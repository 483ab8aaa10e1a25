# SPDX-License-Identifier: GPL-3.0-or-later
"""A run of bytes in a file, and the numbers in it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .._types import Samples, Values


@dataclass(frozen=True)
class Extent:
    """A run of bytes. It is read, not mapped, so that memory stays flat however long it is."""

    path: Path
    offset: int
    size: int

    @classmethod
    def whole(cls, path: Path) -> Extent:
        return cls(path, 0, path.stat().st_size)

    def after(self, skipped: int, size: int | None = None) -> Extent:
        size = self.size - skipped if size is None else size
        if skipped < 0 or size < 0 or skipped + size > self.size:
            raise ValueError(
                f"{self.path} is cut short: it has {self.size} bytes of {skipped + abs(size)}"
            )
        return Extent(self.path, self.offset + skipped, size)

    def head(self, size: int) -> bytes:
        """Its first bytes, or all if there are fewer."""
        return self.values(np.dtype("u1"), 0, min(size, self.size)).tobytes()

    def values(self, dtype: np.dtype[Any], first: int, count: int) -> Values:
        values = np.fromfile(self.path, dtype, count, offset=self.offset + first * dtype.itemsize)
        if len(values) < count:
            raise ValueError(f"{self.path} ended before its stated length")
        return values


def scaled(values: Values, zero: float | None = None) -> Values:
    """As float32, with integers scaled to a full scale of 1."""
    with np.errstate(over="ignore", invalid="ignore"):
        reals = values.astype(np.float32, order="C")
    if values.dtype.kind in "iu":
        full_scale = 2.0 ** (8 * values.dtype.itemsize - 1)
        if values.dtype.kind == "u":
            reals -= full_scale - 0.5 if zero is None else zero
        # Nothing samples with 64 bits: that is only NumPy's default type.
        reals /= full_scale if values.dtype.itemsize < 8 else 1
    return reals


def from_pairs(pairs: Values, zero: float | None = None) -> Samples:
    """Complex numbers from a last axis of I and Q."""
    return scaled(pairs, zero).view(np.complex64)[..., 0]
