# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple

from .._loader import Array, Simulator, Truth
from .._types import Samples, Values


class Interferer(NamedTuple):
    azimuth: float
    #: Against the wanted signal.
    power_db: float = 0
    start: int = 0
    stop: int | None = None


@dataclass(frozen=True)
class Trial:
    """One random draw of a scene."""

    samples: Samples
    #: The wanted waveform.
    reference: Values
    #: What the scene holds at a snapshot.
    truth: Callable[[int], Truth]
    #: The `look_gains` option for a beamformer, if the scattering is on the presumed vector.
    look_gains: Values | None


@dataclass(frozen=True)
class Scene:
    """A wanted signal of power 1 said to come from `look`. docs/blocks.md explains the rest."""

    array: Array
    look: float = 0
    interferers: Sequence[Interferer | tuple[float, ...] | float] = ()
    snr_db: float = 10
    waveform: str = "gaussian"
    interferer_waveform: str = "gaussian"
    tone_frequency: float = 0.01
    power_spread_db: float = 0
    scattering: float = 0
    scatter_paths: int = 4
    scatter_presumed: bool = False
    pointing_error: float = 0
    gain_error_db: float = 0
    phase_error: float = 0
    position_error: float = 0

    def __post_init__(self) -> None:
        self.simulator()  # refuses a bad value here, not in some worker process

    def simulator(self, seed: int = 0) -> Simulator:
        """For streams too long to hold: call its generate(count) again and again."""
        options = {field.name: getattr(self, field.name) for field in fields(Scene)[2:]}
        return Simulator(self.array, self.look, seed=seed, **options)

    def draw(self, snapshots: int, seed: int = 0) -> Trial:
        simulator = self.simulator(seed)
        samples, reference = simulator.generate(snapshots)
        return Trial(
            samples,
            reference,
            simulator.truth,
            simulator.look_gains() if self.scatter_presumed else None,
        )
