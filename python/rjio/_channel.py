# SPDX-License-Identifier: GPL-3.0-or-later
"""Cuts one band out of a stream, and keeps its timing."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from ._types import Samples, Values

#: A neighbour that the beamformer did not null may be far stronger than the signal.
REJECTION_DB = 80
#: From the band's edge to full rejection, as a share of its width.
SKIRT = 0.05
#: Bounds the memory. A band under about 1e-4 of the rate gets a wider skirt.
MOST_TAPS = (1 << 20) + 1


class Channel:
    """A band, in cycles a sample. With `decimation` its centre also moves to 0."""

    def __init__(self, low: float, high: float, decimation: int | None = None) -> None:
        self.centre, self.width = (low + high) / 2, high - low
        self.step = decimation or 1
        self.shift = self.centre if decimation else 0.0
        self._taps = self.taps()
        self._held: list[Samples] = []
        self._position = 0

    def taps(self) -> Values:
        """Odd in number, and of no phase about the middle one."""
        from scipy.signal import firwin, kaiserord  # takes long to import

        skirt = SKIRT * self.width
        cutoff = min(self.width + skirt, 1 / self.step) / 2
        if cutoff >= 0.5:
            return np.ones(1, np.complex64)
        count, beta = kaiserord(REJECTION_DB, 2 * skirt)
        count = min(count | 1, MOST_TAPS)
        turns = self.centre * (np.arange(count) - count // 2)
        low_pass = firwin(count, cutoff, window=("kaiser", beta), fs=1)
        return (low_pass * np.exp(2j * np.pi * turns)).astype(np.complex64)

    def push(self, piece: Samples) -> Samples:
        """What this piece completes. Sample n belongs to input sample n times the decimation."""
        if not self._held:
            self._held = [np.zeros((len(self._taps) // 2, piece.shape[1]), np.complex64)]
        self._held.append(piece)
        # With less, most of each transform would be overlap.
        return self._filter(0) if sum(map(len, self._held)) >= 2 * len(self._taps) else piece[:0]

    def finish(self) -> Samples:
        """The rest, as if zeros followed."""
        return self._filter(len(self._taps) // 2)

    def cut(self, pieces: Iterable[Samples]) -> Iterator[Samples]:
        """The whole of a stream."""
        yield from filter(len, map(self.push, pieces))
        yield from filter(len, [self.finish()])

    def _filter(self, padding: int) -> Samples:
        from scipy.signal import oaconvolve

        joined = np.concatenate(self._held or [np.zeros((0, 1), np.complex64)])
        count = len(joined) + padding - len(self._taps) + 1
        if count <= 0:
            return joined[:0]
        joined = np.pad(joined, ((0, padding), (0, 0))) if padding else joined
        first = -self._position % self.step
        kept = oaconvolve(joined, self._taps[:, None], "valid", axes=0)[first :: self.step]
        if self.shift:
            turns = self.shift * (self._position + np.arange(first, count, self.step))
            kept = kept * np.exp(-2j * np.pi * (turns % 1)).astype(np.complex64)[:, None]
        self._held, self._position = [joined[count:]], self._position + count
        return kept
