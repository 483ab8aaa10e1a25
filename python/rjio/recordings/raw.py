# SPDX-License-Identifier: GPL-3.0-or-later
"""Headerless interleaved samples, in a file or in a part of one."""

from __future__ import annotations

import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .._types import Samples, Values
from .recording import Hints, Recording

FORMATS = {"cf32": "<f4", "cf64": "<f8", "cs16": "<i2", "cs8": "i1", "cu8": "u1"}
ALIASES = {
    "fc32": "cf32",
    "cfile": "cf32",
    "fc64": "cf64",
    "sc16": "cs16",
    "ci16": "cs16",
    "sc8": "cs8",
    "ci8": "cs8",
}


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


def interleaved(
    extent: Extent, dtype: np.dtype[Any], channels: int, zero: float | None = None
) -> Recording:
    length, spare = divmod(extent.size, 2 * channels * dtype.itemsize)
    if spare:
        warnings.warn(
            f"{extent.path} ends with {spare} bytes that make no whole snapshot of {channels} "
            "channels; check the format and the array",
            stacklevel=2,
        )

    def fetch(start: int, count: int) -> Samples:
        values = extent.values(dtype, 2 * channels * start, 2 * channels * count)
        return from_pairs(values.reshape(count, channels, 2), zero)

    return Recording(channels, length, fetch, (extent.path,))


def format_named(name: str) -> str | None:
    name = name.lower().lstrip(".")
    name = ALIASES.get(name, name)
    return name if name in FORMATS else None


def open_raw(path: Path, hints: Hints) -> Recording:
    name = format_named(hints.format or path.suffix)
    if name is None:
        problem = (
            f"format {hints.format!r} is unknown"
            if hints.format
            else f"the name of {path} does not tell its format"
        )
        raise ValueError(f"{problem}: give --format (or format=) as one of {', '.join(FORMATS)}")
    channels = 1 if hints.one_of_several else hints.channels
    if channels is None:
        raise ValueError(f"{path} does not say how many channels it interleaves: give channels=")
    with path.open("rb") as file:
        start = file.read(12)
    if re.match(rb"\x93NUMPY|MATLAB \d|RIFF....WAVE", start, re.S):
        raise ValueError(f"{path} is a NumPy, MATLAB or WAV file, not raw {name} samples")
    return interleaved(Extent.whole(path), np.dtype(FORMATS[name]), channels)
