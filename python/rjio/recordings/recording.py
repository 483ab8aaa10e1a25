# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from .._types import MOST_CHANNELS, Samples

CHUNK_SAMPLES = 1 << 19


@dataclass(frozen=True)
class Hints:
    """What the user says about files that do not say it themselves."""

    channels: int | None = None
    format: str | None = None
    variable: str | None = None
    channel_axis: int | None = None
    #: Whether the file is one of several, and so may hold one channel alone.
    one_of_several: bool = False


@dataclass(frozen=True)
class Recording:
    """Samples that are read on demand. Rates and frequencies are in Hz."""

    channels: int
    length: int
    fetch: Callable[[int, int], Samples]
    paths: tuple[Path, ...] = ()
    sample_rate: float | None = None
    #: (first snapshot, frequency) for each tuning.
    tunings: tuple[tuple[int, float], ...] = ()

    def __post_init__(self) -> None:
        if not 1 <= self.channels <= MOST_CHANNELS:
            raise ValueError(
                f"{self.name} has {self.channels} channels; 1 to {MOST_CHANNELS} are allowed"
            )

    @classmethod
    def of(cls, samples: Recording | Samples) -> Recording:
        """Wraps a (snapshots, channels) array."""
        if isinstance(samples, Recording):
            return samples
        array = np.asarray(samples)
        if array.ndim != 2 or array.dtype.kind not in "cfiu":
            raise ValueError(
                f"samples must be numbers of shape (snapshots, channels), not {array.shape}"
            )
        return cls(array.shape[1], len(array), lambda start, count: array[start : start + count])

    @property
    def name(self) -> str:
        return str(self.paths[0]) if self.paths else "the recording"

    @property
    def frequency(self) -> float | None:
        return self.tunings[0][1] if self.tunings else None

    def check_elements(self, elements: int) -> None:
        if self.channels != elements:
            raise ValueError(
                f"there are {self.channels} channels, but the array has {elements} elements"
            )

    def read(self, start: int = 0, count: int | None = None) -> Samples:
        """(snapshots, channels) of complex64; by default everything."""
        if start < 0 or (count or 0) < 0:
            raise ValueError(f"start and count must be at least 0, not {start} and {count}")
        count = self.length - start if count is None else min(count, self.length - start)
        if count <= 0:
            return np.zeros((0, self.channels), np.complex64)
        with np.errstate(over="ignore", invalid="ignore"):
            return np.ascontiguousarray(self.fetch(start, count), np.complex64)

    def chunks(self) -> Iterator[Samples]:
        size = CHUNK_SAMPLES // self.channels
        return (self.read(start, size) for start in range(0, self.length, size))


def natural_key(name: object) -> list[str | int]:
    """Sorts ch2 before ch10."""
    parts = re.split(r"([0-9]+)", str(name).casefold())
    return [int(part) if k % 2 else part for k, part in enumerate(parts)]


def combine(parts: Sequence[Recording]) -> Recording:
    """Single channels go side by side; recordings of a whole array follow one another."""
    if len(parts) == 1:
        return parts[0]
    rates = {part.sample_rate for part in parts} - {None}
    if len(rates) > 1:
        raise ValueError(f"the inputs have different sample rates: {sorted(map(str, rates))}")
    for part in parts:
        if part.channels != parts[0].channels:
            raise ValueError(
                f"{part.name} has {part.channels} channels, but {parts[0].name} has "
                f"{parts[0].channels}"
            )
    joined = side_by_side(parts) if parts[0].channels == 1 else in_sequence(parts)
    paths = tuple(dict.fromkeys(path for part in parts for path in part.paths))
    return replace(joined, paths=paths, sample_rate=rates.pop() if rates else None)


def side_by_side(parts: Sequence[Recording]) -> Recording:
    shortest = min(parts, key=lambda part: part.length)
    excess = max(part.length for part in parts) - shortest.length
    if excess:
        warnings.warn(
            f"the channels differ in length: {shortest.name} is {excess} samples short, so the "
            f"common {shortest.length} are used",
            stacklevel=2,
        )
    if len({part.frequency for part in parts} - {None}) > 1:
        raise ValueError("the channels were recorded at different frequencies")

    def fetch(start: int, count: int) -> Samples:
        return np.hstack([part.read(start, count) for part in parts])

    return Recording(
        len(parts), shortest.length, fetch, tunings=max((part.tunings for part in parts), key=len)
    )


def in_sequence(parts: Sequence[Recording]) -> Recording:
    starts = np.cumsum([0, *(part.length for part in parts)])
    tunings: list[tuple[int, float]] = []
    for part, begin in zip(parts, starts, strict=False):
        for first, frequency in part.tunings:
            if not tunings or tunings[-1][1] != frequency:
                tunings.append((int(begin) + first, frequency))

    def fetch(start: int, count: int) -> Samples:
        pieces = []
        index = int(np.searchsorted(starts, start, "right")) - 1
        while count > 0:
            pieces.append(parts[index].read(start - int(starts[index]), count))
            start, count, index = start + len(pieces[-1]), count - len(pieces[-1]), index + 1
        return np.concatenate(pieces)

    return Recording(parts[0].channels, int(starts[-1]), fetch, tunings=tuple(tunings))
