# SPDX-License-Identifier: GPL-3.0-or-later
"""Sources in a reverberant room, by the votes of single time-frequency cells.

Echoes that outlast a transform give each frequency a wave from somewhere else, so tiles see dozens
of sources. Only the direct path is the same at every frequency, and it shows best at onsets.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial.distance import cdist

from .._types import Values
from .finder import unit_vectors
from .grouping import CLIMBS, Group
from .sightings import Lookout, power_of_two
from .spectrogram import Spectrogram

#: The least sample rate over the centre frequency. Only sound has such a band, and such echoes.
WIDE = 0.5
#: In seconds, and in frames: a stretch that is read, of which there are at most so many.
FRAME, STRETCH, MOST_STRETCHES = 0.032, 64, 32
#: Radians by which the phases must spread across the array, for a cell to tell its direction.
LEAST_SIZE = 0.5
#: Wavelengths between neighbouring elements, over which most directions have an alias.
ALIASING = 0.6
#: The loudest share of each bin's cells is searched, and the best fitting share of those votes.
LOUD, FITTING = 0.3, 0.15
MOST_CELLS, FEWEST_VOTES, MOST_PEAKS = 20_000, 100, 500
#: Bins share a search if their frequencies are within this share.
SCALE_STEP = 0.04
#: A vote's deviation, in direction cosines, unless the array's beam is narrower.
BLUR = 0.08
#: In those deviations.
PEAK_WIDTH = 3
#: A source has this share of the first one's votes, and so many times those of its surroundings.
LEAST_PEAK, PROMINENCE = 0.25, 2.2


def votes_in(lookout: Lookout) -> Values:
    """Unit vectors."""
    finder, recording, live = lookout.finder, lookout.recording, lookout.live
    bins = min(max(power_of_two(1.5 * FRAME * (finder.sample_rate or 0)), 64), 1024)
    length = STRETCH * bins // 2
    count = min(-(-recording.length // length), MOST_STRETCHES)
    starts = np.linspace(0, max(recording.length - length, 0), count).astype(int)
    stretches = (recording.read(int(start), length)[:, live] for start in starts)
    spectra = np.hstack([Spectrogram(len(live), bins).add(each) for each in stretches])
    cycles = np.arange(bins) / bins - 0.5
    scales = finder.scale(cycles)
    usable = (lookout.band[0] <= cycles) & (cycles <= lookout.band[1]) & (abs(cycles) < 0.48)
    usable &= finder.size * scales > LEAST_SIZE
    # Aliases would gather the votes of the higher frequencies, unless there are hardly any others.
    gaps = np.sort(np.linalg.norm(finder.positions[:, None] - finder.positions, axis=2))[:, 1]
    if usable.any():
        usable &= scales < max(ALIASING / max(np.median(gaps), 1e-9), 3 * scales[usable].min())
    if not usable.any() or spectra.shape[1] < 8:
        return np.zeros((0, 3))
    powers = np.sum(np.square(abs(spectra), dtype=float), axis=0)
    loud = usable & (powers > np.quantile(powers, 1 - LOUD, axis=0))
    loud &= powers * lookout.gain**2 > 4 * len(live) * lookout.floor
    frame, column = (index[:: loud.sum() // MOST_CELLS + 1] for index in np.nonzero(loud))
    steps = np.round(np.log(scales[column]) / SCALE_STEP)
    votes = [np.zeros((0, 3))]
    for step in np.unique(steps):
        cells = spectra[:, frame[steps == step], column[steps == step]].T
        search = finder.search(float(np.exp(SCALE_STEP * step)), live)
        azimuth, elevation, fit = search.nearest(cells).T
        votes.append(unit_vectors(azimuth, elevation)[fit >= np.quantile(fit, 1 - FITTING)])
    return np.concatenate(votes)


def sources_in_room(seen: Values, lookout: Lookout) -> list[Group]:
    """The peaks of the votes, each with the sightings near it. None, unless the band is wide."""
    finder = lookout.finder
    if finder.stretch < WIDE or not len(seen) or len(votes := votes_in(lookout)) < FEWEST_VOTES:
        return []
    # Distances count only along the axes that the array can measure.
    _, lengths, axes = np.linalg.svd(finder.positions, full_matrices=False)
    metric = axes.T * np.minimum(2 * lengths / lengths[0], 1) / min(BLUR, 0.3 / finder.size)
    places = votes @ metric
    stride = len(places) // MOST_PEAKS + 1
    heights = np.exp(-cdist(places[::stride], places, "sqeuclidean") / 2).sum(axis=1)
    distances = cdist(places[::stride], places[::stride])
    groups = []
    for index in np.argsort(-heights):
        height, near = heights[index], distances[index] < PEAK_WIDTH
        if height < LEAST_PEAK * heights.max():
            break
        around = heights[~near & (distances[index] < PEAK_WIDTH + 2)]
        ground = np.quantile(around, 0.25) if len(around) else 0
        if heights[near].max() > height or height < PROMINENCE * ground:
            continue
        unit = votes[stride * index]
        for _ in range(CLIMBS):
            unit = np.exp(-np.sum((places - unit @ metric) ** 2, axis=1) / 2) @ votes
            unit /= np.linalg.norm(unit)
        own = np.linalg.norm((seen["unit"] - unit) @ metric, axis=1) < PEAK_WIDTH
        if own.any():
            groups.append(Group(seen[own], unit, lookout.bins, finder))
            seen = seen[~own]
    return groups
