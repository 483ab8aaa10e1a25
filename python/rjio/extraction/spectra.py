# SPDX-License-Identifier: GPL-3.0-or-later
"""Where to cut a spectrum. Frequencies are in bins, and a stretch ends before its last number."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from scipy import ndimage
from scipy.signal import find_peaks

from .._types import Values
from .noise import Floor

#: A dip parts two stations if it is this many decibels under both.
VALLEY_DB = 15
#: A carrier is no wider than this.
LINE = 5
#: A stretch with more dips than this is a row of stations, too many to fit at once.
CROWDED = 5


def edges_of(spectrum: Values, share: float) -> tuple[float, float]:
    """Between which lies that share of the power. Bin k reaches from k to k + 1."""
    total = np.concatenate([[0], np.cumsum(spectrum)])
    low, high = np.interp(
        total[-1] * np.array([1 - share, 1 + share]) / 2, total, np.arange(len(total))
    )
    return float(low), float(high)


def passband(spectrum: Values) -> tuple[int, int]:
    """Wide enough for the peaks of FM."""
    low, high = edges_of(spectrum, 0.998)
    margin = 1 + (high - low) / 10
    return max(int(low - margin), 0), min(int(high + margin) + 1, len(spectrum))


def valleys(spectrum: Values, line_gap: int) -> list[int]:
    """The dips between stations. Those between the lines of one station do not count."""
    levels = 10 * np.log10(spectrum)
    dips = find_peaks(-levels, prominence=VALLEY_DB)[0].tolist()
    spans = [
        low + np.array(edges_of(spectrum[low:high] - spectrum.min() * 0.999, 0.95))
        for low, high in pairwise([0, *dips, len(spectrum)])
    ]
    return [
        dip
        for dip, (left, right) in zip(dips, pairwise(spans), strict=True)
        if right[0] - left[1] > line_gap * (1.5 if min(np.ptp(left), np.ptp(right)) > LINE else 2.5)
    ]


def segments(floor: Floor, region: slice, line_gap: int) -> list[slice]:
    """The occupied stretches of a region, each with a margin."""
    first, last, _ = region.indices(len(floor.noise))
    used = first + np.flatnonzero(floor.occupied[region])
    runs: list[tuple[int, int]] = []
    for run in np.split(used, np.flatnonzero(np.diff(used) > line_gap) + 1) if len(used) else ():
        low, high = int(run[0]), int(run[-1]) + 1
        dips = valleys(floor.covariances[low:high].trace(axis1=1, axis2=2).real, line_gap)
        runs += pairwise([low, *(low + dip for dip in dips if len(dips) > CROWDED), high])
    limits = [first, *((left[1] + right[0]) // 2 for left, right in pairwise(runs)), last]
    return [
        slice(max(low - (margin := 3 + (high - low) // 8), lowest), min(high + margin, highest))
        for (low, high), (lowest, highest) in zip(runs, pairwise(limits), strict=False)
    ]


def stations(powers: Values, line_gap: int) -> list[tuple[int, int]]:
    """The channels in (frames, bins) of what comes from one place, such as a mast."""
    spectrum = ndimage.uniform_filter1d(powers.sum(axis=0, dtype=float), 3).clip(0)
    if not spectrum.any():
        return []
    found: list[tuple[int, int]] = []
    dips = valleys(spectrum + 1e-5 * spectrum.max(), line_gap)
    for low, high in pairwise([0, *dips, len(spectrum)]):
        if found:
            before, this = (powers[:, a:b].sum(axis=1).clip(0) for a, b in (found[-1], (low, high)))
            # Tones that take turns are one sender that shifts its frequency.
            if np.mean(before * this, dtype=float) <= 0.2 * before.mean() * this.mean(dtype=float):
                low = found.pop()[0]
        found.append((low, high))
    return found
