# SPDX-License-Identifier: GPL-3.0-or-later
"""What a beamformer is doing, what a click means, and what the user should be told."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..scanning import Signal
from .pattern_view import apart
from .theme import degrees

FAULTS = {
    "invalid_sample": "Some samples are not numbers, and are taken as zero.",
    "silence": "The input fell silent, so the weights were held.",
    "clipping": "The receiver is clipping: turn its gain down.",
    "dc_offset": "A channel has a DC offset.",
    "dead_channel": "A channel is dead, and is left out.",
    "duplicate_channel": "One channel is a copy of another, and is left out.",
    "unplugged_channel": "A channel shares nothing with the others: is its antenna plugged in?",
    "roaring_channel": "A channel is far louder than the others, and shares nothing with them.",
}


@dataclass(frozen=True)
class State:
    #: None if the beamformer takes the strongest signal, or the one with a preamble.
    look: float | None
    sector: float
    band: tuple[float, float] | None = None
    adapt: bool = True
    status: Mapping[str, Any] = field(default_factory=dict)

    @property
    def sinr_db(self) -> float:
        return self.status.get("sinr_db", math.nan)

    @property
    def aim(self) -> float:
        """Where the beamformer has followed its signal to, or else the look, or else NaN."""
        found = (
            self.status.get("azimuth", math.nan) if self.status.get("wanted_present") else math.nan
        )
        return self.look if math.isnan(found) and self.look is not None else found

    def in_band(self, signals: Sequence[Signal]) -> list[Signal]:
        low, high = self.band or (-math.inf, math.inf)
        return [signal for signal in signals if signal.low < high and signal.high > low]

    def wanted(self, signals: Sequence[Signal]) -> Signal | None:
        """The signal in the band and the sector that is nearest the aim."""
        if math.isnan(self.aim):
            here = self.in_band(signals) if self.status.get("wanted_present") else []
            return max(here, key=lambda signal: signal.snr_db, default=None)
        nearest = min(self.in_band(signals), key=lambda s: apart(s.azimuth, self.aim), default=None)
        return nearest if nearest and apart(nearest.azimuth, self.aim) <= self.sector else None

    def interferers(self, signals: Sequence[Signal]) -> list[Signal]:
        return [s for s in self.in_band(signals) if apart(s.azimuth, self.aim) > self.sector]


def signal_at(
    frequency: float,
    azimuth: float,
    slack: float,
    signals: Sequence[Signal],
    current: Signal | None,
) -> Signal | None:
    """The one that a click means. Clicking again goes through those that share the frequency.

    `azimuth` is that of the cell under the pointer, or NaN; `slack` is how far a click may miss.
    """
    here = [signal for signal in signals if signal.low <= frequency <= signal.high] or [
        signal for signal in signals if signal.low - slack <= frequency <= signal.high + slack
    ]
    here.sort(key=lambda signal: -signal.snr_db)
    if current in here:
        return here[(here.index(current) + 1) % len(here)]
    if here and not math.isnan(azimuth):
        return min(here, key=lambda signal: apart(signal.azimuth, azimuth))
    return next(iter(here), None)


def warnings_of(state: State, signals: Sequence[Signal], faults: Sequence[str]) -> list[str]:
    """Sentences, the most pressing first. `faults` names the events that happened lately."""
    sentences = [FAULTS[name] for name in faults if name in FAULTS]
    wanted, others = state.wanted(signals), state.interferers(signals)
    if state.look is None:
        if math.isnan(state.status.get("reference_seen", 0)):
            sentences.append("The preamble has not been heard yet.")
    # The beamformer can hear a signal that is too weak, or too well hidden, to be listed.
    elif not wanted and not state.status.get("wanted_present"):
        text = f"No signal is within {degrees(state.sector)} of the look"
        if others:
            nearest = min(others, key=lambda signal: apart(signal.azimuth, state.look))
            text += f", so the one at {degrees(nearest.azimuth)} is taken for interference"
        sentences.append(f"{text}. Click a signal to receive it.")
    elif apart(state.aim, state.look) > state.sector and state.status.get("wanted_present"):
        sentences.append(f"The signal is at {degrees(state.aim)} now, and the beam is on it.")
    if warning := state.status.get("warning"):
        sentences.append(f"{warning[0].upper()}{warning[1:]}.")
    if not state.adapt:
        sentences.append("The weights are frozen, so new interference will get through.")
    return sentences


def hint_for(state: State) -> str:
    if state.look is not None:
        return (
            "Click a signal to receive it. Where two share a frequency, click again for the other."
        )
    if "reference_seen" in state.status:
        return "The output is the signal that sends the preamble."
    return "Click a band, and the output is its strongest signal."
