# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import queue
import struct
from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt

from .._messages import fields_of, listen
from .._types import Values
from ..recordings.source import ChunkSource
from . import heimdall
from .link import POLL_SECONDS, ControlLink, DataLink, Link

#: The R820T tuner's steps, in tenths of a dB. The firmware refuses any other value.
GAINS = (
    0,
    9,
    14,
    27,
    37,
    77,
    87,
    125,
    144,
    157,
    166,
    197,
    207,
    229,
    254,
    280,
    297,
    328,
    338,
    364,
    372,
    386,
    402,
    421,
    434,
    439,
    445,
    480,
    496,
)
LOWEST_FREQUENCY, HIGHEST_FREQUENCY = 24e6, 1766e6


class kraken_source(ChunkSource):
    """Streams from a KrakenSDR. A frequency (Hz) or gain (dB) of None leaves the receiver's own.

    The first sample, and the first after a retune or a gap, carry `rx_freq`, `rx_rate` and
    `rx_time` tags; a gap also gets a `gap` tag, and an overdriven frame an `overdrive` tag. Frames
    that the firmware has not aligned are skipped, unless `aligned_only` is False. It reconnects
    after `timeout` seconds of silence.

    It needs the Heimdall DAQ firmware. The KrakenSDR Suite V2 has its own source, gr-krakensdr_v2.
    """

    def __init__(
        self,
        host: str = "127.0.0.1",
        channels: int = 5,
        frequency: float | None = None,
        gain: float | Sequence[float] | None = None,
        data_port: int = 5000,
        control_port: int = 5001,
        timeout: float = 10,
        vector_output: bool = False,
        aligned_only: bool = True,
    ) -> None:
        if channels not in range(2, heimdall.MOST_CHANNELS):
            raise ValueError(
                f"channels must be from 2 to {heimdall.MOST_CHANNELS - 1}, not {channels!r}"
            )
        for name, port in (("data_port", data_port), ("control_port", control_port)):
            if port not in range(1, 65536):
                raise ValueError(f"{name} must be from 1 to 65535, not {port!r}")
        if not isinstance(host, str) or not host or "\0" in host:
            raise ValueError(f"host must be a name or an address, not {host!r}")
        if not timeout > 0:
            raise ValueError(f"timeout must be positive, not {timeout!r}")
        super().__init__("kraken_source", channels, vector_output)
        self._host, self._ports, self._timeout = host, (data_port, control_port), timeout
        self._channels, self._aligned_only = channels, aligned_only
        self._settings: dict[bytes, bytes] = {}
        self._data: DataLink | None = None
        self._control: ControlLink | None = None
        self._tuning: tuple[int, int] | None = None
        self._next_index: int | None = None
        self.set_frequency(frequency)
        self.set_gain(gain)
        listen(self, "command", self._obey)

    def set_frequency(self, frequency: float | None) -> None:
        self._settings.update(self._frequency_setting(frequency))

    def set_gain(self, gain: float | Sequence[float] | None) -> None:
        """One for all channels or one each; the tuner's nearest step is used."""
        self._settings.update(self._gain_setting(gain))

    def start(self) -> bool:
        self._data = DataLink(
            (self._host, self._ports[0]),
            self._timeout,
            self.logger.warn,
            self._channels,
            self._aligned_only,
        )
        self._data.start()
        self._control = self._tuning = None
        return True

    def stop(self) -> bool:
        links: list[Link] = [link for link in (self._data, self._control) if link is not None]
        for link in links:
            link.stopping.set()
        for link in links:
            # Only a name lookup can take longer, and its thread then ends by itself.
            link.join(link.patience + 1)
        return True

    def next_chunk(self) -> tuple[Values, dict[str, Any]]:
        # The control port takes one client, so it is left free until there is something to set.
        if self._control is None and self._settings:
            self._control = ControlLink(
                (self._host, self._ports[1]), self._timeout, self.logger.warn, self._settings
            )
            self._control.start()
        assert self._data is not None
        try:
            frame = self._data.frames.get(timeout=POLL_SECONDS)
        except queue.Empty:
            return np.zeros((self._channels, 0), np.complex64), {}
        header = frame.header
        # A restart, as by lock() and unlock(), makes a link that knows of no earlier frame.
        gap = frame.after_gap or self._next_index not in (None, header.index)
        self._next_index = (header.index + 1) % 2**32
        marks = {"gap": gap, "overdrive": header.overdriven}
        tags = {name: pmt.PMT_T for name in marks if marks[name]}
        if gap or self._tuning != (header.frequency, header.sample_rate):
            self._tuning = header.frequency, header.sample_rate
            seconds, milliseconds = divmod(max(header.time_ms - 1000 * header.seconds, 0), 1000)
            tags["rx_freq"] = pmt.from_double(header.frequency)
            tags["rx_rate"] = pmt.from_double(header.sample_rate)
            tags["rx_time"] = pmt.make_tuple(
                pmt.from_uint64(int(seconds)), pmt.from_double(milliseconds / 1000)
            )
        return frame.samples, tags

    def _obey(self, message: Any) -> None:
        fields = fields_of(message)
        frequency, gain = (
            fields.pop("frequency", fields.pop("freq", None)),
            fields.pop("gain", None),
        )
        if fields:
            raise ValueError(f"{next(iter(fields))!r:.60} is not frequency or gain")
        self._settings.update(self._frequency_setting(frequency) | self._gain_setting(gain))

    @staticmethod
    def _frequency_setting(frequency: float | None) -> dict[bytes, bytes]:
        if frequency is None:
            return {}
        if not LOWEST_FREQUENCY <= frequency <= HIGHEST_FREQUENCY:
            raise ValueError(f"frequency must be from 24e6 to 1766e6 Hz, not {frequency!r}")
        return {b"FREQ": struct.pack("<Q", round(frequency))}

    def _gain_setting(self, gain: float | Sequence[float] | None) -> dict[bytes, bytes]:
        if gain is None:
            return {}
        tenths = 10 * np.asarray(gain, float).ravel()
        if len(tenths) not in (1, self._channels) or not np.all((tenths >= 0) & (tenths <= 500)):
            raise ValueError(
                f"gain must be 1 or {self._channels} values from 0 to 50 dB, not {gain!r}"
            )
        nearest = abs(np.subtract.outer(GAINS, np.resize(tenths, self._channels))).argmin(axis=0)
        steps = np.take(GAINS, nearest)
        return {b"GAIN": struct.pack(f"<{self._channels}I", *steps)}
