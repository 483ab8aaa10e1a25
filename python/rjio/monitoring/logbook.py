# SPDX-License-Identifier: GPL-3.0-or-later
"""Joins the rows that scan() gives for stretches of a stream into transmissions."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..doa import Signal

#: Seconds between the entries of a transmission that goes on.
INTERVAL = 10.0
#: What stands for a second where the sample rate is not known, in snapshots.
USUAL_RATE = 1e6
#: Degrees that a transmitter may seem to move from one stretch to the next.
WANDER = 10
#: A silence is the end if it lasts this share of a stretch.
PAUSE = 0.25


@dataclass(frozen=True)
class Entry:
    #: Counts the transmissions, from 1. All the entries of one have the same number.
    number: int
    #: Its times are from the start of the stream.
    signal: Signal
    ended: bool


@dataclass
class Call:
    number: int
    signal: Signal
    #: How long it has been seen for, and until when it has been logged.
    seen: float
    logged: float

    def distance(self, signal: Signal) -> float:
        """In degrees; infinite for one on another channel."""
        known = self.signal
        shared = min(known.high, signal.high) - max(known.low, signal.low)
        if shared < 0.5 * min(known.high - known.low, signal.high - signal.low):
            return math.inf
        turn = (signal.azimuth - known.azimuth + 180) % 360 - 180
        return abs(turn * math.cos(math.radians(min(known.elevation, signal.elevation))))

    def extend(self, signal: Signal) -> None:
        """The band and the level are means. The direction is the latest, since senders move."""
        self.seen += (span := signal.stop - signal.start)
        share, known = span / (self.seen or 1), self.signal
        self.signal = replace(
            signal,
            start=known.start,
            low=known.low + share * (signal.low - known.low),
            high=known.high + share * (signal.high - known.high),
            snr_db=known.snr_db + share * (signal.snr_db - known.snr_db),
        )


class Logbook:
    """Times are in the rows' units. Between two stretches, what both hear is taken to go on."""

    def __init__(self, interval: float) -> None:
        self.interval = interval
        self._calls: list[Call] = []
        self._count = 0

    def add(self, signals: Sequence[Signal], start: float, stop: float) -> list[Entry]:
        """Takes the rows of one stretch, with their times from its own start."""
        pause = PAUSE * (stop - start)
        rows = [replace(s, start=s.start + start, stop=s.stop + start) for s in signals]
        pairs = sorted(
            (distance, k, j)
            for k, call in enumerate(self._calls)
            for j, row in enumerate(rows)
            if row.start < start + pause and (distance := call.distance(row)) < WANDER
        )
        owners: dict[int, int] = {}
        for _, k, j in pairs:
            if j not in owners and k not in owners.values():
                owners[j] = k
                self._calls[k].extend(rows[j])
        for j, row in enumerate(rows):
            if j not in owners:
                self._count += 1
                self._calls.append(Call(self._count, row, row.stop - row.start, row.start))

        entries = []
        for call in sorted(self._calls, key=lambda call: call.signal.stop):
            ended = call.signal.stop < stop - pause
            if ended or call.signal.stop >= call.logged + self.interval:
                call.logged = call.signal.stop
                entries.append(Entry(call.number, call.signal, ended))
        self._calls = [call for call in self._calls if call.signal.stop >= stop - pause]
        return entries

    def close(self) -> list[Entry]:
        """Ends those that were still on."""
        calls, self._calls = self._calls, []
        return [Entry(call.number, call.signal, True) for call in calls]
