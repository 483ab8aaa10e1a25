# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from .._types import Values
from ..calibration.faults import remarks_on

POOR_FIT = 0.85


def describe_fit(fit: float) -> str:
    """A warning, or nothing."""
    if fit >= POOR_FIT:
        return ""
    return (
        f"the data fit the array model badly ({fit:.2f}): check the calibration, the channel order "
        "and the spacing"
    )


def describe_ambiguity(azimuth: float, others: list[tuple[float, float]]) -> str:
    """A warning, or nothing."""
    if not others:
        return ""
    names = [f"{a:.1f}" + (f" (elevation {e:.0f})" if round(e) else "") for a, e in others]
    return f"the array is ambiguous: {azimuth:.1f} could also be {' or '.join(names)}"


def describe_channels(states: Sequence[str], live: Sequence[int]) -> list[str]:
    """A note for each kind of channel that was left out."""
    left_out = ["good" if m in live else state for m, state in enumerate(states)]
    return [f"left out {remark}" for remark in remarks_on(left_out)]


@dataclass(frozen=True)
class Directions:
    """What find_directions() found. Angles are in degrees, and the lists go strongest first."""

    azimuths: list[float]
    #: Of each, per element, against the noise in the band.
    snr_db: list[float]
    #: How many the data suggest. Some may be like no plane wave, and coherent paths count once.
    sources: int
    #: The share of the arrivals that the array explains, from 0 to 1.
    model_fit: float
    #: Azimuths.
    grid: Values
    #: Over `grid`, against the highest peak.
    spectrum_db: Values
    #: Of each: as given, or 0 where the array cannot tell it from the horizon.
    elevations: list[float] = field(default_factory=list)
    #: For each, the other (azimuth, elevation) that look the same to the array.
    alternatives: list[list[tuple[float, float]]] = field(default_factory=list)
    #: What else the user should know.
    notes: tuple[str, ...] = ()

    def above(self, snr_db: float) -> Directions:
        """Without the sources whose SNR is under so many decibels."""
        count = sum(level >= snr_db for level in self.snr_db)
        lists = ("azimuths", "elevations", "snr_db", "alternatives")
        return replace(self, **{name: getattr(self, name)[:count] for name in lists})

    @property
    def warning(self) -> str:
        """Every reason to doubt the result; empty if there is none."""
        ambiguities = map(describe_ambiguity, self.azimuths, self.alternatives)
        return "; ".join(filter(None, [describe_fit(self.model_fit), *ambiguities, *self.notes]))
