# SPDX-License-Identifier: GPL-3.0-or-later
"""Every transmitter of a stream, in one pass and in bounded memory."""

from __future__ import annotations

import math
import tempfile
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import IO, Any

import numpy as np

from .._files import PathLike
from .._loader import Array
from .._types import Samples, Values
from ..doa import Signal
from ..doa.covariance import cycles_of
from ..doa.spectrogram import screened
from ..recordings import Recording
from .bearings import Compass
from .frames import analyse
from .pieces import Piece, pieces_of
from .spectra import edges_of
from .tracks import Track

MOST_OUTPUTS = 100
LEAST_SNAPSHOTS = 1024
#: The frames that are separated together. The last block may be half as long again.
BLOCK = 512
MOST_BINS = 4096
#: Bound the memory of a block, and of its covariances, in bins times elements and their square.
FRAME_CELLS, FRAME_TERMS = 1 << 15, 1 << 22
#: In hertz. Slow streams get bins of about this width, and lines so close may be one station's.
NARROWEST_BIN, LINE_GAP = 25, 1500


@dataclass(frozen=True)
class Station:
    """One transmitter, whose samples are still on disk."""

    #: Its row, as from scan(). With no array, its angles and its model_fit are NaN.
    signal: Signal
    #: In its band, while it is on, as far as the separation can tell.
    sinr_db: float
    #: What lies at 0 Hz in the samples, in hertz from the input's centre.
    centre: float
    #: The samples are every Nth from the first.
    decimation: int
    #: What the samples hold, in hertz from `centre`.
    passband: tuple[float, float]
    #: Gives the samples, at that decimation or at a smaller power of two.
    chunks: Callable[[int], Iterator[Values]]


@dataclass(frozen=True)
class Extracted:
    """One transmitter. With no sample rate, the units are cycles a sample and snapshots."""

    #: At the level of an average antenna, and 0 in long silences.
    samples: Values
    #: Its row, as from scan(). With no array, its angles and its model_fit are NaN.
    signal: Signal
    #: In its band, while it is on, as far as the separation can tell.
    sinr_db: float
    #: Of `samples`, which are every Nth from the first.
    sample_rate: float
    #: What lies at 0 Hz in `samples`, in hertz from the input's centre.
    centre: float


def bins_for(length: int, elements: int, sample_rate: float | None) -> int:
    most = min(MOST_BINS, FRAME_CELLS / elements, FRAME_TERMS / elements**2, 2 * math.sqrt(length))
    finest = max((sample_rate or math.inf) / NARROWEST_BIN, 1024)
    return 1 << int(math.log2(min(most, finest)))


