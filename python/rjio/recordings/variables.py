# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the samples among a file's named arrays, and which axis is which."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from .._types import MOST_CHANNELS, Samples, Values
from .raw import from_pairs
from .recording import Hints, Recording, combine, natural_key

RATE_NAMES = ("sample_rate", "samp_rate", "samplerate", "sampling_rate", "fs")
FREQUENCY_NAMES = (
    "frequency",
    "center_freq",
    "center_frequency",
    "centre_frequency",
    "rx_freq",
    "fc",
)
#: For formats that cannot be read in parts.
LARGEST_IN_MEMORY = 4 << 30


@dataclass(frozen=True)
class Variable:
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    #: Given (axis, start, count), that part of the array, with every axis kept.
    part: Callable[[int, int, int], Values]

    @property
    def paired(self) -> bool:
        return self.dtype.kind in "fiu" and len(self.shape) > 1 and self.shape[-1] == 2

    @property
    def axes(self) -> list[int]:
        """Those of time and channels; none if it does not hold complex samples."""
        if self.dtype.kind != "c" and not self.paired:
            return []
        return [k for k in range(len(self.shape) - self.paired) if self.shape[k] != 1]


def slice_of(array: Any, axis: int, start: int, count: int) -> Values:
    return np.asarray(array[(slice(None),) * axis + (slice(start, start + count),)])


def check_fits_memory(size: int, path: Path) -> None:
    if size > LARGEST_IN_MEMORY:
        raise ValueError(
            f"{path} must be loaded whole and exceeds {LARGEST_IN_MEMORY >> 30} GB: save it as "
            ".npy, SigMF or MATLAB v7.3"
        )


def recording_from(path: Path, variables: Mapping[str, Variable], hints: Hints) -> Recording:
    chosen = [variables[name] for name in choose(path, variables, hints)]
    recording = combine([as_recording(path, variable, hints) for variable in chosen])
    frequency = scalar(variables, FREQUENCY_NAMES)
    tunings = () if frequency is None else ((0, frequency),)
    return replace(recording, sample_rate=scalar(variables, RATE_NAMES), tunings=tunings)


def choose(path: Path, variables: Mapping[str, Variable], hints: Hints) -> list[str]:
    listing = ", ".join(f"{name} {v.shape} {v.dtype}" for name, v in list(variables.items())[:12])
    if hints.variable is not None and path.suffix.lower() != ".npy":
        if hints.variable not in variables:
            raise ValueError(f"{path} has no variable {hints.variable!r}; it has: {listing}")
        return [hints.variable]
    tables = [name for name, variable in variables.items() if len(variable.axes) == 2]
    columns = [name for name, variable in variables.items() if len(variable.axes) == 1]
    fitting = [name for name in tables if hints.channels in variables[name].shape]
    if not tables and not hints.one_of_several and len(columns) == hints.channels:
        return sorted(columns, key=natural_key)
    complex_columns = [name for name in columns if not variables[name].paired]
    candidates = fitting or tables or complex_columns or columns
    if len(candidates) > 1:
        raise ValueError(
            f"{path} holds several possible recordings ({', '.join(candidates[:12])}): choose one "
            "with --variable (or variable=)"
        )
    if not candidates:
        raise ValueError(
            f"{path} holds no complex samples of shape (snapshots, channels), either way round or "
            f"with a last axis of I and Q; it has: {listing or 'no numeric array'}"
        )
    return candidates


def as_recording(path: Path, variable: Variable, hints: Hints) -> Recording:
    if len(variable.axes) not in (1, 2):
        raise ValueError(
            f"{path}: {variable.shape} {variable.dtype} is not complex samples by channel"
        )
    across = channel_axis(path, variable, hints) if len(variable.axes) == 2 else None
    (along,) = (axis for axis in variable.axes if axis != across)

    def fetch(start: int, count: int) -> Samples:
        values = variable.part(along, start, count)
        values = from_pairs(values) if variable.paired else values
        return np.moveaxis(values, along, 0).reshape(count, -1)

    channels = 1 if across is None else variable.shape[across]
    return Recording(channels, variable.shape[along], fetch, (path,))


def channel_axis(path: Path, variable: Variable, hints: Hints) -> int:
    if hints.channel_axis is not None:
        return variable.axes[hints.channel_axis]
    sizes = tuple(variable.shape[axis] for axis in variable.axes)
    possible = [k for k in (0, 1) if sizes[k] == hints.channels]
    possible = possible or [k for k in (0, 1) if 0 < sizes[k] <= MOST_CHANNELS]
    if not possible:
        raise ValueError(
            f"{path} has shape {sizes}, but at most {MOST_CHANNELS} channels are allowed"
        )
    if len(possible) == 1:
        return variable.axes[possible[0]]
    if hints.channels not in (None, *sizes):
        raise ValueError(f"{path} has shape {sizes}, but the array has {hints.channels} elements")
    raise ValueError(
        f"{path} has shape {sizes}, so either axis could be the channels: give --channel-axis "
        "(or channel_axis=) as 0 or 1"
    )


def scalar(variables: Mapping[str, Variable], names: tuple[str, ...]) -> float | None:
    for name, variable in variables.items():
        if (
            name.lower() in names
            and math.prod(variable.shape) == 1
            and variable.dtype.kind in "fiu"
        ):
            value = float(variable.part(0, 0, 1).item())
            if 0 < value < math.inf:
                return value
    return None
