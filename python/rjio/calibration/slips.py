# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds channels that are out of step, or that slip part of the way through a recording."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._loader import Array
from .._types import Samples, Values
from ..recordings import Recording
from .delays import cleaned, correlations, is_true_lag

STRETCHES = 8
SHORTEST_STRETCH = 512
LONGEST_STRETCH = 8192


@dataclass(frozen=True)
class Slip:
    channel: int
    samples: int
    #: It happened before this snapshot; 0 if the channel was out of step from the start.
    before: int

    def __str__(self) -> str:
        if self.before == 0:
            return f"channel {self.channel} is {self.samples:+d} samples out of step"
        return (
            f"channel {self.channel} slips by {self.samples:+d} samples before snapshot "
            f"{self.before}"
        )


def lags_in(samples: Samples) -> Values:
    """Each channel's lag behind the first that has signal; NaN where the data do not show it."""
    clean = cleaned(samples)
    reference = int(clean.any(axis=0).argmax())
    lags = np.full(samples.shape[1], np.nan)
    for channel, found in enumerate(correlations(clean, reference)):
        if not found.is_sharp or found.peak <= 0.3:
            continue
        if found.at_zero >= 0.7 * found.peak:
            lags[channel] = 0
        elif found.shows_lag and is_true_lag(clean[:, channel], clean[:, reference], found.lag):
            lags[channel] = found.lag
    return lags


def blur(samples: Samples) -> int:
    """How many samples noise may move a lag by: the narrower the signal, the more."""
    clean = cleaned(samples)
    strongest = clean[:, [int(np.var(clean, axis=0).argmax())]]
    return int(np.sum(correlations(strongest)[0].strength > 0.5)) // 4


def crossing_time(array: Array | None, sample_rate: float | None) -> float:
    """The samples that a wave takes to cross the array; 0 if that is not known."""
    if array is None or not array.frequency or not sample_rate:
        return 0.0
    return float(np.linalg.norm(np.ptp(array.positions, axis=0))) * sample_rate / array.frequency


def blame(changes: Values, before: int, tolerance: int = 0) -> list[Slip]:
    """The majority is taken to be right, since the reference itself may have slipped."""
    known = np.flatnonzero(np.isfinite(changes))
    if len(known) < 2:
        return []
    values = changes[known].astype(int)
    usual = max(values, key=lambda value: np.sum(abs(values - value) <= tolerance))
    return [
        Slip(int(m), int(v - usual), before)
        for m, v in zip(known, values, strict=True)
        if abs(v - usual) > tolerance
    ]


def stretches_of(recording: Recording) -> Iterator[tuple[int, Samples]]:
    """A few, spread over the recording, each with the snapshot that it ends before."""
    size = min(max(recording.length // STRETCHES, SHORTEST_STRETCH), LONGEST_STRETCH)
    count = min(recording.length // size, STRETCHES)
    for start in np.linspace(0, recording.length - size, count).astype(int):
        yield int(start) + size, recording.read(int(start), size)


def find_slips(recording: Recording, array: Array | None = None) -> list[Slip]:
    """A wave's own travel is no slip."""
    if recording.real and not (array is not None and array.frequency):
        return []  # sound takes samples to cross the array, and how many is not known
    travel = round(crossing_time(array, recording.sample_rate))
    slips: list[Slip] = []
    last = None
    for end, samples in stretches_of(recording):
        lags = lags_in(samples)
        if last is None:
            slips += blame(lags, 0, travel)
        else:
            # A half sample rounds either way, and the strongest source may change sides.
            slips += blame(lags - last, end, 1 + 2 * travel + blur(samples))
        last = lags if last is None else np.where(np.isfinite(lags), lags, last)
    return slips


def describe_slips(recording: Recording | Samples, array: Array | None = None) -> str:
    """One line that names each channel at fault; empty if none is.

    With an array in metres, the time that waves take to cross it is allowed for.
    """
    return "; ".join(map(str, find_slips(Recording.of(recording), array)[:16]))
