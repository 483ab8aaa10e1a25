# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import warnings

import numpy as np
from scipy import fft

from .._loader import Array
from .._types import Samples, Values
from ..recordings import Recording
from .delays import Correlation, correlations, valid
from .faults import drifting, remarks_on, states_of, usable
from .model import REACH, Calibration
from .slips import crossing_time, find_slips

FEWEST_SNAPSHOTS = 64
MOST_SNAPSHOTS = 1 << 17
MOST_SAMPLES = 1 << 22
#: The parts that are compared, to see a phase drift.
SHORTEST_PART, MOST_PARTS = 256, 64
#: A constant this far over all else that the channels share is a tone, and no mere offset.
TONE_OVER_REST = 100
#: In samples. Less travel across the array is not worth an interpolating filter.
LEAST_TRAVEL = 0.05


def calibrate(
    samples: Recording | Samples, array: Array | None = None, azimuth: float | None = None
) -> Calibration:
    """Measures each channel against channel 0.

    The samples, (snapshots, channels) or a Recording, hold one strong signal: a noise source wired
    to every channel or, with `array` and `azimuth` in degrees, a transmitter in that direction. A
    tone, at any frequency, gives phases and gains but no delays.

    >>> rjio.calibrate(rjio.open_recording("noise.npy")).save("calibration.json")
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

    stretch = signal_in(valid(steady_stretch(recording, array)))
    found = correlations(stretch)
    check_shared(found)
    timing = Calibration((0.0, *(each.delay() for each in found[1:])), (1,) * len(found))
    margin = REACH if len(stretch) > 8 * REACH else 0
    first, last = margin - round(min(timing.delays)), -margin - round(max(timing.delays))
    aligned = timing.apply(stretch)[first : len(stretch) + last].astype(complex)
    if len(aligned) < FEWEST_SNAPSHOTS // 2:
        raise ValueError("the recording is too short for the delays between its channels")

    # Channel 0's own noise would give a weak tone a sharp peak.
    wide = any(each.is_sharp for each in found[1:])
    shows_delays = wide or any(timing.delays)
    if not wide:
        warnings.warn(
            "the signal is too narrow or repetitive to show delays reliably"
            if shows_delays
            else "a tone, or a signal too narrow, cannot show delays: they are left at 0. The "
            "phases hold at its frequency, and at others only if the channels are in step",
            stacklevel=2,
        )
    check_aligned(aligned)
    gains = common_response(aligned if shows_delays else strongest_lines(aligned))
    delays = np.array(timing.delays)
    if array is not None and azimuth is not None:
        gains = gains / array.steering(azimuth)
        if shows_delays and crossing_time(array, recording.sample_rate) > LEAST_TRAVEL:
            delays -= travel_times(array, azimuth, recording.sample_rate or 0)
    return Calibration(
        tuple(map(float, delays)),
        tuple(map(complex, gains / gains[0])),
        recording.sample_rate,
        recording.frequency,
    )


def signal_in(samples: Samples) -> Samples:
    """Without the DC offset, unless the signal is a tone at 0 Hz, or too near it to tell."""
    varying = samples - samples.mean(axis=0)
    steady, rest = (np.sum(abs(part) ** 2) for part in (samples - varying, varying))
    if steady > rest:
        shared = np.median([each.peak for each in correlations(varying)[1:]])
        lines = np.sum(abs(fft.fft(varying, axis=0)) ** 2, axis=1)
        drifting = lines[[-2, -1, 1, 2]].sum() > lines.sum() / 10
        if drifting or steady > TONE_OVER_REST * shared * rest:
            varying = samples
    # Channels that are out of step share nothing yet, so only their levels are judged here.
    states = states_of(np.diag(np.mean(abs(varying) ** 2, axis=0)), 1)
    if silent := [m for m, state in enumerate(states) if state == "dead"]:
        raise ValueError(
            "; ".join(f"channel {m} is silent" for m in silent)
            + ": check the cable and the receiver"
        )
    if varying is samples:
        warnings.warn(
            "the signal is at 0 Hz, where the receiver's DC offset adds to it: a tone a little off "
            "the centre is safer",
            stacklevel=3,
        )
    return varying


def check_shared(found: list[Correlation]) -> None:
    strangers = [m for m, each in enumerate(found) if not each.is_shared]
    if strangers:
        culprits = [0] if len(strangers) == len(found) - 1 > 1 else strangers
        raise ValueError(
            "; ".join(f"channel {m} shares no signal with the others" for m in culprits)
            + ": is the calibration source on, and the recording at least twice as long as the "
            "delays?"
        )


def check_aligned(samples: Samples) -> None:
    """Warns of the faults that would spoil a channel's gain."""
    parts = np.array_split(samples, np.clip(len(samples) // SHORTEST_PART, 1, MOST_PARTS))
    states = states_of(samples.T @ samples.conj(), len(samples), drifting(parts, True))
    if len(usable(states)) > states.count("good") and "drifting" not in states:
        return  # a source with no noise makes every channel a copy
    for remark in remarks_on(["good" if state == "faint" else state for state in states]):
        warnings.warn(f"{remark}, so its calibration will not hold", stacklevel=3)


def strongest_lines(samples: Samples) -> Samples:
    """The spectrum within 20 dB of its peak, so without a tone's image, spurs and most noise."""
    spectrum = fft.fft(samples, axis=0)
    power = np.sum(abs(spectrum) ** 2, axis=1)
    return spectrum[power > power.max() / 100]


def travel_times(array: Array, azimuth: float, sample_rate: float) -> Values:
    """How many samples after channel 0 a wave from the azimuth reaches each channel."""
    ahead = array.positions[:, :2] @ [np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))]
    return (ahead[0] - ahead) * sample_rate / array.frequency


def steady_stretch(recording: Recording, array: Array | None) -> Samples:
    """The end of the recording, after any slip: the state that the receiver was left in."""
    start = recording.length - min(MOST_SNAPSHOTS, MOST_SAMPLES // recording.channels)
    slips = [slip for slip in find_slips(recording, array) if slip.before]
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
