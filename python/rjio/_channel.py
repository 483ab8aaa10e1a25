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

    def cut(self, pieces: Iterable[Samples]) -> Iterator[Samples]:
        """Output sample n belongs to input sample n times the decimation."""
        position = 0
        for piece in filtered(pieces, self.taps()):
            first = -position % self.step
            kept = piece[first :: self.step]
            if self.shift:
                turns = self.shift * np.arange(position + first, position + len(piece), self.step)
                kept = kept * np.exp(-2j * np.pi * (turns % 1)).astype(np.complex64)[:, None]
            position += len(piece)
            yield kept


def filtered(pieces: Iterable[Samples], taps: Values) -> Iterator[Samples]:
    """As many samples as came in, each under the middle tap, with zeros beyond both ends."""
    from scipy.signal import oaconvolve

    reach = len(taps) // 2
    held: list[Samples] = []
    for piece in pieces:
        held = [*(held or [np.zeros((reach, piece.shape[1]), np.complex64)]), piece]
        if sum(map(len, held)) >= 2 * len(taps):  # or most of each transform would be overlap
            joined = np.concatenate(held)
            yield oaconvolve(joined, taps[:, None], "valid", axes=0)
            held = [joined[len(joined) - 2 * reach :]]
    if sum(map(len, held)) > reach:
        joined = np.pad(np.concatenate(held), ((0, reach), (0, 0)))
        yield oaconvolve(joined, taps[:, None], "valid", axes=0)
