# SPDX-License-Identifier: GPL-3.0-or-later
"""KrakenSDR .iqf files: Heimdall frames, one channel after another."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from .._types import Samples
from ..kraken import heimdall
from .extent import Extent
from .recording import Recording, combine
from .segments import timed

#: The firmware's recorder writes this many zeros after each frame.
PADDING = 1 << 18
Frame = tuple[heimdall.Header, Extent]


def open_frames(paths: Sequence[Path]) -> Recording:
    kept = best_frames([frame for path in paths for frame in frames_in(path)], paths[0])
    parts: list[Recording] = []
    expected = kept[0][0].index
    for header, payload in kept:
        marks = {"gap": header.index != expected, "overdrive": header.overdriven}
        part = as_recording(header, payload)
        if marks["gap"] or not parts:
            part = replace(part, segments=timed(header.time_ms / 1000 - header.seconds))
        parts.append(replace(part, marks=tuple((0, name) for name in marks if marks[name])))
        expected = (header.index + 1) % 2**32
    recording = combine(parts, beside=False)
    marked = [name for _, name in recording.marks]
    if gaps := marked.count("gap"):
        warnings.warn(f"the frames are not consecutive: there are {gaps} gaps", stacklevel=2)
    if overdriven := marked.count("overdrive"):
        warnings.warn(
            f"the receiver was overdriven in {overdriven} of {len(kept)} frames: lower its gain",
            stacklevel=2,
        )
    return recording


def best_frames(frames: Sequence[Frame], path: Path) -> list[Frame]:
    """Those from the antennas and in step; failing that, what there is, with a warning."""
    filled = [frame for frame in frames if frame[0].payload_size]
    data = [frame for frame in filled if frame[0].from_antennas]
    kept = data or [f for f in filled if f[0].kind in (heimdall.DATA, heimdall.CALIBRATION)]
    if not kept:
        raise ValueError(f"{path} holds no data frame")
    if not data:
        warnings.warn("these are calibration frames: they hold the noise source", stacklevel=3)
    if len(kept) < len(filled):
        warnings.warn(f"skipped {len(filled) - len(kept)} frames that hold no data", stacklevel=3)
    aligned = [frame for frame in data if frame[0].aligned]
    if len(aligned) < len(data):
        warnings.warn(
            f"skipped {len(data) - len(aligned)} frames whose channels were not yet in step"
            if aligned
            else "the firmware had put no frame's channels in step: calibrate them",
            stacklevel=3,
        )
    return aligned or kept


def frames_in(path: Path) -> Iterator[Frame]:
    rest = Extent.whole(path)
    while rest.size:
        try:
            header = heimdall.parse_header(rest.head(heimdall.HEADER_SIZE))
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None
        yield header, rest.after(heimdall.HEADER_SIZE, header.payload_size)
        rest = rest.after(heimdall.HEADER_SIZE + header.payload_size)
        if rest.head(1) == b"\0":
            following = rest.head(PADDING)
            rest = rest.after(len(following) - len(following.lstrip(b"\0")))


def as_recording(header: heimdall.Header, payload: Extent) -> Recording:
    def fetch(start: int, count: int) -> Samples:
        firsts = range(start, header.channels * header.length, header.length)
        return np.column_stack([payload.values(np.dtype("<c8"), first, count) for first in firsts])

    tunings = ((0, float(header.frequency)),) if header.frequency else ()
    return Recording(
        header.channels,
        header.length,
        fetch,
        (payload.path,),
        float(header.sample_rate) or None,
        tunings,
        form="KrakenSDR frames",
    )
