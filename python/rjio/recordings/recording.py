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
    #: How many files there are; each of several may hold a part of the array.
    files: int = 1

    @property
    def one_of_several(self) -> bool:
        return self.files > 1


@dataclass(frozen=True)
class Recording:
    """Complex samples that are read on demand. Rates and frequencies are in Hz.

    A file of real samples at a rate R is given at R / 2, with its centre at R / 4, so that the
    lower edge is 0 Hz.
    """

    channels: int
    length: int
    fetch: Callable[[int, int], Samples]
    paths: tuple[Path, ...] = ()
    sample_rate: float | None = None
    #: (first snapshot, frequency) for each tuning.
    tunings: tuple[tuple[int, float], ...] = ()
    #: How many real samples each channel has in the file; 0 if the file's are complex.
    real_length: int = 0
    #: Each channel's (x, y, z) in metres, if the file gives them.
    positions: tuple[tuple[float, ...], ...] = ()
    #: Boresight's compass bearing in degrees, if the file gives it.
    heading: float | None = None
    #: The azimuths of the signals that the file names, in degrees from boresight.
    azimuths: tuple[float, ...] = ()
    #: How the samples are stored, in a few words.
    form: str = ""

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

    @property
    def real(self) -> bool:
        """Whether the file holds real samples, as of sound."""
        return self.real_length > 0

    @property
    def origin(self) -> float:
        """Add this to a frequency from the centre to get it as people count it.

        That is 0, but for real samples, whose frequencies count from 0 Hz.
        """
        return (self.sample_rate or 1) / 2 if self.real else 0.0

    def at_rate(self, rate: float | None) -> Recording:
        """The same, given the rate of the samples in the file. None changes nothing."""
        if not rate:
            return self
        if not self.real:
            return replace(self, sample_rate=rate)
        return replace(self, sample_rate=rate / 2, tunings=((0, rate / 4),))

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


def combine(parts: Sequence[Recording], beside: bool = False) -> Recording:
    """Single channels go side by side; the others follow one another, unless `beside`."""
    if len(parts) == 1:
        return parts[0]
    rates = {part.sample_rate for part in parts} - {None}
    if len(rates) > 1:
        raise ValueError(f"the inputs have different sample rates: {sorted(map(str, rates))}")
    if len({part.real for part in parts}) > 1:
        raise ValueError("some of the inputs hold real samples, and some complex ones")
    for part in parts:
        if part.channels != parts[0].channels and not beside:
            raise ValueError(
                f"{part.name} has {part.channels} channels, but {parts[0].name} has "
                f"{parts[0].channels}"
            )
    joined = side_by_side(parts) if beside or parts[0].channels == 1 else in_sequence(parts)
    return replace(
        joined,
        paths=tuple(dict.fromkeys(path for part in parts for path in part.paths)),
        sample_rate=rates.pop() if rates else None,
        heading=next((part.heading for part in parts if part.heading is not None), None),
        azimuths=tuple(dict.fromkeys(azimuth for part in parts for azimuth in part.azimuths)),
    )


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

    placed = all(part.positions for part in parts)
    return replace(
        parts[0],
        channels=sum(part.channels for part in parts),
        length=shortest.length,
        fetch=fetch,
        tunings=max((part.tunings for part in parts), key=len),
        real_length=min(part.real_length for part in parts),
        positions=tuple(row for part in parts for row in part.positions) if placed else (),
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

    length = int(starts[-1])
    return replace(
        parts[0],
        length=length,
        fetch=fetch,
        tunings=tuple(tunings),
        real_length=2 * length - parts[-1].real_length % 2 if parts[0].real else 0,
    )
