# SPDX-License-Identifier: GPL-3.0-or-later
"""Linrad's raw files, which the recorders for the RSPduo write too."""

from __future__ import annotations

import struct
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .analytic import made_analytic
from .extent import Extent
from .raw import interleaved
from .recording import Hints, Recording
from .sample_types import SampleType
from .segments import timed

LAYOUT = struct.Struct("<iddiiiiiB")
#: The bits of `mode` for samples of 18, 8 and 32 bits, and for floats.
NOT_16_BITS = 1 | 8 | 64 | 128


class Header(NamedTuple):
    marker: int
    seconds: float
    megahertz: float
    #: -1 if the spectrum is inverted.
    direction: int
    mode: int
    channels: int
    #: Two for each channel of I and Q.
    columns: int
    rate: int
    calibrated: int


def header_of(start: bytes) -> Header | None:
    """The marker alone is just a pair of small samples, so every field must make sense."""
    if len(start) < LAYOUT.size:
        return None
    found = Header(*LAYOUT.unpack_from(start))
    fits = found.marker == -1 and abs(found.direction) <= 1 and 0 <= found.mode < 256
    fits = fits and found.channels in (1, 2) and found.columns / found.channels in (1, 2)
    return found if fits and found.rate >= 1000 and 0 <= found.megahertz < 1e6 else None


def open_linrad(path: Path, _: Hints) -> Recording:
    whole = Extent.whole(path)
    header = header_of(whole.head(LAYOUT.size))
    assert header is not None
    if header.mode & NOT_16_BITS or header.calibrated:
        raise ValueError(
            f"{path} is a Linrad file with calibration data, or with samples of other than 16 "
            "bits: convert it to WAV with Linrad's raw2wav"
        )
    kind = SampleType(np.dtype("<i2"), real=header.columns == header.channels)
    stored = interleaved(whole.after(LAYOUT.size), kind, header.channels)
    recording = replace(
        stored,
        sample_rate=float(header.rate),
        tunings=((0, round(1e6 * header.megahertz, 3)),) if header.megahertz else (),
        segments=timed(header.seconds),
        form=f"Linrad file of {kind}",
    )
    if header.direction < 0:
        recording = replace(recording, fetch=lambda start, count: stored.fetch(start, count).conj())
    return made_analytic(recording) if kind.real else recording
