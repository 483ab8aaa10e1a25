# SPDX-License-Identifier: GPL-3.0-or-later
"""Joins the pieces of one transmitter from block to block, and keeps them on disk."""

from __future__ import annotations

from collections.abc import Iterator
from typing import IO

import numpy as np

from .._types import Values
from .frames import overlapped, synthesise
from .pieces import Piece
from .spectra import edges_of, passband

#: The least squared cosine between responses of one transmitter: after a silence, and with none.
SAME_PLACE, SAME_CALL = 0.85, 0.4
#: Bounds the memory of an output, in samples at a time.
RUN = 1 << 20


class Track:
    """Its band is known only at the end, so until then its cells wait in `spool`."""

    def __init__(self, bins: int, elements: int, spool: IO[bytes]) -> None:
        self.spectrum, self._extent = np.zeros((2, bins))
        self.covariance = np.zeros((elements, elements), complex)
        self.residue = self.noise = 0.0
        #: The frames in which it is first and last heard.
        self.first, self.last = -1, -1
        self._spool, self._pieces = spool, 0
        #: The latest response, at the bins where it was heard.
        self._heard, self._vectors = np.zeros(0, int), np.zeros((0, elements), complex)
        self._block, self._taken = -1, np.zeros(bins, bool)

    def _overlap(self, piece: Piece) -> complex:
        """Of the responses, where the two spectra meet."""
        bins = np.arange(piece.bins.start, piece.bins.stop)
        nearest = np.searchsorted(self._heard, bins).clip(0, len(self._heard) - 1)
        weights = piece.spectrum * (self.spectrum[piece.bins] + 1e-9 * self.spectrum.max())
        products = np.sum(piece.first_vectors.conj() * self._vectors[nearest], axis=1)
        return complex(np.average(products, weights=weights))

    def claim(self, piece: Piece, first_frame: int) -> float:
        """How surely the piece is this transmitter's; 0 if it is not."""
        if not self.spectrum[piece.bins].any():
            return 0.0
        if (
            first_frame == self._block
            and piece.spectrum @ self._taken[piece.bins] > 0.1 * piece.spectrum.sum()
        ):
            return 0.0
        low, high = edges_of(self.spectrum, 0.99)
        lower, upper = np.add(piece.first_bin, edges_of(piece.spectrum, 0.99))
        shared = min(high, upper) - max(low, lower)
        if shared < 0.5 * min(high - low, upper - lower):
            return 0.0
        alike = shared / max(high - low, upper - lower)
        unbroken = first_frame + np.argmax(piece.course > 0) - self.last < 4 and alike > 0.7
        likeness = abs(self._overlap(piece)) ** 2
        return likeness + 0.1 * alike if likeness > (SAME_CALL if unbroken else SAME_PLACE) else 0.0

    def add(self, piece: Piece, first_frame: int) -> None:
        # Each block's phase is its own, and a demodulator must not hear the join.
        turn = np.exp(1j * np.angle(self._overlap(piece))) if self._pieces else 1
        np.save(self._spool, [first_frame, piece.first_bin])
        np.save(self._spool, piece.cells * np.complex64(np.conj(turn)))
        self._pieces += 1
        if first_frame != self._block:
            self._block, self._taken[:] = first_frame, False
        self._taken[piece.bins] = True
        self._heard = np.arange(piece.bins.start, piece.bins.stop)
        self._vectors = piece.last_vectors * turn
        self.spectrum[piece.bins] += piece.spectrum
        self._extent[piece.bins] += piece.extent
        self.covariance += piece.covariance * piece.spectrum.sum()
        self.residue, self.noise = self.residue + piece.residue, self.noise + piece.noise
        on = first_frame + np.flatnonzero(piece.course)
        self.first = int(on[0] if self.first < 0 else min(on[0], self.first))
        self.last = max(int(on[-1]), self.last)

    @property
    def passband(self) -> tuple[int, int]:
        return passband(self._extent)

    def tuning(self) -> tuple[int, int]:
        """The bin to put at 0 Hz, from the middle one, and the decimation that keeps it all."""
        bins, (low, high) = len(self.spectrum), self.passband
        size = min(max(1 << (high - low + 1).bit_length(), 16), bins)
        if size == bins:
            return 0, 1
        centre = np.clip(sum(edges_of(self.spectrum, 0.99)) // 2, high - size // 2, low + size // 2)
        return int(centre) - bins // 2, bins // size

    def samples(self, length: int, centre: int, step: int) -> Iterator[Values]:
        """Of a stream of `length` snapshots, every `step`th, with zeros where it was not heard."""
        owed, hop = -(-length // step), len(self.spectrum) // step // 2
        halves = np.zeros((0, 2, hop), np.complex64)
        for first_frame, cells in self._blocks(-(-owed // hop) + 1, centre, 2 * hop):
            halves = np.concatenate([halves[-1:], synthesise(cells, first_frame, centre)])
            made = overlapped(halves)[:owed]
            owed -= len(made)
            yield made

    def _blocks(self, frames: int, centre: int, size: int) -> Iterator[tuple[int, Values]]:
        low, high = self.passband
        origin = len(self.spectrum) // 2 + centre - size // 2
        self._spool.seek(0)
        start, block = 0, np.zeros((0, size), np.complex64)
        for number in range(self._pieces + 1):
            first_frame, first_bin = np.load(self._spool) if number < self._pieces else (frames, 0)
            if first_frame != start or number == self._pieces:
                if len(block):
                    yield start, block
                for quiet in range(start + len(block), first_frame, run := RUN // size):
                    yield quiet, np.zeros((min(run, first_frame - quiet), size), np.complex64)
                start, block = first_frame, block[:0]
            if number < self._pieces:
                cells = np.load(self._spool)
                block = block if len(block) else np.zeros((len(cells), size), np.complex64)
                kept = np.arange(max(low, first_bin), min(high, first_bin + cells.shape[1]))
                block[:, kept - origin] += cells[:, kept - first_bin]
