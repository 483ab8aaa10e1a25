# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from .._types import MOST_CHANNELS, Samples
from .segments import Segment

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
    #: (first snapshot, name) of each "gap" and each stretch of "overdrive".
    marks: tuple[tuple[int, str], ...] = ()
    #: Its first channel's number in the array, and its first sample's in the receiver's stream.
    first_channel: int | None = None
    first_index: int | None = None
    #: What the file says of when its runs of samples were taken.
    segments: tuple[Segment, ...] = ()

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


def combine(
    parts: Sequence[Recording], beside: bool | None = None, elements: int | None = None
) -> Recording:
    """Parts of an array go side by side; recordings of a whole array follow one another.

    Unless `beside` says, they are parts if they are single or numbered channels, or add up to
    `elements`.
    """
    if len(parts) == 1:
        return parts[0]
    numbered = len({part.first_channel for part in parts} - {None}) == len(parts)
    if numbered:
        parts = sorted(parts, key=lambda part: part.first_channel or 0)
    if beside is None:
        whole = sum(part.channels for part in parts) == elements
        beside = numbered or whole or all(part.channels == 1 for part in parts)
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
    joined = side_by_side(from_common_start(parts)) if beside else in_sequence(parts)
    return replace(
        joined,
        paths=tuple(dict.fromkeys(path for part in parts for path in part.paths)),
        sample_rate=rates.pop() if rates else None,
        heading=next((part.heading for part in parts if part.heading is not None), None),
        azimuths=tuple(dict.fromkeys(azimuth for part in parts for azimuth in part.azimuths)),
    )


def from_common_start(parts: Sequence[Recording]) -> Sequence[Recording]:
    firsts = [part.first_index for part in parts if part.first_index is not None]
    if len(firsts) < len(parts) or len(set(firsts)) == 1:
        return parts
    skips = [max(firsts) - first for first in firsts]
    overlap = all(skip < part.length for skip, part in zip(skips, parts, strict=True))
    warnings.warn(
        f"the channels start at different samples, {firsts}: "
        + ("the common part is used" if overlap else "they may not be of the same time"),
        stacklevel=2,
    )
    return [*map(without_first, parts, skips)] if overlap else parts


def without_first(part: Recording, count: int) -> Recording:
    segments = {max(each.first - count, 0): each for each in part.segments}
    return replace(
        part,
        segments=tuple(
            each.moved(first, max(count - each.first, 0), part.sample_rate)
            for first, each in segments.items()
        ),
        length=part.length - count,
        real_length=max(part.real_length - 2 * count, 0),
        fetch=lambda start, size: part.fetch(start + count, size),
        tunings=tuple({max(first - count, 0): hertz for first, hertz in part.tunings}.items()),
        marks=tuple((first - count, name) for first, name in part.marks if first >= count),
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
        marks=tuple(sorted({mark for part in parts for mark in part.marks})),
        real_length=min(part.real_length for part in parts),
        positions=tuple(row for part in parts for row in part.positions) if placed else (),
    )


def in_sequence(parts: Sequence[Recording]) -> Recording:
    starts = np.cumsum([0, *(part.length for part in parts)])
    tunings: list[tuple[int, float]] = []
    marks: list[tuple[int, str]] = []
    due = None
    for part, begin in zip(parts, starts, strict=False):
        if None not in (due, part.first_index) and due != part.first_index:
            warnings.warn(f"{part.name} does not start where the one before ends", stacklevel=2)
            marks.append((int(begin), "gap"))
        due = None if part.first_index is None else part.first_index + part.length
        marks += [(int(begin) + first, name) for first, name in part.marks]
        for first, frequency in part.tunings:
            if not tunings or tunings[-1][1] != frequency:
                tunings.append((int(begin) + first, frequency))

    def fetch(start: int, count: int) -> Samples:
        pieces = []
        index = int(np.searchsorted(starts, start, "right")) - 1
        while count > 0:
            pieces.append(parts[index].read(start - int(starts[index]), count))
            start, count, index = start + len(pieces[-1]), count - len(pieces[-1]), index + 1
        return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)

    length = int(starts[-1])
    return replace(
        parts[0],
        length=length,
        fetch=fetch,
        tunings=tuple(tunings),
        marks=tuple(marks),
        segments=tuple(
            each.moved(int(begin) + each.first)
            for part, begin in zip(parts, starts, strict=False)
            for each in part.segments
        ),
        real_length=2 * length - parts[-1].real_length % 2 if parts[0].real else 0,
    )
