# SPDX-License-Identifier: GPL-3.0-or-later
"""The noise under a block of cells, and the stretches of the band that rise over it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from .._loader import sources_and_noise
from .._types import Values
from .tiles import INDEPENDENCE

#: This far under the loudest bin lie rounding errors and the window's leak.
ROUNDING = 1e-10
#: A channel with less than this share of the usual power is dead.
DEAD = 1e-4
#: Bins at a time, which fit the cache.
RUN = 16


@dataclass(frozen=True)
class Floor:
    #: (live channels, elements): gives each the same noise. `colouring` undoes that.
    whitening: Values
    colouring: Values
    #: Of each bin, after the whitening, and their noise.
    covariances: Values
    noise: Values
    #: The noise of an average antenna over `noise`.
    level: float
    occupied: Values


def covariances_of(cells: Values) -> Values:
    """Of each bin, in double precision."""
    frames, bins, elements = cells.shape
    covariances = np.empty((bins, elements, elements), complex)
    for first in range(0, bins, RUN):
        part = cells[:, first : first + RUN].transpose(1, 0, 2).astype(complex, order="C")
        sums = part.view(float).transpose(0, 2, 1) @ part.view(float)
        covariances[first : first + RUN].real = sums[:, ::2, ::2] + sums[:, 1::2, 1::2]
        covariances[first : first + RUN].imag = sums[:, 1::2, ::2] - sums[:, ::2, 1::2]
    return covariances / frames


def floor_of(cells: Values) -> Floor | None:
    """None if fewer than two channels are alive."""
    (frames, bins, _), covariances = cells.shape, covariances_of(cells)
    snapshots, powers = frames * INDEPENDENCE, covariances.diagonal(0, 1, 2).real
    totals = powers.sum(axis=0)
    live = np.flatnonzero(totals > DEAD * np.median(totals))
    if (elements := len(live)) < 2:
        return None
    covariances, powers = covariances[:, live[:, None], live], powers.sum(axis=1)
    rounding = ROUNDING * powers.max()
    quiet = np.argsort(powers)[: bins // 4]
    pooled = np.mean(covariances[quiet] / (powers[quiet, None, None] + rounding), axis=0)
    pooled += 1e-9 * np.eye(elements)
    sizes = np.sqrt(sources_and_noise(pooled.tolist(), snapshots * len(quiet))[1])
    sizes /= np.median(sizes)
    covariances /= np.outer(sizes, sizes)
    values = np.maximum(np.linalg.eigvalsh(covariances), rounding)
    chance = np.sqrt(elements / snapshots)
    # The noise is what the smallest eigenvalues share.
    alike = values < values[:, :1] * ((1 + chance) / (1 - min(chance, 0.7))) ** 2 * (1 + chance)
    levels = np.sum(values * alike, axis=1) / alike.sum(axis=1)
    # Sources may happen to be alike too, but seldom in three dimensions.
    usual = np.quantile(levels[alike[:, 1]], 0.4) if alike[:, 1].any() else 0
    clear = np.flatnonzero(alike[:, 1] & ((levels < 2 * usual) | (alike.sum(axis=1) > 2)))
    if len(clear) < bins // 32:
        noise = np.full(bins, np.quantile(levels, 0.05))
    else:
        smooth = ndimage.median_filter(levels[clear], bins // 32 | 1, mode="reflect")
        noise = np.interp(np.arange(bins), clear, smooth)
    occupied = values[:, -1] > noise * (1 + chance) ** 2 * (1 + 2 * chance)
    chosen = np.eye(len(totals))[live]
    level = float(np.mean(sizes**2))
    return Floor(chosen / sizes[:, None], chosen.T * sizes, covariances, noise, level, occupied)
