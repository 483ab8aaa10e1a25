# SPDX-License-Identifier: GPL-3.0-or-later
"""Gathers sightings into the transmitters that they are of."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise

import numpy as np

from .._loader import azimuth_range
from .._types import Values
from .finder import Finder, unit_vectors

#: Waves that differ by less than this share are from one place, however sure each is.
SAME = 0.01
#: A spectrum that dips this far under its peaks on both sides holds two transmitters.
VALLEY = 1e-2
#: A band holds all but this share of the energy, at each end.
SKIRT = 0.005
MOST_GROUPS = 2000


@dataclass
class Group:
    """The sightings of one transmitter, in their units."""

    members: Values
    unit: Values
    bins: int

    def mean(self, name: str) -> float:
        return float(np.average(self.members[name], weights=self.members["weight"]))

    @cached_property
    def energy(self) -> float:
        return float(self.members["power"] @ self.members["area"])

    @cached_property
    def weight(self) -> float:
        return float(self.members["weight"].sum())

    @cached_property
    def band(self) -> tuple[float, float]:
        rising = np.cumsum(spectrum_of(self.members, self.bins))
        first, last = np.searchsorted(rising, np.array([SKIRT, 1 - SKIRT]) * rising[-1]).tolist()
        return max((first - 0.5) / self.bins - 0.5, -0.5), (last + 0.5) / self.bins - 0.5

    @cached_property
    def core(self) -> Values:
        """The members in the band, without the faint ones that spill from the rest."""
        low, high = self.band
        inside = self.members[(self.members["high"] > low) & (self.members["low"] < high)]
        return inside[
            inside["power"] >= SKIRT * np.average(inside["power"], weights=inside["area"])
        ]

    @cached_property
    def time(self) -> tuple[float, float]:
        return float(self.core["start"].min()), float(self.core["stop"].max())

    @cached_property
    def is_crowded(self) -> bool:
        return bool(self.core["crowded"].all())

    @property
    def snr_db(self) -> float:
        core = self.core if self.is_crowded else self.core[~self.core["crowded"]]
        return float(10 * np.log10(core["power"] @ core["area"] / (core["noise"] @ core["area"])))

    def candidates(self, finder: Finder, live: tuple[int, ...]) -> list[tuple[float, float]]:
        """Its (azimuth, elevation), and then any others that look the same across its band."""
        x, y, z = self.unit
        first, last = azimuth_range(finder.array)
        past = (np.degrees(np.arctan2(x, y)) - first) % 360
        azimuth = finder.array.bearing(first + (past if past <= last - first else 360 - past))
        elevation = np.degrees(np.arcsin(z)) if finder.elevation is None else finder.elevation
        scales = finder.scale(np.array([self.band[0], np.mean(self.band), self.band[1]]))
        places = finder.candidates(azimuth, elevation, self.mean("doubt"), scales[1], live)
        units = unit_vectors(*np.transpose(places))
        apart = [
            unlikeness(finder, units, np.full(len(units), scale), self.unit) for scale in scales
        ]
        return [
            place for place, most in zip(places, np.max(apart, axis=0), strict=True) if most < 0.1
        ]


def columns_of(seen: Values, bins: int) -> tuple[Values, Values]:
    """The first bin of each, and the one after its last."""
    first, end = (np.rint((seen[edge] + 0.5) * bins + 0.5).astype(int) for edge in ("low", "high"))
    return first, end


def spectrum_of(seen: Values, bins: int) -> Values:
    """The energy in each bin."""
    first, end = columns_of(seen, bins)
    spectrum = np.zeros(bins)
    for width in np.unique(end - first):  # a power of two, at a multiple of itself
        own = seen[end - first == width]
        sums = np.bincount(
            first[end - first == width] // width, own["power"] * own["area"], bins // width
        )
        spectrum += np.repeat(sums / width, width)
    return spectrum


def channel_around(spectrum: Values, start: int) -> tuple[int, int]:
    """The bins from one valley to the next."""
    occupied = np.flatnonzero(spectrum)
    runs = np.split(occupied, np.flatnonzero(np.diff(occupied) > 1) + 1)
    # A stronger signal may hide a part of this one, so a gap that is narrow beside it is filled.
    spectrum = spectrum.copy()
    for left, right in pairwise(runs):
        if right[0] - left[-1] - 1 <= min(len(left), len(right)) / 2:
            spectrum[left[-1] + 1 : right[0]] = min(spectrum[left[-1]], spectrum[right[0]])

    def reach(heights: Values) -> int:
        """How far the channel goes from its peak, which is the first."""
        lowest = np.minimum.accumulate(heights)
        ends = np.flatnonzero((lowest == 0) | (lowest < VALLEY * np.minimum(heights, heights[0])))
        return int(np.argmin(heights[: ends[0] + 1])) if len(ends) else len(heights)

    peak = start
    while True:
        first, end = peak + 1 - reach(spectrum[peak::-1]), peak + reach(spectrum[peak:])
        highest = first + int(np.argmax(spectrum[first:end]))
        if spectrum[highest] <= spectrum[peak]:
            return first, end
        peak = highest


def unlikeness(finder: Finder, units: Values, scales: Values, unit: Values) -> Values:
    """The share of each wave that one from `unit` does not explain."""
    phases = ((units - unit) * (2 * np.pi * scales[:, None]) @ finder.positions.T).astype(
        np.float32
    )
    return 1 - np.cos(phases).mean(axis=1) ** 2 - np.sin(phases).mean(axis=1) ** 2


def gathered(seen: Values, finder: Finder, bins: int, by_band: bool) -> Iterator[Group]:
    """Climbs from the best sighting to the centre of those like it, and takes them out."""
    _, place = np.unique(
        np.round(seen["unit"] * 4 * finder.size) + 0.0, axis=0, return_inverse=True
    )
    support = np.bincount(place.ravel(), seen["weight"])[place.ravel()]
    seen = seen[np.lexsort([-support * seen["weight"], seen["crowded"]])]
    while len(seen):
        unit, doubt = seen["unit"][0], seen["doubt"][0]
        for _ in range(4):
            # Eight times the variance leaves out one true sighting in some thousands.
            allowed = np.minimum(SAME + 8 * (seen["doubt"] + doubt), 0.5)
            distances = unlikeness(finder, seen["unit"], seen["scale"], unit) / allowed
            alike = distances < 1
            alike[0] = True
            if by_band:
                first, end = columns_of(seen, bins)
                spectrum = spectrum_of(seen[alike], bins)
                low, high = channel_around(
                    spectrum, first[0] + np.argmax(spectrum[first[0] : end[0]])
                )
                alike &= (end > low) & (first < high)
                alike[0] = True
            members = seen[alike]
            # An alias belongs to the group, but says nothing of its direction.
            near = (
                np.linalg.norm(members["unit"] - unit, axis=1) * finder.size * members["scale"]
                < 1.5
            )
            weights = members["weight"] * near * np.exp(-2 * distances[alike]) + 1e-30
            unit = weights @ members["unit"]
            unit /= np.linalg.norm(unit)
            doubt = np.average(members["doubt"], weights=weights)
        yield Group(members, unit, bins)
        seen = seen[~alike]


def transmitters(seen: Values, finder: Finder, bins: int, by_band: bool) -> list[Group]:
    """The best attested first. With `by_band`, one direction has a group for each channel."""
    groups = list(islice(gathered(seen, finder, bins, by_band), MOST_GROUPS))
    return sorted(groups, key=lambda group: -group.weight)
