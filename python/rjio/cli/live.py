# SPDX-License-Identifier: GPL-3.0-or-later
"""Standard input and a KrakenSDR, as recordings that are read once, from the start."""

from __future__ import annotations

import os
import queue
import select
import signal
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlsplit

import numpy as np

from .._types import Samples
from ..recordings import FORMATS, Recording
from ..recordings.extent import from_pairs
from ..recordings.recording import CHUNK_SAMPLES
from ..recordings.sample_types import type_named
from ..recordings.segments import timed

#: The length of what has not ended yet.
ENDLESS = 1 << 60
POLL_SECONDS = 0.1
KRAKEN_PORT, KRAKEN_CHANNELS, KRAKEN_TIMEOUT = 5000, 5, 10


def is_live(name: object) -> bool:
    return name == "-" or str(name).lower().startswith("kraken://")


class Feed:
    """Keeps what has come since the start of the latest read."""

    def __init__(self, name: str, channels: int) -> None:
        self.name, self.channels = name, channels
        #: Once set, the stream ends with what has come.
        self.ended = False
        self._first, self._held = 0, np.zeros((0, channels), np.complex64)

    def receive(self) -> Samples:
        """What has come, which may be nothing, after POLL_SECONDS at most."""
        raise NotImplementedError

    def ready(self, start: int, count: int = 1) -> int:
        """How many snapshots there are from `start` on. It waits for `count`, or for the end."""
        parts, stop = [self._held], self._first + len(self._held)
        while stop < start + count and not self.ended:
            parts.append(self.receive())
            stop += len(parts[-1])
        self._held = np.concatenate(parts) if len(parts) > 1 else self._held
        return stop - start

    def fetch(self, start: int, count: int) -> Samples:
        self.ready(start, count)
        self._first, self._held = start, self._held[start - self._first :]
        return self._held[:count]


@dataclass(frozen=True)
class Live(Recording):
    feed: Feed = field(kw_only=True)

    @property
    def name(self) -> str:
        return self.feed.name

    def chunks(self) -> Iterator[Samples]:
        start = 0
        while (count := min(self.feed.ready(start), CHUNK_SAMPLES // self.channels)) > 0:
            yield self.read(start, count)
            start += count
        if not start:
            raise ValueError(f"no samples came from {self.name}")


class Pipe(Feed):
    def __init__(self, channels: int | None, format: str | None) -> None:
        kind = type_named(format or "")
        if kind is None or kind.real:
            raise ValueError(
                f"samples from standard input need --format, as one of {', '.join(FORMATS)}"
            )
        if channels is None:
            raise ValueError("samples from standard input need --array or --channels")
        if os.isatty(0):
            raise ValueError("standard input is a terminal: pipe samples into it")
        super().__init__("standard input", channels)
        self._kind, self._bytes = kind, bytearray()

    def receive(self) -> Samples:
        size, deadline = self.channels * self._kind.size, time.monotonic() + POLL_SECONDS / 2
        # A pipe holds little, and each read of so little would cost more than its samples.
        while len(self._bytes) < 8 * CHUNK_SAMPLES and not self.ended:
            if (left := deadline - time.monotonic()) < 0:
                break
            if select.select([0], [], [], left)[0]:
                self._bytes += (more := os.read(0, 8 * CHUNK_SAMPLES))
                self.ended |= not more
                if not more and (spare := len(self._bytes) % size):
                    warnings.warn(
                        f"{self.name} ends with {spare} bytes that make no whole snapshot of "
                        f"{self.channels} channels; check the format and the array",
                        stacklevel=1,
                    )
        whole = len(self._bytes) // size * size
        values, self._bytes = (
            np.frombuffer(self._bytes[:whole], self._kind.part),
            self._bytes[whole:],
        )
        return from_pairs(values.reshape(-1, self.channels, 2), None)


class Kraken(Feed):
    """At whatever the receiver is tuned to."""

    def __init__(self, address: str, channels: int | None) -> None:
        from ..kraken.link import DataLink

        try:
            parts = urlsplit(address)
            host, port = parts.hostname, parts.port or KRAKEN_PORT
        except ValueError:
            host = None
        if not host or parts.path.strip("/") or parts.query:
            raise ValueError(f"{address[:80]!r} is not kraken://HOST or kraken://HOST:PORT")
        super().__init__(address, channels or KRAKEN_CHANNELS)
        #: The frequency and the sample rate, in hertz.
        self.tuning: tuple[int, int] | None = None
        self._trouble, self._lossy = "it sends no frames from its antennas", False
        self._link = DataLink((host, port), KRAKEN_TIMEOUT, self._note, self.channels, True)

    def _note(self, trouble: str) -> None:
        self._trouble = trouble.removesuffix("; retrying")
        warnings.warn(trouble, stacklevel=1)

    @contextmanager
    def connected(self) -> Iterator[None]:
        self._link.start()
        try:
            deadline = time.monotonic() + KRAKEN_TIMEOUT
            while not len(self._held):
                if time.monotonic() > deadline:
                    raise ValueError(f"no samples came from {self.name}: {self._trouble}")
                self._held = self.receive()
            yield
        finally:  # the firmware's server dies unless it is told
            self._link.stopping.set()
            self._link.join(self._link.patience + 1)

    def receive(self) -> Samples:
        try:
            frame = self._link.frames.get(timeout=POLL_SECONDS)
        except queue.Empty:
            return self._held[:0]
        tuning = frame.header.frequency, frame.header.sample_rate
        self.tuning = self.tuning or tuning
        if tuning != self.tuning:
            warnings.warn(f"{self.name} was retuned, so this run ends here", stacklevel=1)
            self.ended = True
            return self._held[:0]
        if frame.after_gap and not self._lossy:
            self._lossy = True
            warnings.warn(
                f"frames from {self.name} are being lost, so times fall behind the clock",
                stacklevel=1,
            )
        return frame.samples.T


@contextmanager
def ended_by_signals(feed: Feed) -> Iterator[None]:
    """Ctrl-C ends the stream, so that every file is closed whole. A second one interrupts."""
    before = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}

    def restore() -> None:
        for number, handler in before.items():
            signal.signal(number, handler)

    def end(*_: Any) -> None:
        feed.ended = True
        restore()

    for number in before:
        signal.signal(number, end)
    try:
        yield
    finally:
        restore()


@contextmanager
def open_live(name: str, channels: int | None, format: str | None) -> Iterator[Live]:
    if name == "-":
        pipe = Pipe(channels, format)
        with ended_by_signals(pipe):
            yield Live(pipe.channels, ENDLESS, pipe.fetch, feed=pipe)
        return
    kraken = Kraken(name, channels)
    with kraken.connected(), ended_by_signals(kraken):
        frequency, rate = kraken.tuning or (0, 0)
        yield Live(
            kraken.channels,
            ENDLESS,
            kraken.fetch,
            sample_rate=rate or None,
            tunings=((0, frequency),),
            segments=timed(time.time()),
            feed=kraken,
        )
