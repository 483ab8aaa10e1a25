# SPDX-License-Identifier: GPL-3.0-or-later
"""Gathers sightings into the transmitters that they are of."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from .._loader import azimuth_range
from .._types import Values
from .finder import Finder, angles_of, unit_vectors

#: Waves that differ by less than this share are from one place, however sure each is.
SAME = 0.01
#: A spectrum that dips this far under its peaks on both sides holds two transmitters.
VALLEY = 1e-2
#: A band holds all but this share of the energy, at each end.
SKIRT = 0.005
#: Steps towards a group's centre, at most.
CLIMBS = 5


@dataclass
class Group:
    """The sightings of one transmitter, in their units."""

    members: Values
    unit: Values
    bins: int

    def mean(self, name: str) -> float:
        return float(np.average(self.members[name], weights=self.members["weight"]))

    def joined(self, other: Group) -> Group:
        """With a lesser one, which may be an alias, and then does not move it."""
        unit = self.weight * self.unit + other.weight * other.unit
        aliased = self.unit @ other.unit < 0.8
        members = np.concatenate([self.members, other.members])
        return Group(members, self.unit if aliased else unit / np.linalg.norm(unit), self.bins)

    def tolerance(self, doubt: float) -> float:
        return float(tolerance(self.doubt + doubt))

    @cached_property
    def doubt(self) -> float:
        return self.mean("doubt")

    @cached_property
    def scale(self) -> float:
        return self.mean("scale")

    @cached_property
    def reach(self) -> tuple[float, float]:
        """The band with its skirts."""
        return float(self.members["low"].min()), float(self.members["high"].max())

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

    @cached_property
    def snr_db(self) -> float:
        core = self.core if self.is_crowded else self.core[~self.core["crowded"]]
        # A source that a tile's count missed passes for noise there, so the quieter tiles say.
        core = core[np.argsort(core["noise"])]
        noise = core["noise"][np.searchsorted(np.cumsum(core["area"]), core["area"].sum() / 4)]
        return float(10 * np.log10(np.average(core["power"], weights=core["area"]) / noise))

    def candidates(self, finder: Finder, live: tuple[int, ...]) -> list[tuple[float, float]]:
        """Its (azimuth, elevation), and then any others that look the same across its band."""
        azimuth, elevation = angles_of(self.unit)
        first, last = azimuth_range(finder.array)
        past = (azimuth - first) % 360
        azimuth = finder.array.bearing(first + (past if past <= last - first else 360 - past))
        elevation = elevation if finder.elevation is None else finder.elevation
        scales = finder.scale(np.array([self.band[0], np.mean(self.band), self.band[1]]))
        places = finder.candidates(azimuth, elevation, self.doubt, scales[1], live)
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


def channel_around(spectrum: Values, heard: Values, start: int) -> tuple[int, int]:
    """The bins from one valley to the next. `heard` is the spectrum of everything."""
    occupied = np.flatnonzero(spectrum)
    spectrum = spectrum.copy()
    for left, right in pairwise(np.split(occupied, np.flatnonzero(np.diff(occupied) > 1) + 1)):
        between, level = slice(left[-1] + 1, right[0]), min(spectrum[left[-1]], spectrum[right[0]])
        # A narrow gap in which something stronger was heard may only hide a part of this signal.
        if right[0] - left[-1] <= max(len(left), len(right)) / 2 and heard[between].max() > level:
            spectrum[between] = level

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


def tolerance(doubt: Values | float) -> Values:
    """How unlike two sightings of one source may be. It leaves out one in some thousands."""
    return np.minimum(SAME + 8 * doubt, 0.5)


def best_alias(seen: Values, finder: Finder, live: tuple[int, ...]) -> Values:
    """Of the directions that the first sighting could have, the one that most others bear out."""
    seed = seen[0]
    if np.ptp(seen["scale"]) < SAME:
        return seed["unit"]
    places = finder.candidates(*angles_of(seed["unit"]), 1, seed["scale"], live)
    allowed = tolerance(seen["doubt"] + seed["doubt"])

    def support(unit: Values) -> float:
        return seen["weight"] @ (unlikeness(finder, seen["unit"], seen["scale"], unit) < allowed)

    return max(unit_vectors(*np.transpose(places)), key=support)


def gathered(
    seen: Values, finder: Finder, bins: int, live: tuple[int, ...], by_band: bool
) -> Iterator[Group]:
    """Climbs from the best sighting to the centre of those like it, and takes them out."""
    coarse = np.round(seen["unit"] * 4 * finder.size) + 0.0
    place = np.unique(coarse, axis=0, return_inverse=True)[1].ravel()
    support = np.bincount(place, seen["weight"])[place]
    seen = seen[np.lexsort([-support * seen["weight"], seen["crowded"]])]
    heard = spectrum_of(seen, bins)
    while len(seen):
        unit, doubt = best_alias(seen, finder, live), seen["doubt"][0]
        for _ in range(CLIMBS):
            distances = unlikeness(finder, seen["unit"], seen["scale"], unit)
            distances /= tolerance(seen["doubt"] + doubt)
            alike = distances < 1
            alike[0] = True
            if by_band:
                alike[alike] = in_first_channel(seen[alike], heard)
            members = seen[alike]
            # An alias belongs to the group, but says nothing of its direction.
            turns = np.std((members["unit"] - unit) @ finder.positions.T, axis=1)
            near = 2 * np.pi * turns * members["scale"] < 1
            weights = members["weight"] * near * np.exp(-2 * distances[alike])
            if not weights.any():
                break
            before, unit = unit, weights @ members["unit"]
            unit /= np.linalg.norm(unit)
            doubt = np.average(members["doubt"], weights=weights)
            if np.linalg.norm(unit - before) * finder.size < SAME:
                break
        yield Group(members, unit, bins)
        seen = seen[~alike]


def in_first_channel(seen: Values, heard: Values) -> Values:
    """Which share a channel with the first."""
    (first, end), spectrum = columns_of(seen, len(heard)), spectrum_of(seen, len(heard))
    low, high = channel_around(
        spectrum, heard, first[0] + int(np.argmax(spectrum[first[0] : end[0]]))
    )
    inside = (end > low) & (first < high)
    inside[0] = True
    return inside
