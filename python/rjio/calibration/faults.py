# SPDX-License-Identifier: GPL-3.0-or-later
"""What is wrong with each channel. The beamformers' monitor uses the same compiled judgement."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from .._loader import judge_channels
from .._types import Samples, Values
from ..recordings import Recording
from .delays import cleaned
from .slips import stretches_of

#: What each state but "good" means to the user.
REMARKS = {
    "dead": "silent; check the cable and the receiver",
    "faint": "over 30 dB weaker than the others",
    "copied": "a copy of a lower channel; check the wiring and the file's layout",
    "unplugged": "nothing shared with the others; is its antenna plugged in?",
    "roaring": "nothing shared with the others, and far louder; check its amplifier and its gain",
    "drifting": "phase changes against the others; its oscillator is not shared",
}
#: A correlation that keeps less than this share when it is averaged over time is drifting, as by
#: 65 degrees each way. One that keeps more than the second is steady.
UNSTEADY, STEADY = 0.8, 0.97
#: Weaker correlations say too little of a phase.
LEAST_COHERENCE = 0.2
#: So many snapshots give a phase to a few degrees.
STRETCH = 1024


def named(channels: Sequence[int] | Values) -> str:
    return f"channel{'s' * (len(channels) > 1)} {', '.join(map(str, channels))}"


def remarks_on(states: Sequence[str]) -> Iterator[str]:
    for state, remark in REMARKS.items():
        if chosen := [m for m, each in enumerate(states) if each == state]:
            yield f"{named(chosen)}: {remark}"


def drifting(stretches: Sequence[Samples], source_is_still: bool = False) -> list[int]:
    """The channels whose phase wanders from stretch to stretch.

    A source that moves turns every channel, so the rest must agree, unless it is known to be still.
    """
    if len(stretches) < 3:
        return []
    scaled = (each / (np.linalg.norm(each, axis=0) + 1e-300) for each in stretches)
    coherences = np.array([each.T @ each.conj() for each in scaled])
    strength = abs(coherences).mean(axis=0)
    kept = abs(coherences.mean(axis=0)) / (strength + 1e-300)
    tied = strength > LEAST_COHERENCE
    steady = tied & (kept > STEADY)
    majority = steady[steady.sum(axis=1).argmax()]
    if not source_is_still and majority.sum() <= len(majority) / 2:
        return []
    ties = tied[:, majority]
    return np.flatnonzero(
        ties.any(axis=1) & (~ties | (kept[:, majority] < UNSTEADY)).all(axis=1)
    ).tolist()


def drifting_in(recording: Recording) -> list[int]:
    if recording.channels < 3 or recording.real:
        return []
    return drifting([cleaned(samples[:STRETCH]) for _, samples in stretches_of(recording)])


def states_of(covariance: Values, snapshots: float, drifters: Sequence[int] = ()) -> list[str]:
    """Each channel's: "good", or a key of REMARKS. The covariance is without the DC offset."""
    states = judge_channels(covariance, max(snapshots, 1))
    return ["drifting" if m in drifters else state for m, state in enumerate(states)]


def usable(states: Sequence[str]) -> tuple[int, ...]:
    """The channels to find directions with."""
    good = tuple(m for m, state in enumerate(states) if state == "good")
    # A lone wave from broadside, with no noise, makes every channel a copy.
    return good if len(good) > 1 else tuple(m for m, s in enumerate(states) if s != "dead")
