# SPDX-License-Identifier: GPL-3.0-or-later
"""What the console's Record button writes."""

from __future__ import annotations

import contextlib
import itertools
import json
import math
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._channel import Channel
from .._types import Samples, Values
from ..audio import AUDIO_RATE
from ..recordings import Recording
from ..recordings.writer import sigmf_metadata

SUFFIXES = (".sigmf-data", ".sigmf-meta", ".wav")
#: The least rate of a recording over its band's width, which leaves room for the filter's skirts.
OVERSAMPLING = 1.25
COARSE_SHARE = 0.05


class Tuning(NamedTuple):
    """In hertz. The band is from the centre, whose own frequency may be unknown."""

    sample_rate: float
    band: tuple[float, float] | None
    frequency: float | None

    def coarse_cut(self) -> tuple[Channel | None, Tuning]:
        """A short filter about a narrow band, and the tuning behind it.

        One that is sharp enough at the full rate would be too long to run in real time.
        """
        rate, (low, high) = self.sample_rate, self.band or (-math.inf, math.inf)
        if rate == 1 or (span := max(OVERSAMPLING * (high - low), COARSE_SHARE * rate)) > rate / 4:
            return None, self
        centre, half = (low + high) / 2, (high - low) / 2
        channel = channel_for((centre - span / 2, centre + span / 2), rate)
        frequency = self.frequency and self.frequency + centre
        return channel, Tuning(rate / channel.step, (-half, half), frequency)


def channel_for(band: tuple[float, float], rate: float) -> Channel:
    low, high = band
    return Channel(low / rate, high / rate, max(int(rate / (high - low) / OVERSAMPLING), 1))


def unused_stem(folder: Path) -> Path:
    name = time.strftime("rjio-%Y%m%d-%H%M%S")
    stems = (folder / (name if n == 1 else f"{name}-{n}") for n in itertools.count(1))
    return next(s for s in stems if not any(s.with_suffix(end).exists() for end in SUFFIXES))


class Take:
    """An unbroken stretch at one tuning: the band as SigMF, and any sound as a WAV beside it.

    The metadata are written first, so a program that is killed leaves a recording that opens.
    """

    def __init__(self, folder: Path, tuning: Tuning) -> None:
        rate = tuning.sample_rate
        low, high = band = tuning.band or (-rate / 2, rate / 2)
        self._channel = channel_for(band, rate)
        self._stem, self._sound = unused_stem(folder), None
        self.path = self._stem.with_suffix(".sigmf-data")
        described = Recording(
            channels=1,
            length=0,
            fetch=lambda *_: np.zeros((0, 1), np.complex64),
            sample_rate=None if rate == 1 else rate / self._channel.step,
            tunings=((0, tuning.frequency + (low + high) / 2),) if tuning.frequency else (),
        )
        with open(self._stem.with_suffix(".sigmf-meta"), "x") as file:
            json.dump(sigmf_metadata(described, 1, "a beam of the console"), file, indent=2)
        self._files = contextlib.ExitStack()
        self._data = self._files.enter_context(self.path.open("xb"))

    def add(self, samples: Samples, sound: Values) -> None:
        self._data.write(self._channel.push(samples[:, None]).astype("<c8").tobytes())
        if len(sound):
            self._sound = self._sound or self._open_sound()
            self._sound.write(sound)

    def close(self) -> None:
        with self._files:
            self._data.write(self._channel.finish().astype("<c8").tobytes())

    def _open_sound(self) -> Any:
        import soundfile

        path = self._stem.with_suffix(".wav")
        return self._files.enter_context(soundfile.SoundFile(path, "x", AUDIO_RATE, 1, "PCM_16"))