class Extractor:
    """Takes a stream by run(), and then lists its stations until it is closed."""

    def __init__(
        self,
        elements: int,
        array: Array | None,
        sample_rate: float | None,
        band: tuple[float, float] | None,
        elevation: float | None,
        new_spool: Callable[[], IO[bytes]],
    ) -> None:
        if elements < 2:
            raise ValueError("there is one channel, and separating signals takes at least 2")
        if sample_rate is not None and not 0 < sample_rate < math.inf:
            raise ValueError(f"sample_rate must be a positive number, not {sample_rate!r}")
        #: How many snapshots it has taken.
        self.length = 0
        self._elements, self._sample_rate, self._new_spool = elements, sample_rate, new_spool
        self._band = cycles_of(band, sample_rate)
        self._compass = None if array is None else Compass(array, sample_rate, elevation)
        self._bins = bins_for(1 << 40, elements, sample_rate)
        self._tracks: list[Track] = []
        self._crowded = False

    def run(self, chunks: Iterable[Samples]) -> None:
        held: list[Samples] = []
        frame, hop = 0, self._bins // 2
        for chunk in chunks:
            held.append(screened(chunk))
            self.length += len(chunk)
            while self.length >= (frame + BLOCK * 3 // 2) * hop:
                samples = np.concatenate(held if frame else [self._silence(hop), *held])
                held = [samples[BLOCK * hop :].copy()]
                self._take(samples[: (BLOCK + 1) * hop], frame, last=False)
                frame += BLOCK
        if self.length < LEAST_SNAPSHOTS:
            raise ValueError(f"there are {self.length} snapshots, but {LEAST_SNAPSHOTS} are needed")
        if not frame:
            self._bins = bins_for(self.length, self._elements, self._sample_rate)
            held.insert(0, self._silence(hop := self._bins // 2))
        self._take(np.concatenate([*held, self._silence(hop + -self.length % hop)]), frame, True)

    def _silence(self, count: int) -> Samples:
        return np.zeros((count, self._elements), np.complex64)

    def _take(self, samples: Samples, frame: int, last: bool) -> None:
        bins = self._bins
        cells = analyse(samples, bins)
        whole = slice(0 if frame else 1, len(cells) - 2 * last)
        # A receiver's offset is the same in every frame, and the window keeps it to a few bins.
        middle = cells[whole, bins // 2 - 8 : bins // 2 + 9]
        middle -= middle.mean(axis=0)
        low, high = ((edge + 0.5) * bins + 0.5 for edge in self._band)
        wanted = slice(max(int(low) - 1, 0), min(int(high) + 2, bins))
        gap = round(np.clip(LINE_GAP * bins / (self._sample_rate or 250 * bins), 3, 16))
        self._share_out(list(pieces_of(cells, whole, wanted, gap, self._compass)), frame)

    def _share_out(self, pieces: list[Piece], frame: int) -> None:
        claims = [
            (claim, number, track)
            for number, piece in enumerate(pieces)
            for track in self._tracks
            if (claim := track.claim(piece, frame))
        ]
        left = dict(enumerate(pieces))
        for _, number, track in sorted(claims, key=lambda claim: -claim[0]):
            if number in left and track.claim(left[number], frame):
                track.add(left.pop(number), frame)
        for piece in sorted(left.values(), key=lambda piece: -piece.spectrum.sum()):
            if len(self._tracks) < MOST_OUTPUTS:
                self._tracks.append(Track(self._bins, self._elements, self._new_spool()))
                self._tracks[-1].add(piece, frame)
            elif not self._crowded:
                self._crowded = True
                warnings.warn(
                    f"there are more transmitters than the limit of {MOST_OUTPUTS}, and the later "
                    "and weaker ones are left out: give a narrower band",
                    stacklevel=2,
                )

    def stations(self, decimate: bool = True) -> list[Station]:
        """From the lowest frequency up."""
        found = [self._station(track, decimate) for track in self._tracks]
        return sorted(found, key=lambda each: (sum(each.signal.band), each.signal.start))

    def _station(self, track: Track, decimate: bool) -> Station:
        rate, hop, energy = self._sample_rate or 1, self._bins // 2, track.spectrum.sum()
        low, high = np.clip(
            (np.array(edges_of(track.spectrum, 0.99)) - 0.5) / self._bins - 0.5, -0.5, 0.5
        ).tolist()
        place: dict[str, Any] = dict.fromkeys(("azimuth", "elevation", "model_fit"), math.nan)
        if self._compass:
            place |= self._compass.place(track.covariance, (low + high) / 2)
        signal = Signal(
            low=low * rate,
            high=high * rate,
            start=max(track.first - 0.5, 0) * hop / rate,
            stop=min((track.last + 0.5) * hop, self.length) / rate,
            snr_db=10 * math.log10(energy / track.noise),
            **place,
        )
        centre, step = track.tuning() if decimate else (0, 1)
        lowest, highest = ((edge - 0.5 - centre) / self._bins - 0.5 for edge in track.passband)
        return Station(
            signal,
            10 * math.log10(energy / track.residue),
            centre / self._bins * rate,
            step,
            (lowest * rate, highest * rate),
            partial(track.samples, self.length, centre),
        )


@contextmanager
def extracting(
    recording: Recording,
    array: Array | None,
    band: tuple[float, float] | None,
    elevation: float | None,
    scratch: PathLike | None = None,
) -> Iterator[Extractor]:
    """For streams like the recording's. The signals wait in nameless files, in `scratch`."""
    if array is not None:
        recording.check_elements(len(array))
    if len({frequency for _, frequency in recording.tunings}) > 1:
        raise ValueError(f"{recording.name} is retuned part of the way through: cut it")
    with ExitStack() as files:
        yield Extractor(
            recording.channels,
            array,
            recording.sample_rate,
            band,
            elevation,
            lambda: files.enter_context(tempfile.TemporaryFile(dir=scratch)),
        )


def extract(
    samples: Recording | Samples,
    array: Array | None = None,
    sample_rate: float | None = None,
    band: tuple[float, float] | None = None,
    decimate: bool = True,
    elevation: float | None = None,
) -> list[Extracted]:
    """Separates the transmitters, even those that share a channel, from the lowest frequency up.

    samples: (snapshots, elements), or a recording.
    array: gives each its direction, and parts Gaussian signals that have one spectrum.
    sample_rate: in Hz; by default the recording's.
    band: (low, high) in hertz from the centre, to take only what is there.
    decimate: move each to 0 Hz at a rate that fits it. Otherwise it is aligned with the input.
    elevation: of the sources, in degrees. By default it is searched, if the array can tell it.

    >>> for found in rjio.extract(x, sample_rate=2.4e6):
    ...     print(found.signal.band, found.sinr_db, len(found.samples))
    """
    recording = Recording.of(samples)
    if sample_rate is not None:
        recording = replace(recording, sample_rate=sample_rate)
    with extracting(recording, array, band, elevation) as extractor:
        extractor.run(recording.chunks())
        return [
            Extracted(
                np.concatenate(list(station.chunks(station.decimation))),
                station.signal,
                station.sinr_db,
                (recording.sample_rate or 1) / station.decimation,
                station.centre,
            )
            for station in extractor.stations(decimate)
        ]
