# SPDX-License-Identifier: GPL-3.0-or-later
"""KrakenSDR .iqf files: Heimdall frames, one channel after another."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from .. import heimdall
from .._types import Samples
from .raw import Extent
from .recording import Recording, combine


def open_frames(paths: Sequence[Path]) -> Recording:
    frames = [frame for path in paths for frame in frames_in(path) if frame[0].payload_size]
    kinds = {header.kind for header, _ in frames}
    kind = heimdall.DATA if heimdall.DATA in kinds else heimdall.CALIBRATION
    kept = [frame for frame in frames if frame[0].kind == kind]
    if not kept:
        raise ValueError(f"{paths[0]} holds no data frame")
    if kind == heimdall.CALIBRATION:
        warnings.warn("these are calibration frames: they hold the noise source", stacklevel=2)
    if len(kept) < len(frames):
        warnings.warn(f"skipped {len(frames) - len(kept)} frames that hold no data", stacklevel=2)
    gaps = sum(later.index != earlier.index + 1 for (earlier, _), (later, _) in pairwise(kept))
    if gaps:
        warnings.warn(f"the frames are not consecutive: there are {gaps} gaps", stacklevel=2)
    return combine([as_recording(*frame) for frame in kept])


def frames_in(path: Path) -> Iterator[tuple[heimdall.Header, Extent]]:
    rest = Extent.whole(path)
    while rest.size:
        raw = rest.values(np.dtype("u1"), 0, min(rest.size, heimdall.HEADER_SIZE))
        try:
            header = heimdall.parse_header(raw.tobytes())
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None
        yield header, rest.after(heimdall.HEADER_SIZE, header.payload_size)
        rest = rest.after(heimdall.HEADER_SIZE + header.payload_size)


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
    )
