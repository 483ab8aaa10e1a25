# SPDX-License-Identifier: GPL-3.0-or-later
"""A sample of the spectrogram, and an account of which transmitter has which waveform in it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._types import Values
from .grouping import Group
from .sightings import Lookout
from .waveforms import BINS, FRAMES, adjoint, cells_at, waveforms_in

#: For each group, and for all of them together unless that leaves each under the fewest.
PATCHES, MOST_PATCHES, FEWEST_PATCHES = 24, 1024, 4
#: Groups that are on for long are all sampled at so many moments, and so share the transforms.
MOMENTS = 16
#: Multiples of these spread evenly over any interval.
IRRATIONAL = np.sqrt([[1.25], [2.0]])


class Fit(NamedTuple):
    """Of a wave, with the waveforms that are still free in a patch."""

    #: The share of it that lies among them.
    share: Values
    #: Theirs, over all the elements, if they are from there.
    power: Values
    #: The share of it that is unlike the waves that have taken the others.
    novelty: Values


def drawn_from(group: Group, count: int, moments: Values) -> Values:
    """Members in proportion to their areas, each cut down to one frequency and one moment."""
    core = group.core
    across, along = (np.arange(count) * IRRATIONAL + 0.5) % 1
    lasts, widths = core["stop"] - core["start"], core["high"] - core["low"]
    whole = core["area"] > 0.9 * lasts * widths  # a pool has gaps
    member, moment = np.nonzero(
        whole[:, None] & (core["start"][:, None] <= moments) & (moments < core["stop"][:, None])
    )
    if len(set(moment)) > MOMENTS / 4:
        core, areas = core[member], widths[member]
        core["moment"], spans = moments[moment], np.zeros(len(core))
    else:
        areas, spans = core["area"], whole * lasts
    order = np.argsort(core["low"] + core["high"], kind="stable")
    rising = np.cumsum(areas[order])
    chosen = order[np.searchsorted(rising, (np.arange(count) + 0.5) / count * rising[-1])]
    drawn = core[chosen]
    drawn["moment"] += (along - 0.5) * spans[chosen]
    drawn["frequency"] = drawn["low"] + across * (drawn["high"] - drawn["low"])
    return drawn


def fill_of(seen: Values, bins: int) -> Values:
    """The share of a patch that each sighting fills."""
    long = np.minimum((seen["stop"] - seen["start"]) / (FRAMES * bins / 2), 1)
    return long * np.minimum((seen["high"] - seen["low"]) * bins / BINS, 1)


class Patches:
    """`each` patches from where each group was seen. Every array has a value for each patch."""

    def __init__(self, groups: list[Group], lookout: Lookout) -> None:
        self.each = int(np.clip(MOST_PATCHES // len(groups), FEWEST_PATCHES, PATCHES))
        self.lookout, self.elements = lookout, len(lookout.live)
        steps = np.arange(MOMENTS)  # uneven, so that no rhythm of pulses slips between them
        moments = (steps + steps * IRRATIONAL[0] % 1) / MOMENTS * lookout.recording.length
        #: The sighting that it was drawn from.
        self.seen = seen = np.concatenate([drawn_from(g, self.each, moments) for g in groups])
        self.resolutions = np.repeat([group.resolution for group in groups], self.each)
        self.frequencies = seen["frequency"]
        cells, self.times = cells_at(lookout, seen["moment"], self.frequencies)
        self._vectors, self.least = waveforms_in(cells, lookout.floor)
        self.scales = lookout.finder.scale(self.frequencies)
        self.waves = self.steering(seen["unit"], self.scales)
        #: The share of the patch that the sighting fills.
        self.filled = fill_of(seen, lookout.bins)
        self.totals = np.sum(abs(self._vectors) ** 2, axis=(1, 2))
        self._span = np.linalg.qr(self._vectors)[0] * self._vectors.any(axis=1, keepdims=True)
        #: How many waveforms are free.
        self.free = self._vectors.any(axis=1).sum(axis=1)
        #: An orthonormal basis of the waves that have taken a waveform.
        self._taken = np.zeros_like(self._span)
        #: The group that each of those is of, or -1, and how like the sighting's wave it is.
        self.owners = np.full((len(seen), self._span.shape[2]), -1)
        self.likeness = np.zeros(self.owners.shape)
        #: The free power in the sighting's direction.
        self.unexplained = self._towards(self._vectors, self.waves)

    def of(self, index: int) -> Values:
        return np.arange(index * self.each, (index + 1) * self.each)

    def steering(self, units: Values, scales: Values) -> Values:
        """As columns of unit norm."""
        waves = self.lookout.finder.steering(units, scales)[:, self.lookout.live, None]
        return waves / np.linalg.norm(waves, axis=1, keepdims=True)

    def waves_of(self, group: Group, rows: Values) -> Values:
        return self.steering(group.units_at(self.times[rows]), self.scales[rows])

    def likeness_to(self, rows: Values, waves: Values) -> Values:
        return self._towards(self.waves[rows], waves)

    def unclaimed(self, rows: Values) -> Values:
        """Those that still hold a clear waveform."""
        power = np.sum(abs(self._vectors[rows]) ** 2, axis=(1, 2))
        return rows[(self.free[rows] > 0) & (power > 2 * self.least[rows])]

    @staticmethod
    def _towards(columns: Values, waves: Values) -> Values:
        return np.sum(abs(waves.conj().swapaxes(-1, -2) @ columns) ** 2, axis=-1).squeeze(-1)

    def fit(self, rows: Values, waves: Values) -> Fit:
        novelty = np.maximum(1 - self._towards(self._taken[rows], waves), 1e-6)
        share = self._towards(self._span[rows], waves) / novelty
        return Fit(share, self._towards(self._vectors[rows], waves) / novelty**2, novelty)

    def take(self, index: int, rows: Values, waves: Values) -> None:
        """Gives a group the waveform that its wave receives, with all that is coherent with it."""
        for columns in (self._span, self._vectors):
            mix: Values = adjoint(columns[rows]) @ waves
            mix /= np.linalg.norm(mix, axis=1, keepdims=True)
            columns[rows] -= columns[rows] @ mix @ adjoint(mix)
        self.free[rows] -= 1
        slot = np.sum(self.owners[rows] >= 0, axis=1)
        self.owners[rows, slot] = index
        self.likeness[rows, slot] = self.likeness_to(rows, waves)
        new = waves - self._taken[rows] @ (adjoint(self._taken[rows]) @ waves)
        self._taken[rows, :, slot] = new[..., 0] / (np.linalg.norm(new, axis=1) + 1e-30)
        self.unexplained[rows] = self._towards(self._vectors[rows], self.waves[rows])
