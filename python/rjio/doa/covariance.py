# SPDX-License-Identifier: GPL-3.0-or-later
"""One covariance for a whole recording, or for a band of it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import fft

from .._types import Samples, Values
from ..calibration.faults import drifting_in, states_of, usable
from ..recordings import Recording
from .spectrogram import screened

WHOLE_BAND = (-0.5, 0.5)
#: The share of a stretch that fades in and out, to keep strong neighbours out of a band.
TAPER = 0.2


@dataclass(frozen=True)
class Moments:
    #: The mean of x x^H, without the offset.
    covariance: Values
    #: The mean of the samples; zero for a band that leaves out the centre.
    offset: Values
    #: How many independent snapshots of noise went into them.
    snapshots: float
    live: tuple[int, ...]
    #: Of every channel.
    states: list[str]


def cycles_of(band: tuple[float, float] | None, sample_rate: float | None) -> tuple[float, float]:
    """A band in hertz, checked, in cycles a sample."""
    if band is None:
        return WHOLE_BAND
    half = (sample_rate or 1) / 2
    if np.shape(band) != (2,) or not -half <= band[0] < band[1] <= half:
        raise ValueError(
            f"band must be (low, high) from {-half:g} to {half:g}, not {band!r}"
            + ("" if sample_rate else ": give sample_rate for a band in hertz")
        )
    return band[0] / (2 * half), band[1] / (2 * half)


def spectrum_in(samples: Samples, band: tuple[float, float]) -> Values:
    """The band's bins, in which white noise has its own power."""
    edge = np.minimum(np.arange(len(samples)), np.arange(len(samples))[::-1]) + 0.5
    window = np.sin(np.pi / 2 * np.minimum(edge / (TAPER / 2 * len(samples)), 1)) ** 2
    size = fft.next_fast_len(len(samples))
    frequencies = fft.fftfreq(size)
    spectrum = fft.fft(samples * (window / np.linalg.norm(window))[:, None], size, axis=0)
    return spectrum[(band[0] <= frequencies) & (frequencies <= band[1])]


def independent_share(spectrum: Values, covariance: Values) -> float:
    """The share of these bins that the noise fills, judged where the array hears least."""
    powers = abs(spectrum @ np.linalg.eigh(covariance)[1][:, 0].conj()) ** 2
    if not powers.any():
        return 1.0
    powers /= powers.max()
    # The powers of a flat spectrum are exponential, so their mean square is twice the squared mean.
    return float(min(2 * powers.mean() ** 2 / np.mean(powers**2), 1))


def moments_of(recording: Recording, band: tuple[float, float]) -> Moments:
    total = np.zeros((recording.channels,) * 2, complex)
    offset, valid_count, count = np.zeros(recording.channels, complex), 0, 0
    longest = np.zeros((0, recording.channels))
    for chunk in map(screened, recording.chunks()):
        valid = chunk.any(axis=1)
        if not valid.any():
            continue
        # A stretch's own mean follows an offset that drifts.
        values = chunk.astype(complex)
        mean = values.sum(axis=0) / valid.sum()
        values -= mean
        values[~valid] = 0
        offset += mean * valid.sum()
        valid_count += int(valid.sum())
        longest = max(longest, values, key=len)
        values = values[valid] if band == WHOLE_BAND else spectrum_in(values, band)
        total += values.T @ values.conj()
        count += len(values)
    if valid_count and not count:
        raise ValueError(f"the band is too narrow for {recording.length} snapshots")
    covariance, offset = total / (count or 1), offset / (valid_count or 1)
    states = states_of(covariance, count, drifting_in(recording))
    if len(usable(states)) < 2:
        states = states_of(np.diag(abs(offset) ** 2), 1)
    live = usable(states)
    if len(live) < 2:
        raise ValueError(f"{recording.name} has signal on fewer than two channels")
    share = independent_share(spectrum_in(longest[:, live], band), covariance[np.ix_(live, live)])
    # A constant's power is all in the band, where the noise has only its share.
    offset *= (band[0] <= 0 <= band[1]) / np.sqrt(band[1] - band[0])
    tapering = 1 if band == WHOLE_BAND else 1 - TAPER / 2
    return Moments(covariance, offset, max(count * share * tapering, 1), live, states)
