# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import warnings
from dataclasses import replace

import numpy as np

from .._loader import Array
from .._types import Samples, Values
from ..recordings import Recording
from .delays import cleaned, correlations
from .model import REACH, Calibration
from .slips import find_slips

FEWEST_SNAPSHOTS = 64
MOST_SNAPSHOTS = 1 << 17
MOST_SAMPLES = 1 << 22


def calibrate(
    samples: Recording | Samples, array: Array | None = None, azimuth: float | None = None
) -> Calibration:
    """Measures each channel against channel 0.

    The samples hold one strong signal: a noise source wired to every channel or, with `array` and
    `azimuth`, a transmitter in that direction.
    """
    recording = Recording.of(samples)
    if azimuth is not None and array is None:
        raise ValueError("calibrating on a transmitter at an azimuth needs the array")
    if array is not None:
        recording.check_elements(len(array))
    if recording.length < FEWEST_SNAPSHOTS:
        raise ValueError(
            f"calibration needs at least {FEWEST_SNAPSHOTS} snapshots, not {recording.length}"
        )

    stretch = cleaned(steady_stretch(recording))
    powers = np.mean(abs(stretch) ** 2, axis=0)
    if len(silent := np.flatnonzero(powers <= 1e-12 * powers.max())):
        raise ValueError(
            "; ".join(f"channel {m} is silent" for m in silent)
            + ": check the cable and the receiver"
        )

    found = correlations(stretch)
    # Chance is no guide for a tone, which correlates with any other tone at its frequency.
    strangers = [m for m, each in enumerate(found) if each.peak < min(5 * each.chance, 0.5)]
    if strangers:
        culprits = [0] if len(strangers) == len(found) - 1 > 1 else strangers
        raise ValueError(
            "; ".join(f"channel {m} shares no signal with the others" for m in culprits)
            + (
                ": is the calibration source on, and the recording at least twice as long as the "
                "delays?"
            )
        )
    if not found[0].is_sharp:
        warnings.warn(
            "the signal is too narrow or repetitive to show delays reliably", stacklevel=2
        )
    delays = (0.0, *(each.delay() for each in found[1:]))

    timing = Calibration(delays, (1,) * len(delays))
    margin = REACH if len(stretch) > 8 * REACH else 0
    aligned = timing.apply(stretch)[
        margin - round(min(delays)) : len(stretch) - round(max(delays)) - margin
    ]
    if len(aligned) < FEWEST_SNAPSHOTS // 2:
        raise ValueError("the recording is too short for the delays between its channels")
    gains = common_response(aligned.astype(complex))
    if array is not None and azimuth is not None:
        gains = gains / array.steering(azimuth)
    return replace(
        timing,
        gains=tuple(map(complex, gains / gains[0])),
        sample_rate=recording.sample_rate,
        frequency=recording.frequency,
    )


def steady_stretch(recording: Recording) -> Samples:
    """The end of the recording, after any slip: the state that the receiver was left in."""
    start = recording.length - min(MOST_SNAPSHOTS, MOST_SAMPLES // recording.channels)
    slips = [slip for slip in find_slips(recording) if slip.before]
    if slips:
        warnings.warn("; ".join(map(str, slips)) + "; calibrating on what follows", stacklevel=3)
        start = max(start, min(slips[-1].before, recording.length - 512))
    return recording.read(max(start, 0))


def common_response(samples: Samples) -> Values:
    """The vector of the strongest signal. Complex products never wrap, as averaged angles do."""
    covariance = samples.T @ samples.conj()
    scale = np.sqrt(covariance.diagonal().real)
    coherence = covariance / np.outer(scale, scale)
    # Noise adds only to the diagonal, so that is refilled from the signal's own estimate.
    for _ in range(20):
        values, vectors = np.linalg.eigh(coherence)
        response = vectors[:, -1] * np.sqrt(values[-1])
        np.fill_diagonal(coherence, np.minimum(abs(response) ** 2, 1))
    if len(values) > 2 and values[-2] > 0.1 * values[-1]:
        warnings.warn("a second signal is within 10 dB of the calibration source", stacklevel=3)
    return response * scale
