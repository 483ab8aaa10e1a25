# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import math
from dataclasses import asdict
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._loader import Array, snapshot_tap
from .._messages import listen, unpack_pdu
from ..doa import Signal, scan
from ..doa.covariance import cycles_of
from .logbook import INTERVAL, USUAL_RATE, Entry, Logbook

LEAST_SNAPSHOTS = 1024


class scanner(gr.hier_block2):
    """Logs what is on the air. It never holds up the stream, and skips what comes while it works.

    `signals` carries a dictionary for each transmission as it ends, and every `interval` seconds
    while it goes on. That has the fields of a row from scan(), with times from the start of the
    stream, and `id`, `ended`, `warning` and, if the tuning is known, its centre `frequency`.

    sample_rate, band, elevation: as for scan(). With no sample rate, an `rx_rate` tag gives it.
    snapshots: how many are searched at a time.
    """

    def __init__(
        self,
        array: Array,
        sample_rate: float | None = None,
        band: tuple[float, float] | None = None,
        elevation: float | None = None,
        snapshots: int = 1 << 18,
        interval: float = INTERVAL,
        vector_input: bool = False,
    ) -> None:
        if not interval > 0 or snapshots < LEAST_SNAPSHOTS:
            raise ValueError(
                f"interval must be positive and snapshots at least {LEAST_SNAPSHOTS}, not "
                f"{interval!r} and {snapshots!r}"
            )
        if sample_rate is not None and not 0 < sample_rate < math.inf:
            raise ValueError(f"sample_rate must be a positive number, not {sample_rate!r}")
        if elevation is not None and not -90 < elevation < 90:
            raise ValueError(f"elevation must be between -90 and 90, not {elevation!r}")
        self._tap = snapshot_tap(len(array), snapshots, snapshots, vector_input)
        gr.hier_block2.__init__(
            self, "scanner", self._tap.input_signature(), gr.io_signature(0, 0, 0)
        )
        self._watch = Watch(self._tap, array, sample_rate, elevation, interval)
        self.set_band(band)
        for stream in range(1 if vector_input else len(array)):
            self.connect((self, stream), (self._tap, stream))
        self.message_port_register_hier_out("signals")
        self.msg_connect(self._tap, "snapshots", self._watch, "snapshots")
        self.msg_connect(self._watch, "signals", self, "signals")

    def signals(self) -> list[Signal]:
        """The rows of the latest stretch."""
        return self._watch.latest

    def band(self) -> tuple[float, float] | None:
        """(low, high) in hertz from the centre, or None for everywhere."""
        return self._watch.band

    def set_band(self, band: tuple[float, float] | None) -> None:
        """As band() gives it."""
        cycles_of(band, self._watch.sample_rate or math.inf)  # a rate may come in a tag
        self._watch.band = None if band is None else (float(band[0]), float(band[1]))


class Watch(gr.basic_block):
    """The scanner's slow half, which sees only messages."""

    def __init__(
        self,
        tap: snapshot_tap,
        array: Array,
        sample_rate: float | None,
        elevation: float | None,
        interval: float,
    ) -> None:
        gr.basic_block.__init__(self, "scanner", None, None)
        self.latest: list[Signal] = []
        self.band: tuple[float, float] | None = None
        self.sample_rate = sample_rate
        self._tap, self._array, self._elevation, self._interval = tap, array, elevation, interval
        self._tuning = array.frequency, sample_rate
        self._logbook = Logbook(interval)
        self.message_port_register_out(pmt.intern("signals"))
        listen(self, "snapshots", self._examine)

    def _examine(self, message: Any) -> None:
        try:
            metadata, samples = unpack_pdu(message, len(self._array))
        finally:
            self._tap.done()  # the next stretch fills while this one is searched
        frequency = metadata.get("rx_freq", self._array.frequency)
        rate = self.sample_rate or metadata.get("rx_rate")
        if (frequency, rate) != self._tuning:
            self._publish(self._logbook.close())
            self._tuning = frequency, rate
        array = self._array
        array = array.at_frequency(frequency) if array.frequency and frequency else array
        silent = not np.nan_to_num(samples).any()
        self.latest = [] if silent else scan(samples, array, rate, self.band, self._elevation)
        self._logbook.interval = self._interval * (1 if rate else USUAL_RATE)
        start, stop = ((metadata["offset"] + count) / (rate or 1) for count in (0, len(samples)))
        self._publish(self._logbook.add(self.latest, start, stop))

    def _publish(self, entries: list[Entry]) -> None:
        for entry in entries:
            signal, fields = entry.signal, asdict(entry.signal)
            others = np.ravel(fields.pop("alternatives")).astype(float)
            del fields["notes"]  # they are in the warning
            fields = {name: float(value) for name, value in fields.items()}
            fields |= {"id": entry.number, "ended": entry.ended, "warning": signal.warning}
            if all(self._tuning):
                fields["frequency"] = float((self._tuning[0] or 0) + sum(signal.band) / 2)
            message = pmt.to_pmt(fields | {"alternatives": others})
            self.message_port_pub(pmt.intern("signals"), message)
