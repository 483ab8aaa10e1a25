# SPDX-License-Identifier: GPL-3.0-or-later
"""The array's response in a recording of one transmitter."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import maximum_filter1d

from .._loader import Array
from .._types import LARGEST_SAMPLE, Values
from ..recordings import Recording
from .pattern import LAYER_WIDTH

BINS = 256
#: The slices into which a wide band is cut, over which the wavelength may be taken as one.
MOST_SLICES = 24
#: Where sound begins to be measured, as a share of the centre frequency.
LOWEST_SCALE = 0.05
#: The transmitter must be this many times as strong as anything else.
LEAST_LEAD = 2
#: A bin or a slice counts if it has this share of the strongest one's power.
LOUD_BIN, LOUD_SLICE = 0.1, 1e-3


def bin_covariances(recording: Recording) -> Values:
    """(bins, channels, channels), without any DC offset."""
    bins = int(np.clip(recording.length // 16, 1, BINS))
    window = np.hanning(bins + 2)[1:-1, None]
    total = np.zeros((bins, recording.channels, recording.channels), complex)
    for chunk in recording.chunks():
        frames = chunk[: len(chunk) // bins * bins].reshape(-1, bins, recording.channels)
        frames = frames[(abs(frames) < LARGEST_SAMPLE).all(axis=(1, 2))]
        if len(frames):
            spectra = np.fft.fft((frames - frames.mean(axis=(0, 1))) * window, axis=1)
            total += spectra.transpose(1, 2, 0) @ spectra.transpose(1, 0, 2).conj()
    return total


def responses_in(
    recording: Recording, array: Array, band: tuple[float, float] | None = None
) -> list[tuple[float, Values]]:
    """Each frequency, over the array's, at which one source stands out, with its response."""
    covariances = bin_covariances(recording)
    powers = np.einsum("kmm->k", covariances).real
    offsets = np.fft.fftfreq(len(powers), np.array(1 / (recording.sample_rate or 1)))
    stretch = 1 / array.frequency if array.frequency and recording.sample_rate else 0
    scales = 1 + offsets * stretch
    usable = scales > LOWEST_SCALE
    if band:
        half_bin = (recording.sample_rate or 1) / len(powers) / 2
        usable &= (band[0] - half_bin <= offsets) & (offsets <= band[1] + half_bin)
    logs = np.log(scales.clip(LOWEST_SCALE))
    slices = np.round(logs / max(2 * LAYER_WIDTH, np.ptp(logs) / MOST_SLICES))
    found = []
    for each in np.unique(slices[usable]):
        own = powers * (usable & (slices == each))
        if own.max() <= LOUD_SLICE * powers[usable].max():
            continue
        loud = (maximum_filter1d(own, 3, mode="wrap") > LOUD_BIN * own.max()) & (own > 0)
        values, vectors = np.linalg.eigh(covariances[loud].sum(axis=0))
        if values[-1] > LEAST_LEAD * values[-2]:
            found.append((float(np.average(scales[loud], weights=own[loud])), vectors[:, -1]))
    return found
