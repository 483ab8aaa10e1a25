# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._files import read_text
from .._loader import Array, uca, ula
from .._types import MOST_CHANNELS
from .._units import spelt
from .antenna_file import own_positions, parse_antenna
from .lengths import parse_length
from .positions import read_with_unit

FORMS = "ula:ELEMENTS:SPACING, uca:ELEMENTS:RADIUS, a file of positions or an antenna file"
SPEED_OF_LIGHT = 299_792_458
#: A pattern holds this far beyond the measured frequencies, as in lib/spatial/pattern.cc.
FREQUENCY_HELD = 0.05


@dataclass(frozen=True)
class Layout:
    """An array's shape, before its frequency is known."""

    kind: str
    elements: int
    #: The spacing, the radius or the positions. None is a line's usual half wavelength.
    lengths: Any
    #: The unit that they were given in, in metres: 0 for wavelengths, None if none was named.
    unit: float | None
    #: What an antenna file holds.
    measured: Array | None = None

    def build(
        self,
        frequency: float | None = None,
        mirrored: bool = False,
        order: Sequence[int] | None = None,
        convention: str = "rjio",
        speed: float | None = None,
        heading: float | None = None,
    ) -> Array:
        if self.measured:
            if mirrored or order or convention != "rjio":
                raise ValueError(
                    "an antenna file holds its own order of channels, signs and convention: leave "
                    "out order, mirrored and convention"
                )
            if frequency is None and speed is None and heading is None:
                return self.measured
            return placed(self.measured, frequency, speed, heading)
        lengths = 0.5 if self.lengths is None else self.lengths
        if self.unit and frequency is None:
            problem = "the array's lengths have a unit, so it needs a frequency: give --frequency"
            if (self.kind, self.unit) != ("positions", 1):
                raise ValueError(problem)
            # Version 1.0 took such a file, so it still opens.
            warnings.warn(f"{problem}. They are taken as wavelengths", stacklevel=3)
        if self.lengths is None and frequency is not None:
            raise ValueError(f"a line in metres needs its spacing: ula:{self.elements}:SPACING")
        if self.unit == 0 and frequency is not None:
            lengths = lengths * (speed or SPEED_OF_LIGHT) / frequency
        if self.kind != "positions":
            shape = ula if self.kind == "ula" else uca
            return shape(
                self.elements, lengths, frequency, mirrored, order, convention, speed, heading
            )
        if convention != "rjio":
            raise ValueError("a convention applies to ula and uca, not to a file of positions")
        return Array(lengths, frequency, mirrored, order, speed, heading)


def placed(
    array: Array, frequency: float | None, speed: float | None, heading: float | None
) -> Array:
    """A measured array, with whichever of these are given in place of its own."""
    positions, pattern, speed = own_positions(array), array._pattern or {}, speed or array.speed
    if array.frequency:  # the pattern belongs to a wavelength
        pattern["frequencies"] = [each * speed / array.speed for each in pattern["frequencies"]]
    elif frequency:
        positions, pattern["frequencies"] = positions * speed / frequency, [frequency]
    heading = array.heading if heading is None else heading
    frequency = array.frequency if frequency is None else frequency
    known = pattern["frequencies"]
    if (
        frequency
        and not (1 - FREQUENCY_HELD) * known[0] <= frequency <= (1 + FREQUENCY_HELD) * known[-1]
    ):
        nearest = min(known, key=lambda each: abs(each - frequency))
        warnings.warn(
            f"the array was measured at {spelt(round(nearest))}, so at {spelt(frequency)} it falls "
            "back on its geometry",
            stacklevel=4,
        )
    return Array(positions, frequency, speed=speed, heading=heading)._with_pattern(pattern)


def parse_array(
    spec: str | os.PathLike[str],
    frequency: float | None = None,
    mirrored: bool = False,
    order: Sequence[int] | None = None,
    convention: str = "rjio",
    speed: float | None = None,
    heading: float | None = None,
) -> Array:
    """The array that `spec` describes: ula:ELEMENTS:SPACING, uca:ELEMENTS:RADIUS or a file.

    Lengths with no unit are in wavelengths, or in metres if a frequency in Hz is given. The other
    arguments are those of `Array` and `ula`. The file holds positions, or is an antenna file from
    `gr-rjio measure`, whose frequency, speed and heading stand unless others are given.

    >>> array = rjio.parse_array("uca:5:12cm", frequency=868e6)
    """
    return parse_layout(os.fspath(spec)).build(
        frequency, mirrored, order, convention, speed, heading
    )


def parse_layout(spec: str) -> Layout:
    kind, *sizes = (part.strip() for part in spec.lower().split(":"))
    if kind not in ("ula", "uca") or not sizes:
        if not Path(spec).is_file():
            raise ValueError(f"array {spec[:80]!r} is not {FORMS}")
        if (text := read_text(spec)).lstrip().startswith("{"):
            array = parse_antenna(text, spec)
            return Layout("antenna", len(array), None, 1 if array.frequency else 0, array)
        positions, unit = read_with_unit(spec)
        return Layout("positions", len(positions), positions, unit)
    try:
        elements = int(sizes[0])
        if kind == "ula" and len(sizes) == 1:
            length, unit = None, None
        else:
            (size,) = sizes[1:]
            length, unit = parse_length(size)
            length *= unit or 1
    except ValueError:
        raise ValueError(f"array {spec[:80]!r} is not {FORMS}") from None
    if not 2 <= elements <= MOST_CHANNELS:
        raise ValueError(f"an array has 2 to {MOST_CHANNELS} elements, not {sizes[0][:20]}")
    return Layout(kind, elements, length, unit)
