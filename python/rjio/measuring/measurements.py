# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._loader import Array
from .._types import Values
from .regression import Directions

FEWEST_DIRECTIONS = 3
MOST_RESPONSES = 1 << 22


def directions_of(array: Array, azimuths: Values, elevations: Values, scales: Values) -> Directions:
    """`scales` are frequencies over the array's own."""
    around, up = np.radians(azimuths), np.radians(elevations)
    units = np.stack([np.sin(around) * np.cos(up), np.cos(around) * np.cos(up), np.sin(up)], -1)
    return Directions(units, np.exp(2j * np.pi * (units * scales[:, None]) @ array.positions.T))


def numbers(value: ArrayLike, name: str, kinds: str = "fiu") -> Values:
    try:
        given = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} must have rows of one length") from None
    if given.dtype.kind not in kinds:
        raise TypeError(f"{name} must be {'' if 'c' in kinds else 'real '}numbers")
    if not np.isfinite(given).all():
        raise ValueError(f"{name} must be finite")
    return given


@dataclass(frozen=True)
class Measurements:
    """What an array heard from known directions, in degrees."""

    azimuths: Values
    elevations: Values
    #: Frequencies over the array's own.
    scales: Values
    #: (count, elements), each of mean power 1.
    responses: Values

    @classmethod
    def of(
        cls,
        array: Array,
        azimuths: ArrayLike,
        responses: ArrayLike,
        elevations: ArrayLike = 0,
        frequencies: ArrayLike | None = None,
    ) -> Measurements:
        """Checks the arguments of `Array.measured`."""
        around, heard = numbers(azimuths, "azimuths"), numbers(responses, "responses", "fiuc")
        if around.ndim != 1 or heard.shape != (len(around), len(array)):
            raise ValueError(
                f"responses must be (directions, elements), here ({around.size}, {len(array)}), "
                f"with a list of azimuths; not {heard.shape}"
            )
        if heard.size > MOST_RESPONSES:
            raise ValueError(f"responses may hold {MOST_RESPONSES:,} numbers, not {heard.size:,}")
        if frequencies is not None and array.frequency is None:
            raise ValueError("frequencies need an array in metres, with a frequency of its own")

        def for_each(value: ArrayLike, name: str) -> Values:
            given = numbers(value, name)
            if given.shape not in ((), around.shape):
                raise ValueError(f"{name} must be one number, or one for each of the azimuths")
            return given * np.ones(len(around))

        up = for_each(elevations, "elevations")
        scales = np.ones(len(up))
        if frequencies is not None:
            scales = for_each(frequencies, "frequencies") / (array.frequency or 1)
        if np.any(abs(up) > 90):
            raise ValueError(f"elevations must be from -90 to 90, not {up[abs(up).argmax()]:g}")
        if np.any((scales < 1e-3) | (scales > 1e3)):
            raise ValueError(f"frequencies must be in Hz, near the array's {array.frequency:g}")
        heard = heard.astype(complex)
        peaks = abs(heard).max(axis=1, keepdims=True)
        if not peaks.all():
            raise ValueError(f"the response at {around[peaks.argmin()]:g} degrees is all zeros")
        heard /= peaks
        heard /= np.sqrt(np.mean(abs(heard) ** 2, axis=1, keepdims=True))
        checked = cls(around.astype(float), up, scales, heard)
        if checked.distinct() < FEWEST_DIRECTIONS:
            raise ValueError(
                f"a pattern needs at least {FEWEST_DIRECTIONS} directions, not {checked.distinct()}"
                "; for one, use calibrate"
            )
        return checked

    def __getitem__(self, chosen: Values) -> Measurements:
        return Measurements(*(values[chosen] for values in vars(self).values()))

    def __len__(self) -> int:
        return len(self.azimuths)

    def distinct(self) -> int:
        """How many directions there are."""
        return len(np.unique((self.azimuths % 360 + 1j * self.elevations).round(3)))

    def directions(self, array: Array) -> Directions:
        return directions_of(array, self.azimuths, self.elevations, self.scales)
