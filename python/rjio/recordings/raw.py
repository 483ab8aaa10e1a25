# SPDX-License-Identifier: GPL-3.0-or-later
"""Headerless interleaved samples, in a file or in a part of one."""

from __future__ import annotations

import re
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from .._types import Samples
from .._units import hertz
from .analytic import made_analytic
from .extent import Extent, from_pairs, scaled
from .recording import Hints, Recording
from .sample_types import FORMATS, SampleType, likelier_type, type_named

GLANCE_BYTES = 1 << 16
#: Gqrx and rtl_433 put the frequency and then the rate in a file's name.
GQRX_NAME = re.compile(r"gqrx_\d{8}_\d{6}_(\d{1,12})_(\d{1,12})_fc.*\.raw")
RTL_433_NAME = re.compile(r".*_(\d{1,5}(?:\.\d+)?M)_(\d{1,6}k)\.\w+")


def interleaved(
    extent: Extent, kind: SampleType, channels: int, zero: float | None = None
) -> Recording:
    """Real samples are left real: see made_analytic()."""
    length, spare = divmod(extent.size, channels * kind.size)
    if spare:
        warnings.warn(
            f"{extent.path} ends with {spare} bytes that make no whole snapshot of {channels} "
            "channels; check the format and the array",
            stacklevel=2,
        )
    width = channels if kind.real else 2 * channels

    def fetch(start: int, count: int) -> Samples:
        values = extent.values(kind.part, width * start, width * count)
        if kind.real:
            return scaled(values.reshape(count, channels), zero)
        return from_pairs(values.reshape(count, channels, 2), zero)

    return Recording(channels, length, fetch, (extent.path,), form=str(kind))


def check_type(extent: Extent, kind: SampleType, remedy: str) -> None:
    size = min(extent.size, GLANCE_BYTES)
    middle = extent.after((extent.size - size) // 16 * 8, size)
    if likelier := likelier_type(np.frombuffer(middle.head(size), "u1"), kind.part):
        likelier = "r" + likelier[1:] if kind.real else likelier
        warnings.warn(
            f"{extent.path} is read as {kind}, but its samples look like {likelier}: if they are, "
            f"{remedy} {likelier}",
            stacklevel=2,
        )


def type_in_name(path: Path) -> SampleType | None:
    return type_named("cf32" if GQRX_NAME.fullmatch(path.name) else path.suffix, is_suffix=True)


def open_raw(path: Path, hints: Hints) -> Recording:
    kind = type_named(hints.format) if hints.format else type_in_name(path)
    if kind is None:
        problem = (
            f"format {hints.format!r} is not a type of raw samples"
            if hints.format
            else f"the name of {path} does not tell its format"
        )
        raise ValueError(
            f"{problem}: give --format (or format=) as one of {', '.join(FORMATS)}, or as rf32 or "
            "rs16 for real samples"
        )
    channels = 1 if hints.one_of_several else hints.channels
    if channels is None:
        raise ValueError(
            f"{path} does not say how many channels it interleaves: give --channels (or channels=)"
        )
    check_type(Extent.whole(path), kind, "give --format")
    recording = interleaved(Extent.whole(path), kind, channels)
    if named := GQRX_NAME.fullmatch(path.name) or RTL_433_NAME.fullmatch(path.name):
        frequency, rate = map(hertz, named.groups())
        recording = replace(recording, tunings=((0, frequency),) if frequency else ()).at_rate(rate)
    return made_analytic(recording) if kind.real else recording
