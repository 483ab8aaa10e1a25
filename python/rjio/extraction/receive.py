# SPDX-License-Identifier: GPL-3.0-or-later
"""Each source of a mixture, cell by cell, with the least of the others and of the noise."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._types import Values
from .mixture import Mixture
from .tiles import Tiles, dot, inverted, places

#: Cells at a time, which fit the cache.
RUN = 1 << 13


def on_tiles(mixture: Mixture, tiles: Tiles) -> Mixture:
    """The same responses, with powers for other tiles of the same patch."""
    old = mixture.tiles
    rows = abs(tiles.times[:, None] - old.times).argmin(axis=1)
    columns = abs(tiles.frequencies[:, None] - old.frequencies).argmin(axis=1)
    nearest = (rows[:, None] * len(old.frequencies) + columns).ravel()
    powers = mixture.powers[:, nearest] + 1
    return Mixture(tiles, mixture.responses, powers, mixture.noise[nearest]).levelled(2)


def anchored(mixture: Mixture) -> Mixture:
    """With each phase tied to the source's best fixed beam, unless the source fades in that."""
    responses = []
    for k, response in enumerate(mixture.responses):
        beam = mixture.mean_vector(k)
        fades = np.any((abs(beam.conj() @ mixture.vectors[k]) < 0.4) & (mixture.sinrs[k] > 1))
        responses.append(response if fades else replace(response, beam=beam))
    return mixture.changed(responses)


def received(mixture: Mixture, cells: Values, most_frames: int | None = None) -> Values:
    """(sources, frames, bins), each with unit gain along its vector."""
    (frames, bins, _), tiles, count = cells.shape, mixture.tiles, len(mixture)
    times, frequencies = places(frames), places(bins)
    own, frames = np.arange(count), min(frames, most_frames or frames)
    faintness = mixture.noise / mixture.powers
    output = np.empty((count, frames, bins), np.complex64)
    for first in range(0, frames, step := max(RUN // bins, 1)):
        rows = np.arange(first, min(first + step, frames))
        vectors = np.array([each.on(times[rows], frequencies) for each in mixture.responses])
        matched = dot(vectors, cells[rows].reshape(-1, cells.shape[2]).T)
        if count > 1:
            tile = tiles.index(rows, bins).ravel()
            overlaps = np.ones((count, count, len(tile)), complex)
            for k, j in zip(*np.triu_indices(count, 1), strict=True):
                overlaps[k, j] = dot(vectors[k], vectors[j])
                overlaps[j, k] = overlaps[k, j].conj()
            overlaps[own, own] += (faint := faintness[:, tile])
            inverse = inverted(overlaps)[0]
            matched = (inverse * matched).sum(axis=1) / (1 - faint * inverse[own, own].real)
        output[:, rows] = matched.reshape(count, len(rows), bins)
    return output
