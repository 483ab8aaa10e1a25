# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from .._loader import Array
from .._types import Samples, Values
from ..recordings import Recording
from .covariance import cycles_of
from .finder import Finder
from .result import describe_ambiguity, describe_channels, describe_fit
from .sightings import Lookout
from .vetting import transmitters


@dataclass(frozen=True)
class Signal:
    """One transmitter. With no sample rate, the units are cycles a sample and snapshots."""

    #: The band that holds 99% of it, in hertz from the centre: the `band` that extracts it.
    low: float
    high: float
    #: When it is first and last heard, in seconds.
    start: float
    stop: float
    #: In degrees: the `look` and the `elevation` that extract it.
    azimuth: float
    elevation: float
    #: Per element, against the noise in its band, while it is on.
    snr_db: float
    #: The share of it that a plane wave explains, from 0 to 1.
    model_fit: float = 1
    #: The other (azimuth, elevation) that look the same to the array.
    alternatives: list[tuple[float, float]] = field(default_factory=list)
    #: What else the user should know.
    notes: tuple[str, ...] = ()

    @property
    def band(self) -> tuple[float, float]:
        """(low, high)."""
        return self.low, self.high

    @property
    def warning(self) -> str:
        """Every reason to doubt the direction; empty if there is none."""
        doubts = describe_fit(self.model_fit), describe_ambiguity(self.azimuth, self.alternatives)
        return "; ".join(filter(None, [*doubts, *self.notes]))


def scan(
    samples: Recording | Samples,
    array: Array,
    sample_rate: float | None = None,
    band: tuple[float, float] | None = None,
    elevation: float | None = None,
    bins: int | None = None,
    watch: Callable[[Values], object] | None = None,
) -> list[Signal]:
    """Lists the transmitters, from the lowest frequency up, in bounded memory.

    It makes one pass, and then reads a few short stretches again.

    samples: (snapshots, elements), or a recording.
    sample_rate: in Hz; by default the recording's. With an array in metres, steering then follows
        frequency across the band.
    band: (low, high) in hertz from the centre, to search only there.
    elevation: of the sources, in degrees. By default it is searched, if the array can tell it.
    bins: across the sample rate, a power of two; by default up to 1024. More part closer channels,
        and fewer time shorter bursts.
    watch: is called with each run of transforms, as (elements, frames, bins), to show progress.

    >>> signal = rjio.scan(x, array, sample_rate=2.4e6)[0]
    >>> rjio.create("auto", array, signal.azimuth, sample_rate=2.4e6, band=signal.band).process(x)
    """
    recording = Recording.of(samples)
    recording.check_elements(len(array))
    known_rate = recording.sample_rate if sample_rate is None else sample_rate
    finder, rate = Finder(array, known_rate, elevation), known_rate or 1
    lookout = Lookout(recording, finder, cycles_of(band, known_rate), bins)
    signals = []
    seen = lookout.sightings(watch=watch)
    notes = tuple(describe_channels(lookout.states, lookout.live))
    for group in transmitters(seen, lookout, by_band=True):
        (low, high), (start, stop) = group.passband, group.time
        place, *others = group.candidates(finder, lookout.live)
        extent = low * rate, high * rate, start / rate, stop / rate
        signals.append(Signal(*extent, *place, group.snr_db, 1 - group.misfit, others, notes))
    return sorted(signals, key=lambda signal: (signal.low + signal.high, signal.start))
