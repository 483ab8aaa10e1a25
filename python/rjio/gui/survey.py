# SPDX-License-Identifier: GPL-3.0-or-later
"""The console's measurements. They are made on stretches of the stream, in threads of their own."""

from __future__ import annotations

import collections
import dataclasses
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from scipy import ndimage

from .._loader import Array, snapshot_tap
from .._messages import listen, unpack_pdu
from .._types import Samples, Values
from ..doa.spectrogram import Spectrogram
from ..scanning import Signal, Waterfall, scan
from .pattern_view import apart

#: Snapshots a second, where the sample rate is not known.
USUAL_RATE = 200_000
ROWS_A_SECOND = 25
HISTORY = 200
BINS = 512
#: Half-overlapping transforms in a row, if the rate gives that many.
MOST_FRAMES = 16
#: Each row's weight in the spectra, which so average over a fifth of a second.
SMOOTHING = 0.2
SCAN_SNAPSHOTS, SCANS_A_SECOND = 1 << 15, 2
#: A signal stays listed this many rows after it was last heard, so that a burst can be clicked.
HELD_ROWS = 75
#: Two sightings in one band are one transmitter if they are this close, in degrees.
SAME_DIRECTION = 10
#: Over the noise, a cell that is surely a signal.
LIT_DB = 6
#: What is this much weaker than a signal right beside it is taken for a part of that.
SKIRT_DB = 15
#: The most of one core that each measurement takes; beyond that it skips stretches.
MOST_LOAD = 0.25


def power_of(spectrogram: Spectrogram, samples: Samples) -> Values:
    """The mean spectrum of a stretch, less the first frame, which would join it to the last."""
    return np.mean(np.square(abs(spectrogram.add(samples)[:, 1:]), dtype=float), axis=(0, 1))


def centre_of(signal: Signal) -> float:
    return (signal.low + signal.high) / 2


@dataclasses.dataclass(frozen=True)
class Row:
    """Of the waterfall, with the lowest frequency first. With no array the azimuths are NaN."""

    snr_db: Values
    azimuths: Values

    @classmethod
    def of_power(cls, power: Values) -> Row:
        return cls(10 * np.log10(power / np.percentile(power, 25)), np.full(len(power), np.nan))

    def signal_at(self, frequency: float, sample_rate: float) -> Signal | None:
        """The run of lit cells, of about one direction, around a frequency."""
        bins = len(self.snr_db)
        cell = min(round((frequency / sample_rate + 0.5) * bins), bins - 1)
        elsewhere = apart(self.azimuths, self.azimuths[cell]) >= SAME_DIRECTION
        runs, _ = ndimage.label((self.snr_db > LIT_DB) & ~elsewhere)
        return self._signal_of(runs == runs[cell], sample_rate) if runs[cell] else None

    def signals(self, sample_rate: float) -> list[Signal]:
        """The runs of lit cells, whatever their directions, but for scraps of a skirt."""
        runs, count = ndimage.label(self.snr_db > LIT_DB)
        found = [self._signal_of(runs == k + 1, sample_rate) for k in range(count)]
        return [signal for signal in found if not any(is_skirt(signal, other) for other in found)]

    def _signal_of(self, cells: Values, sample_rate: float) -> Signal:
        run, bins = np.flatnonzero(cells), len(cells)
        best = run[self.snr_db[run].argmax()]
        middle = np.average(run, weights=10 ** (self.snr_db[run] / 10))  # finer than a cell
        half = np.array([-1, 1]) * (abs(run - middle).max() + 0.5)
        low, high = np.clip((middle + half) / bins - 0.5, -0.5, 0.5) * sample_rate
        return Signal(low, high, 0, 0, float(self.azimuths[best]), 0, float(self.snr_db[best]))


class Sampler(gr.basic_block):
    """Calls `measure` with a stretch and its metadata, as often as MOST_LOAD allows."""

    def __init__(
        self,
        measure: Callable[[Samples, dict[str, Any]], None],
        elements: int,
        length: int,
        period: int,
        vector_input: bool,
    ) -> None:
        gr.basic_block.__init__(self, "console", None, None)
        self.tap = snapshot_tap(elements, length, period, vector_input)
        self._measure, self._elements, self._rested = measure, elements, 0.0
        self._hurried = False
        listen(self, "snapshots", self._examine)

    def hurry(self) -> None:
        """Asks for a stretch now. Only once, as each request starts the stretch anew."""
        if not self._hurried and time.monotonic() >= self._rested:
            self._hurried = True
            self.tap.request()

    def _examine(self, message: Any) -> None:
        try:
            if (began := time.monotonic()) >= self._rested:
                spent = time.thread_time()
                metadata, samples = unpack_pdu(message, self._elements)
                self._measure(samples, metadata)
                self._rested = began + (time.thread_time() - spent) / MOST_LOAD
        finally:
            self._hurried = False
            self.tap.done()


