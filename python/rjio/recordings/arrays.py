# SPDX-License-Identifier: GPL-3.0-or-later
"""A stored array, and which of its axes are time, the channels, and I and Q."""

from __future__ import annotations

import functools
import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from .._types import MOST_CHANNELS, Samples, Values
from .columns import Columns
from .extent import from_pairs, scaled
from .recording import Hints, Recording

#: For formats that cannot be read in parts.
LARGEST_IN_MEMORY = 4 << 30
#: Given (type, first, count), those of the values that lie one after another.
Flat = Callable[[np.dtype[Any], int, int], Values]


@dataclass(frozen=True)
class Variable:
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    #: Given (axis, start, count), that part of the array, with every axis kept.
    part: Callable[[int, int, int], Values]
    #: As in MATLAB, a frame's samples lie along an earlier axis than the frames.
    first_axis_fastest: bool = False
    #: Not one of several variables that are a channel each.
    alone: bool = True

    @classmethod
    def of(cls, array: Values) -> Variable:
        return cls(array.shape, array.dtype, functools.partial(slice_of, array))

    @property
    def pair_axis(self) -> int | None:
        """That of I and Q: the last, or any in an array that has time and channels besides."""
        if self.dtype.kind not in "fiu" or len(self.shape) < 2 or 2 not in self.shape:
            return None
        if self.shape[-1] == 2:
            return len(self.shape) - 1
        return self.shape.index(2) if sum(size != 1 for size in self.shape) > 2 else None

    @property
    def paired(self) -> bool:
        return self.pair_axis is not None

    @property
    def axes(self) -> list[int]:
        """Those of time and the channels."""
        return [k for k, size in enumerate(self.shape) if size != 1 and k != self.pair_axis]

    @property
    def sizes(self) -> tuple[int, ...]:
        return tuple(self.shape[axis] for axis in self.axes)


def slice_of(array: Any, axis: int, start: int, count: int) -> Values:
    return np.asarray(array[(slice(None),) * axis + (slice(start, start + count),)])


def variable_over(
    flat: Flat, shape: tuple[int, ...], fortran: bool, dtype: np.dtype[Any]
) -> Variable:
    stored = shape[::-1] if fortran else shape

    def part(axis: int, start: int, count: int) -> Values:
        axis = len(shape) - 1 - axis if fortran else axis
        step = math.prod(stored[axis + 1 :])
        runs = [
            flat(dtype, (run * stored[axis] + start) * step, count * step)
            for run in range(math.prod(stored[:axis]))
        ]
        values = np.concatenate(runs).reshape(*stored[:axis], count, *stored[axis + 1 :])
        return values.T if fortran else values

    return Variable(shape, dtype, part)


def fields_of(name: str, variable: Variable) -> dict[str, Variable]:
    """A variable for each field of a compound one."""

    def field(key: str) -> Variable:
        kind = variable.dtype[key]
        return replace(
            variable,
            shape=variable.shape + kind.shape,
            dtype=kind.base,
            part=lambda axis, start, count: (
                variable.part(axis, start, count)[key]
                if axis < len(variable.shape)
                else slice_of(variable.part(0, 0, variable.shape[0])[key], axis, start, count)
            ),
        )

    if not variable.dtype.names or variable.dtype.hasobject:
        return {name: variable}
    found = [fields_of(f"{name}/{key}", field(key)) for key in variable.dtype.names]
    return {inner: value for fields in found for inner, value in fields.items()}


def joined(in_phase: Variable, quadrature: Variable) -> Variable:
    def part(axis: int, start: int, count: int) -> Samples:
        halves = [scaled(half.part(axis, start, count)) for half in (in_phase, quadrature)]
        return from_pairs(np.stack(halves, -1))

    return replace(in_phase, dtype=np.dtype(np.complex64), part=part)


def check_fits_memory(size: int, path: Path) -> None:
    if size > LARGEST_IN_MEMORY:
        raise ValueError(
            f"{path} must be loaded whole and exceeds {LARGEST_IN_MEMORY >> 30} GB: save it as "
            ".npy, SigMF or MATLAB v7.3"
        )


def as_recording(path: Path, variable: Variable, hints: Hints) -> Recording:
    """Further axes are frames, which follow one another."""
    if not variable.axes:
        raise ValueError(f"{path}: {variable.shape} {variable.dtype} is not samples by channel")
    across = channel_axis(path, variable, hints) if len(variable.axes) > 1 else None
    times = [axis for axis in variable.axes if axis != across]
    times = times[::-1] if variable.first_axis_fastest else times
    channels = 1 if across is None else variable.shape[across]
    frame = math.prod(variable.shape[axis] for axis in times[1:])
    if len(times) > 1:
        check_fits_memory(16 * frame * channels, path)
        warnings.warn(
            f"{path} has shape {variable.shape}: it is read as {variable.shape[times[0]]} frames "
            f"of {frame} snapshots, end to end",
            stacklevel=2,
        )

    def fetch(start: int, count: int) -> Samples:
        first, skipped = divmod(start, frame)
        values = variable.part(times[0], first, -(-(skipped + count) // frame))
        if variable.pair_axis is not None:
            pairs = from_pairs(np.moveaxis(values, variable.pair_axis, -1))
            values = np.expand_dims(pairs, variable.pair_axis)
        ordered = np.moveaxis(values, times, range(len(times)))
        return ordered.reshape(-1, channels)[skipped : skipped + count]

    return Recording(channels, variable.shape[times[0]] * frame, fetch, (path,))


def as_columns(path: Path, variable: Variable, hints: Hints) -> Columns:
    axes = [axis for axis, size in enumerate(variable.shape) if size != 1]
    if len(axes) not in (1, 2):
        raise ValueError(
            f"{path} holds no complex samples, and its real ones are no table: {variable.shape}"
        )
    along = max(axes, key=lambda axis: variable.shape[axis])
    if len(axes) == 2 and hints.channel_axis in (0, 1):
        along = axes[1 - hints.channel_axis]
    count = math.prod(variable.shape[axis] for axis in axes if axis != along)

    def rows(start: int, size: int) -> Values:
        return scaled(np.moveaxis(variable.part(along, start, size), along, 0).reshape(size, count))

    return Columns(path, count, variable.shape[along], rows, "")


def channel_axis(path: Path, variable: Variable, hints: Hints) -> int:
    sizes = variable.sizes
    if hints.channel_axis is not None:
        if hints.channel_axis >= len(sizes):
            raise ValueError(f"{path} has shape {sizes}, and so no axis {hints.channel_axis}")
        return variable.axes[hints.channel_axis]
    possible = [k for k, size in enumerate(sizes) if size == hints.channels]
    possible = possible or [k for k, size in enumerate(sizes) if 0 < size <= MOST_CHANNELS]
    if not possible:
        raise ValueError(
            f"{path} has shape {sizes}, but at most {MOST_CHANNELS} channels are allowed"
        )
    if len(possible) == 1:
        return variable.axes[possible[0]]
    if hints.channels not in (None, *sizes):
        raise ValueError(f"{path} has shape {sizes}, but the array has {hints.channels} elements")
    raise ValueError(
        f"{path} has shape {sizes}, so more than one axis could be the channels: give "
        f"--channel-axis (or channel_axis=) as {' or '.join(map(str, possible))}"
    )
