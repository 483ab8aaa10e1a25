# SPDX-License-Identifier: GPL-3.0-or-later
"""Gathers sightings into the transmitters that they are of."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from .._loader import azimuth_range
from .._types import Values
from .finder import Finder, angles_of, unit_vectors

#: Waves that differ by less than this share are from one place, however sure each is.
SAME = 0.01
#: A spectrum that dips this far under its peaks on both sides holds two transmitters.
VALLEY = 0.07
#: A band holds all but this share of the energy, at each end.
SKIRT = 0.005
#: A passband is wider by this share.
MARGIN = 0.02
#: Directions whose cosine is over this are not aliases.
UNALIASED = 0.8
#: A group's course is followed in so many parts.
LEGS = 8
#: A group of less area, in bandwidth times duration, is seen in only a few tiles.
BRIEF = 1024
#: Steps towards a group's centre, at most.
CLIMBS = 5


@dataclass
class Group:
    """The sightings of one transmitter, in their units."""

    members: Values
    unit: Values
    bins: int
    finder: Finder

    def mean(self, name: str) -> float:
        return float(np.average(self.members[name], weights=self.members["weight"]))

    def joined(self, other: Group) -> Group:
        """With a lesser one, which may be an alias, and then does not move it."""
        unit = self.weight * self.unit + other.weight * other.unit
        aliased = self.unit @ other.unit < UNALIASED
        members = np.concatenate([self.members, other.members])
        unit = self.unit if aliased else unit / np.linalg.norm(unit)
        return replace(self, members=members, unit=unit)

    def unlikeness(self, other: Group) -> float:
        """At the frequency of the one with less energy."""
        scale = min(self, other, key=lambda group: group.energy).scale
        return 1 - float(abs(np.vdot(self.wave_at(scale), other.wave_at(scale)))) ** 2

    def wave_at(self, scale: float) -> Values:
        if scale not in self._waves:
            self._waves[scale] = self.finder.steering(self.unit[None], np.array([scale]))[0]
        return self._waves[scale]

    @cached_property
    def _waves(self) -> dict[float, Values]:
        return {}

    @cached_property
    def misfit(self) -> float:
        return self.mean("misfit")

    def meets(self, other: Group) -> bool:
        """Whether they share a frequency and a time."""
        return gap(self.reach, other.reach) < 0 and gap(self.time, other.time) < 0

    def units_at(self, times: Values) -> Values:
        """Its direction at these snapshots, for it may move."""
        near = self.members[self.members["unit"] @ self.unit > UNALIASED]
        if len(near) < 2 * LEGS:
            return np.tile(self.unit, (len(times), 1))
        near = near[np.argsort(near["moment"])]
        firsts = np.arange(LEGS) * len(near) // LEGS
        values = np.column_stack([near["moment"], near["unit"]]) * near["weight"][:, None]
        moments, *axes = np.add.reduceat(values, firsts).T / np.add.reduceat(near["weight"], firsts)
        units = np.transpose([np.interp(times, moments, axis) for axis in axes])
        return units / np.linalg.norm(units, axis=1, keepdims=True)

    @cached_property
    def levels(self) -> Values:
        """The power density in each bin while it is heard there, or 0."""
        areas = spectrum_of(self.members, self.bins, self.members["area"])
        return spectrum_of(self.members, self.bins) / np.where(areas > 0, areas, np.inf)

    @cached_property
    def level(self) -> float:
        """Its mean power density while it is heard."""
        return float(np.average(self.core["power"], weights=self.core["area"]))

    @cached_property
    def resolution(self) -> float:
        """A wave that is more unlike it than this is not its own, going by how steady it is."""
        if len(self.core) < 8:
            return 1.0
        scatter = unlikeness(self.finder, self.core["unit"], self.core["scale"], self.unit)
        return 30 * float(np.median(scatter)) + SAME / 4

    @cached_property
    def area(self) -> float:
        return float(self.core["area"].sum())

    @property
    def filled(self) -> float:
        """The share of its band and time in which it is seen."""
        return self.area / (self.width * (self.time[1] - self.time[0]))

    @property
    def width(self) -> float:
        return self.band[1] - self.band[0]

    def tolerance(self, doubt: float) -> float:
        return float(tolerance(self.doubt + doubt))

    @cached_property
    def doubt(self) -> float:
        return self.mean("doubt")

    @cached_property
    def scale(self) -> float:
        return round(self.mean("scale"), 3)

    @cached_property
    def reach(self) -> tuple[float, float]:
        """The band with its skirts."""
        return float(self.sharp["low"].min()), float(self.sharp["high"].max())

    @cached_property
    def energy(self) -> float:
        return float(self.members["power"] @ self.members["area"])

    @cached_property
    def weight(self) -> float:
        return float(self.members["weight"].sum())

    @cached_property
    def band(self) -> tuple[float, float]:
        return band_of(self.spectrum, SKIRT)

    @cached_property
    def sharp(self) -> Values:
        """Without the members whose tiles are far wider than the signal."""
        low, high = band_of(spectrum_of(self.members, self.bins), 0.2)
        widths = self.members["high"] - self.members["low"]
        return self.members[widths <= max(3 * (high - low), widths.min())]

    @cached_property
    def spectrum(self) -> Values:
        return spectrum_of(self.sharp, self.bins)

    @cached_property
    def passband(self) -> tuple[float, float]:
        """The band, with room for the skirts that the noise hides."""
        low, high = band_of(self.spectrum, SKIRT / 3)
        centre, half = (low + high) / 2, (high - low) / 2
        middle = np.average(
            self.sharp["frequency"], weights=self.sharp["power"] * self.sharp["area"]
        )
        # The edges are no finer than a bin, but the centre of power is.
        if abs(middle - centre) < 1 / self.bins:
            centre, half = float(middle), half + abs(float(middle) - centre)
        half *= 1 + MARGIN
        return max(centre - half, -0.5), min(centre + half, 0.5)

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


def gap(first: tuple[float, float], second: tuple[float, float]) -> float:
    """Negative where they overlap."""
    return max(first[0], second[0]) - min(first[1], second[1])


def columns_of(seen: Values, bins: int) -> tuple[Values, Values]:
    """The first bin of each, and the one after its last."""
    low, high = ((seen[edge] + 0.5) * bins + 0.5 for edge in ("low", "high"))
    return (low + 1e-6).astype(int), np.ceil(high - 1e-6).astype(int)


def spectrum_of(seen: Values, bins: int, amounts: Values | None = None) -> Values:
    """The energy in each bin, or another amount that each sighting spreads over its band."""
    amounts = seen["power"] * seen["area"] if amounts is None else amounts
    edges = np.clip((np.array([seen["low"], seen["high"]]) + 0.5) * bins + 0.5, 0, bins)
    whole = (edges + 1e-6).astype(int)
    steps = amounts / (edges[1] - edges[0]) * [[1], [-1]]
    late = steps * (edges - whole)
    rises = np.bincount(whole.ravel(), (steps - late).ravel(), bins + 2)
    rises += np.bincount(whole.ravel() + 1, late.ravel(), bins + 2)
    spectrum = np.cumsum(rises)[:bins]
    return np.where(spectrum > 1e-13 * spectrum.max(), spectrum, 0)


def band_of(spectrum: Values, skirt: float) -> tuple[float, float]:
    """Where all but this share of it lies at each end, in cycles a sample."""
    rising = np.append(0, np.cumsum(spectrum))
    edges = np.interp(np.array([skirt, 1 - skirt]) * rising[-1], rising, np.arange(len(rising)))
    low, high = ((edges - 0.5) / len(spectrum) - 0.5).tolist()
    return low, high


def channel_around(spectrum: Values, heard: Values, start: int) -> tuple[int, int]:
    """The bins from one valley to the next. `heard` is the spectrum of everything."""
    occupied = np.flatnonzero(spectrum)
    spectrum = spectrum.copy()
    breaks = np.flatnonzero(np.diff(occupied) > 1)
    runs = zip(occupied[np.append(0, breaks + 1)], occupied[np.append(breaks, -1)], strict=True)
    for (first, left), (right, last) in pairwise(runs):
        between, level = slice(left + 1, right), min(spectrum[left], spectrum[right])
        # A narrow gap in which something stronger was heard may only hide a part of this signal.
        if (
            2 * (right - left) <= 1 + max(left - first, last - right)
            and heard[between].min() > level
        ):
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
    if finder.array.is_measured:
        own, other = (finder.steering(u, scales) for u in np.broadcast_arrays(units, unit))
        return 1 - abs(np.sum(own * other.conj(), axis=1)) ** 2
    turns = (units - unit) * scales[:, None] @ finder.positions.T
    phases = (2 * np.pi * turns).astype(np.float32)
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
        yield Group(members, unit, bins, finder)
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
