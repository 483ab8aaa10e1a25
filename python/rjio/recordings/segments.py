# SPDX-License-Identifier: GPL-3.0-or-later
"""Where runs of samples stand in the receiver's own count, and in time."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

#: The years 2000 and 2200. An earlier time counts from when the receiver was switched on.
EARLIEST, LATEST = 946_684_800, 7_258_118_400


@dataclass(frozen=True)
class Segment:
    #: Its first snapshot in the recording.
    first: int
    #: That snapshot's number in the receiver's stream, lost ones included.
    index: int | None = None
    #: When it was taken: ISO 8601, in UTC.
    time: str | None = None

    def moved(self, first: int, skipped: int = 0, rate: float | None = None) -> Segment:
        """Less its first `skipped` snapshots, and put at `first`."""
        time = None if skipped else self.time
        if skipped and self.time and rate:
            with suppress(ValueError, OverflowError):
                later = np.timedelta64(round(1e9 * skipped / rate), "ns")
                time = f"{np.datetime64(self.time.removesuffix('Z'), 'ns') + later}Z"
        return Segment(first, None if self.index is None else self.index + skipped, time)


def timed(seconds: float) -> tuple[Segment, ...]:
    """For a recording that starts at this Unix time, if it is one."""
    if not EARLIEST < seconds < LATEST:
        return ()
    return (Segment(0, time=f"{np.datetime64(round(1e6 * seconds), 'us')}Z"),)


def decimated(segments: Sequence[Segment], step: int, rate: float | None) -> tuple[Segment, ...]:
    """Of every `step`th snapshot from the first."""
    moved = (each.moved(-(-each.first // step), -each.first % step, rate) for each in segments)
    return tuple(
        Segment(each.first, each.index and each.index // step, each.time) for each in moved
    )
