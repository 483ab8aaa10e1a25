# SPDX-License-Identifier: GPL-3.0-or-later
"""The state of each channel of a recording: its level, its faults, and its ties to the others."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._types import LARGEST_SAMPLE, Samples, Values
from ..recordings import Recording
from ..recordings.analytic import signs
from ..recordings.recording import CHUNK_SAMPLES
from .delays import cleaned, correlations, valid
from .faults import drifting_in, states_of
from .slips import lags_in, stretches_of

#: A longer recording is judged by this many chunks, spread over it.
MOST_CHUNKS = 32
#: A rail is met this much more often than the level next to it.
PILED_UP = 3
UNSHARED, TIED = ("unplugged", "roaring"), 0.15


@dataclass(frozen=True)
class Health:
    """Each array has a value for each channel."""

    #: How many snapshots the levels and shares are from.
    examined: int
    #: Of the varying part, and of the mean.
    power: Values
    dc_power: Values
    #: Shares of the values.
    clipped: Values
    invalid: Values
    #: With another channel, at the best lag: from 0 to 1, and 0 if it is no more than chance.
    coherence: Values
    #: In degrees, how far its phase against that channel strays from the mean.
    wander: Values
    #: Whether they share a signal wide enough to show a lag.
    wide: bool
    #: "good", or a key of faults.REMARKS.
    states: list[str]


def examine(recording: Recording) -> Health:
    size = CHUNK_SAMPLES // recording.channels
    starts = range(0, recording.length, size)
    totals = np.zeros((4, recording.channels), complex)
    count, products = 0, np.zeros((recording.channels,) * 2, complex)
    for start in starts[:: -(-len(starts) // MOST_CHUNKS)]:
        chunk = recording.read(start, size)
        clean = valid(chunk)
        # The I of a real recording is its even samples, with every other one negated.
        stored = clean.real * signs(start, len(clean)) if recording.real else clean
        parts = [stored] if recording.real else [stored.real, stored.imag]
        totals += [
            stored.sum(axis=0),
            np.sum(abs(stored) ** 2, axis=0),
            sum(piled_up(sign * part) for part in parts for sign in (1, -1)) / len(parts),
            np.sum(~(abs(chunk) < LARGEST_SAMPLE), axis=0),
        ]
        count += len(chunk)
        centred = stored - stored.mean(axis=0)
        products += centred.T @ centred.conj()
    dc_power, (power, clipped, invalid) = abs(totals[0] / count) ** 2, totals[1:].real / count
    varying = np.maximum(power - dc_power, 0) * (2 if recording.real else 1)
    coherence, wander, wide = ties(recording)
    states = states_of(products, count, drifting_in(recording))
    # A channel that is out of step shares nothing until its lag is undone.
    states = [
        "good" if state in UNSHARED and tie > TIED else state
        for state, tie in zip(states, coherence, strict=True)
    ]
    return Health(count, varying, dc_power, clipped, invalid, coherence, wander, wide, states)


def piled_up(values: Values) -> Values:
    """How many of each column lie on an upper rail."""
    at_top = values == values.max(axis=0)
    rest = np.where(at_top, -np.inf, values)
    top, below = at_top.sum(axis=0), np.sum(rest == rest.max(axis=0), axis=0)
    return np.where((top > PILED_UP * below) & (top < len(values)) & (top > 9), top, 0)


def ties(recording: Recording) -> tuple[Values, Values, bool]:
    stretches = [cleaned(samples) for _, samples in stretches_of(recording)]
    stretches = stretches or [cleaned(recording.read())]
    # Two references, as either may be the one at fault, and neither can vouch for itself.
    references = np.flatnonzero(np.any([stretch.any(axis=0) for stretch in stretches], axis=0))[:2]
    coherence, wander = np.zeros((2, recording.channels))
    for reference in references:
        found = np.array([shared(stretch, reference) for stretch in stretches])
        for channel in np.flatnonzero(found.any(axis=0) & (coherence == 0)):
            seen = found[:, channel][found[:, channel] != 0]
            coherence[channel] = min(np.median(abs(seen)), 1)
            wander[channel] = abs(np.angle(seen * seen.sum().conj(), deg=True)).max()
        if coherence[reference] == 0:
            coherence[reference] = np.median(abs(found).max(axis=1))
    return coherence, wander, any(np.isfinite(lags_in(each)).sum() > 1 for each in stretches)


def shared(samples: Samples, reference: int) -> list[complex]:
    """Each other channel's correlation with the reference, or 0 if chance explains it."""
    return [
        found.peak * np.exp(1j * np.angle(found.at(found.lag * found.shows_lag)))
        if found.is_shared and m != reference
        else 0
        for m, found in enumerate(correlations(samples, reference))
    ]
