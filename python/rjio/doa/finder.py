# SPDX-License-Identifier: GPL-3.0-or-later
"""The compiled direction search, for an array at any frequency and with any channels dead."""

from __future__ import annotations

import numpy as np

from .._loader import Array, WaveFinder
from .._types import Values

METHODS = ("music", "capon", "bartlett")
#: What WaveFinder.find() says of each wave. `covariance` is the index of the one that holds it.
WAVE_FIELDS = "covariance azimuth elevation power misfit doubt noise sources fit"
WAVE = np.dtype([(name, float) for name in WAVE_FIELDS.split()])
#: Frequencies are rounded to this share, which moves a bearing by 0.03 degrees at 45.
TUNING_STEP = 1e-3
#: Bounds the memory of the cached searches, in directions times elements.
CACHED_GRIDS = 1 << 23


def unit_vectors(azimuth: Values | float, elevation: Values | float) -> Values:
    """(..., 3), from degrees."""
    around, up = np.broadcast_arrays(np.radians(azimuth), np.radians(elevation))
    return np.stack([np.sin(around) * np.cos(up), np.cos(around) * np.cos(up), np.sin(up)], -1)


def angles_of(unit: Values) -> tuple[float, float]:
    """Azimuth and elevation, in degrees."""
    x, y, z = unit
    return float(np.degrees(np.arctan2(x, y))), float(np.degrees(np.arctan2(z, np.hypot(x, y))))


class Finder:
    """Frequencies are in cycles a sample, from the centre. A `scale` is one over the centre's."""

    def __init__(self, array: Array, sample_rate: float | None, elevation: float | None) -> None:
        if elevation is not None and not -90 < elevation < 90:
            raise ValueError(f"elevation must be between -90 and 90, not {elevation!r}")
        if sample_rate is not None and not 0 < sample_rate < np.inf:
            raise ValueError(f"sample_rate must be a positive number, not {sample_rate!r}")
        self.array, self.sample_rate, self.elevation = array, sample_rate, elevation
        self.positions = array.positions - array.positions.mean(axis=0)
        #: The deviation of the elements' phases, in radians, for a wave along the array's length.
        self.size = 2 * np.pi * np.linalg.norm(self.positions, 2) / np.sqrt(len(array))
        #: The sample rate over the centre frequency; 0 if either is unknown.
        self.stretch = sample_rate / array.frequency if sample_rate and array.frequency else 0.0
        self._searches: dict[tuple[float, tuple[int, ...]], WaveFinder] = {}

    def retuned(self, frequency: float | None, sample_rate: float | None) -> Finder:
        """For a receiver that now says this of itself, in Hz. None changes nothing."""
        array, rate = self.array, sample_rate or self.sample_rate
        if array.frequency and frequency and frequency != array.frequency:
            array = array.at_frequency(frequency)
        same = array is self.array and rate == self.sample_rate
        return self if same else Finder(array, rate, self.elevation)

    def scale(self, frequency: Values | float) -> Values:
        steps = np.log(np.maximum(1 + self.stretch * np.asarray(frequency), TUNING_STEP))
        return np.exp(TUNING_STEP * np.round(steps / TUNING_STEP))

    def tuned(self, scale: float) -> Array:
        centre = self.array.frequency
        return self.array.at_frequency(centre * scale) if centre else self.array

    def steering(self, units: Values, scales: Values) -> Values:
        """The wave from each direction at its own frequency, as rows of unit norm."""
        if not self.array.is_measured:
            waves = np.exp(2j * np.pi * (units * scales[:, None]) @ self.positions.T)
            return waves / np.sqrt(len(self.array))
        x, y, z = units.T
        angles = np.degrees([np.arctan2(x, y), np.arctan2(z, np.hypot(x, y))])
        waves = np.empty((len(units), len(self.array)), complex)
        for scale in np.unique(scales):
            waves[scales == scale] = self.tuned(scale).steering(*angles[:, scales == scale])
        return waves / np.sqrt(len(self.array))

    def search(self, scale: float, live: tuple[int, ...]) -> WaveFinder:
        if (scale, live) not in self._searches:
            search = WaveFinder(self.tuned(scale).subset(live), self.elevation)
            if len(self._searches) * search.points * len(live) > CACHED_GRIDS:
                self._searches.popitem()  # the newest: a sweep would never meet the oldest again
            self._searches[scale, live] = search
        return self._searches[scale, live]

    def waves(
        self,
        covariances: Values,
        snapshots: Values,
        scales: Values,
        live: tuple[int, ...],
        method: str = "music",
        sources: int | None = None,
        jointly: bool = False,
    ) -> Values:
        """The waves in each of a stack of covariances, as WAVE."""
        if len(live) < len(self.array):
            covariances = covariances[:, live][:, :, live]
        parts = [np.zeros((0, len(WAVE_FIELDS.split())))]
        for scale in np.unique(scales):
            chosen = np.flatnonzero(scales == scale)
            rows = self.search(scale, live).find(
                covariances[chosen], snapshots[chosen], method, sources or 0, jointly
            )
            rows[:, 0] = chosen[rows[:, 0].astype(int)]
            parts.append(rows)
        return np.concatenate(parts).view(WAVE)[:, 0]

    def candidates(
        self, azimuth: float, elevation: float, doubt: float, scale: float, live: tuple[int, ...]
    ) -> list[tuple[float, float]]:
        """The directions that look alike to within the doubt, the most usual first."""
        # Under the first limit lies the error of any real array; over the second, mere sidelobes.
        tolerance = float(np.clip(4 * doubt, 0.002, 0.05))
        rows = self.search(scale, live).aliases(azimuth, elevation, tolerance)
        return [(azimuth, elevation) for azimuth, elevation in rows.tolist()]
