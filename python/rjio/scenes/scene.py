# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from .._loader import Array, Simulator, Truth
from .._types import Samples, Values


class Interferer(NamedTuple):
    azimuth: float
    #: Against the wanted signal.
    power_db: float = 0
    start: int = 0
    stop: int | None = None


@dataclass(frozen=True)
class Emitter:
    """An interferer with a waveform, a place in the band, paths and a schedule of its own.

    Frequencies and rates are in the unit of the scene's `sample_rate`, lengths of time in
    snapshots, and angles in degrees. A dict with the same keys does as well.

    >>> Emitter(-35, 20, waveform="fm", centre=200e3, width=150e3, echoes=[(48, 2.5, -8)])
    """

    azimuth: float
    #: Against the wanted signal, on the direct path, while it is on.
    power_db: float = 0
    start: int = 0
    stop: int | None = None
    #: "gaussian", "qpsk", "tone", "fm", "ofdm" or "sweep"; by default the scene's.
    waveform: str | None = None
    centre: float | None = None
    #: The symbol rate for QPSK. By default the whole band.
    width: float | None = None
    sweep_period: int = 4096
    elevation: float = 0
    #: Rows of (azimuth, delay, dB against the direct path).
    echoes: Sequence[tuple[float, float, float]] = ()
    #: (length, period): one pulse in each period.
    pulses: tuple[int, int] | None = None
    #: 1 puts a pulse anywhere in its period, and 0 at its start.
    jitter: float = 1
    #: (dwell, span): jumps to a random frequency within half the span of `centre`.
    hops: tuple[int, float] | None = None
    #: Degrees a second.
    motion: float = 0
    #: It turns back after this many degrees, and again at its start; 0 for never.
    swing: float = 0
    #: The greatest Doppler shift of the paths scattered near it.
    fading: float = 0
    #: The samples that begin each pulse, at their place in the band.
    preamble: ArrayLike | None = None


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
    """A wanted signal of power 1 said to come from `look`. docs/simulator.md has the rest.

    `centre` to `fading` describe the wanted signal as they do an `Emitter`.

    >>> scene = Scene(ula(4), 10, [Emitter(-35, 30, pulses=(2000, 9000))], width=0.5, ripple=0.05)
    >>> samples = scene.draw(100_000, seed=1).samples
    """

    array: Array
    look: float = 0
    interferers: Sequence[Emitter | Interferer | Mapping[str, Any] | tuple[float, ...] | float] = ()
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
    #: In Hz. With an array in metres, steering then follows frequency across the band.
    sample_rate: float | None = None
    centre: float | None = None
    width: float | None = None
    sweep_period: int = 4096
    elevation: float = 0
    echoes: Sequence[tuple[float, float, float]] = ()
    pulses: tuple[int, int] | None = None
    jitter: float = 1
    hops: tuple[int, float] | None = None
    motion: float = 0
    swing: float = 0
    fading: float = 0
    #: The deviation of each receiver's response across the band, as a fraction.
    ripple: float = 0
    #: The deviation of each receiver's delay, in snapshots.
    skew: float = 0
    #: One channel's gain steps by this much every `gain_step_period` snapshots.
    gain_step_db: float = 0
    gain_step_period: int = 20_000
    #: The deviation of the rates at which the channels' phases turn, in degrees a second.
    phase_drift: float = 0
    #: Every path has a random vector, so that no direction means anything.
    indoors: bool = False
    #: The samples that begin each of the wanted signal's pulses: a beamformer's `reference`.
    preamble: ArrayLike | None = None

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