class Survey(gr.basic_block):
    """Holds the latest waterfall rows, spectra and signals, for Qt's thread to collect."""

    def __init__(self, array: Array | int, sample_rate: float, vector_input: bool) -> None:
        gr.basic_block.__init__(self, "console", None, None)
        self.message_port_register_out(pmt.intern("tuning"))
        self.sample_rate = sample_rate
        self.array = array if isinstance(array, Array) else None
        self.elements = elements = len(array) if isinstance(array, Array) else int(array)
        #: Of the centre, in Hz, if it is known.
        self.frequency = self.array.frequency if self.array else None
        self.signals: Sequence[Signal] = ()
        self._known_rate = None if sample_rate == 1 else sample_rate
        self._rows: collections.deque[Row] = collections.deque(maxlen=HISTORY)
        self._powers: dict[str, Values] = {}
        self._sightings: list[tuple[Signal, int]] = []
        self._next_row = 0

        pace, hop = self._known_rate or USUAL_RATE, BINS // 2
        length = hop * int(np.clip(pace / ROWS_A_SECOND / hop, 3, MOST_FRAMES + 1))
        self._period = max(round(pace / ROWS_A_SECOND), length)
        #: In seconds or, with a sample rate of 1, in snapshots.
        self.row_time = self._period / sample_rate
        self._waterfall = Waterfall(self.array, self._known_rate, BINS) if self.array else None
        self._input, self._output = Spectrogram(elements, BINS), Spectrogram(1, BINS)
        scan_period = max(round(pace / SCANS_A_SECOND), SCAN_SNAPSHOTS)
        self.on_input = (
            Sampler(self._add_row, elements, length, self._period, vector_input),
            Sampler(self._list_signals, elements, SCAN_SNAPSHOTS, scan_period, vector_input),
        )
        # A tap has at least two inputs, so the output goes to both.
        self.on_output = Sampler(self._add_output, 2, length, self._period, False)

    def announce(self, frequency: float) -> None:
        message = pmt.cons(pmt.intern("freq"), pmt.from_double(frequency))
        self.message_port_pub(pmt.intern("tuning"), message)

    def take_rows(self) -> list[Row]:
        return [self._rows.popleft() for _ in range(len(self._rows))]

    def spectra(self) -> list[Values]:
        """Before and after, in dB; none until there are both."""
        if len(self._powers) < 2:
            return []
        return [10 * np.log10(self._powers[name]) for name in ("before", "after")]

    def _smooth(self, name: str, power: Values) -> Values:
        power = np.maximum(power, max(1e-12 * power.max(), 1e-35))
        last = self._powers.get(name, power)
        self._powers[name] = last + SMOOTHING * (power - last)
        return power

    def _add_row(self, samples: Samples, metadata: dict[str, Any]) -> None:
        tuned = metadata.get("rx_freq", self.frequency)
        if tuned and tuned != self.frequency and self.array and self.array.frequency:
            self.array = self.array.at_frequency(tuned)
            self._waterfall = Waterfall(self.array, self._known_rate, BINS)
        self.frequency = tuned
        row = self._row_of(samples) if samples.any() else Row(np.zeros(BINS), np.zeros(BINS))
        # It stands in for any that were skipped, which keeps the time axis true.
        number = metadata["offset"] // self._period
        self._rows.extend([row] * int(np.clip(number + 1 - self._next_row, 1, HISTORY)))
        self._next_row = number + 1
        if self._has_stranger(row):
            self.on_input[1].hurry()  # a burst could be over before the next scan is due

    def _row_of(self, samples: Samples) -> Row:
        if not self._waterfall:
            return Row.of_power(self._smooth("before", power_of(self._input, samples)))
        # The first frame would join this stretch to the last.
        cells = self._waterfall.cells_of(self._input.add(samples)[:, None, 1:])
        power = self._smooth("before", cells.power[0])
        # What the best plane wave leaves is the noise, even where one signal fills the band.
        left = power * np.maximum(1 - cells.fit[0], 1e-4) / (1 - 1 / samples.shape[1])
        return Row(10 * np.log10(power / np.percentile(left, 25)), cells.azimuth[0])

    def _has_stranger(self, row: Row) -> bool:
        runs, count = ndimage.label(row.snr_db > LIT_DB)
        peaks = np.ravel(ndimage.maximum_position(row.snr_db, runs, range(1, count + 1)))
        return any(
            not any(signal.low <= frequency <= signal.high for signal in self.signals)
            for frequency in (
                (k / BINS - 0.5) * self.sample_rate for k in peaks if row.snr_db[k] > 3 * LIT_DB
            )
        )

    def _add_output(self, samples: Samples, _: dict[str, Any]) -> None:
        self._smooth("after", power_of(self._output, samples[:, :1]))

    def _scan(self, samples: Samples) -> list[Signal]:
        if self.array:
            return scan(samples, self.array, self._known_rate)
        # Only a band can be chosen then, so there is a row for each that is occupied.
        power = power_of(Spectrogram(self.elements, 2 * BINS), samples)
        return Row.of_power(np.maximum(power, 1e-12 * power.max())).signals(self.sample_rate)

    def _list_signals(self, samples: Samples, metadata: dict[str, Any]) -> None:
        now = metadata["offset"] // self._period
        heard = self._scan(samples) if samples.any() else []
        missed = [
            (old, then)
            for old, then in self._sightings
            if now - then < HELD_ROWS and not any(is_same(old, new) for new in heard)
        ]
        self._sightings = [(signal, now) for signal in heard] + missed
        listed = [signal for signal, _ in self._sightings]
        self.signals = [signal for group in by_channel(listed) for signal in group]


def by_channel(signals: Sequence[Signal]) -> list[list[Signal]]:
    """From the lowest frequency up. Those that share a channel go together, the strongest first."""
    groups: list[list[Signal]] = []
    for signal in sorted(signals, key=centre_of):
        first = groups[-1][0] if groups else None
        if first and signal.low <= centre_of(first) and centre_of(signal) <= first.high:
            groups[-1].append(signal)
        else:
            groups.append([signal])
    return [sorted(group, key=lambda signal: -signal.snr_db) for group in groups]


def is_skirt(weak: Signal, strong: Signal) -> bool:
    near = abs(centre_of(weak) - centre_of(strong)) < strong.high - strong.low
    return near and weak.snr_db < strong.snr_db - SKIRT_DB


def is_same(first: Signal, second: Signal) -> bool:
    overlap = first.low <= second.high and second.low <= first.high
    return overlap and not apart(first.azimuth, second.azimuth) >= SAME_DIRECTION  # or NaN
