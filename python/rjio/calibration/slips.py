# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds channels that are out of step, or that slip part of the way through a recording."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._types import Samples, Values
from ..recordings import Recording
from .delays import cleaned, correlations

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
    lags = np.full(samples.shape[1], np.nan)
    for channel, found in enumerate(correlations(clean, int(clean.any(axis=0).argmax()))):
        if found.is_sharp and found.peak > 0.3:
            lags[channel] = found.lag if found.at_zero < 0.7 * found.peak else 0
    return lags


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


def find_slips(recording: Recording) -> list[Slip]:
    """Looks at a few stretches spread over the recording."""
    size = min(max(recording.length // STRETCHES, SHORTEST_STRETCH), LONGEST_STRETCH)
    count = min(recording.length // size, STRETCHES)
    slips: list[Slip] = []
    last = None
    for start in np.linspace(0, recording.length - size, count).astype(int):
        lags = lags_in(recording.read(int(start), size))
        if last is None:
            slips += blame(lags, 0)
        else:
            slips += blame(
                lags - last, int(start) + size, tolerance=1
            )  # a half sample rounds either way
        last = lags if last is None else np.where(np.isfinite(lags), lags, last)
    return slips


def describe_slips(recording: Recording | Samples) -> str:
    """One line that names each channel at fault; empty if none is."""
    return "; ".join(map(str, find_slips(Recording.of(recording))[:16]))
