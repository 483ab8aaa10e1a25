# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from .._types import LARGEST_SAMPLE, Samples, Values
from ..recordings import Recording

#: Transforms are fastest in runs of about this many cells, which fit the cache.
RUN = 1 << 18
#: Runs that are kept ready, so that the transforms go on while a block's tiles are searched.
AHEAD = 4
#: The frames over which a receiver's offset is taken to be constant.
OFFSET_MEMORY = 256


def screened(samples: Samples) -> Samples:
    """With zeros for each snapshot that holds an invalid sample."""
    parts = samples.view(np.float32)
    if not parts.size or (parts.max() < LARGEST_SAMPLE and parts.min() > -LARGEST_SAMPLE):
        return samples
    return np.where((abs(parts) < LARGEST_SAMPLE).all(axis=1, keepdims=True), samples, 0)


class Spectrogram:
    """Half-overlapping Hann transforms of a stream, without the receiver's DC offset.

    Bin k is at k / bins - 1/2 cycles a sample. White noise has its own power in every bin.
    """

    def __init__(self, elements: int, bins: int) -> None:
        self.bins, self.hop = bins, bins // 2
        window = np.sin(np.pi * np.arange(bins) / bins) ** 2
        # Alternating signs put the lowest frequency first.
        window *= (-1) ** np.arange(bins) / np.linalg.norm(window)
        self._window = np.repeat(window, 2).astype(np.float32)  # for I and Q alike
        self._held = np.zeros((elements, 0), np.complex64)
        self._offset = np.zeros((elements, 1, 3), np.complex64)
        self._frames = 0

    def add(self, samples: Samples) -> Values:
        """The frames that these snapshots complete, as (elements, frames, bins)."""
        samples = screened(np.ascontiguousarray(samples, np.complex64))
        elements, held = self._held.shape
        stream = np.empty((elements, held + len(samples)), np.complex64)
        stream[:, :held], stream[:, held:] = self._held, samples.T
        frames = max(stream.shape[1] // self.hop - 1, 0)
        self._held = stream[:, frames * self.hop :]
        if not frames:
            return np.zeros((elements, 0, self.bins), np.complex64)
        parts = sliding_window_view(stream.view(np.float32), 2 * self.bins, 1)[:, :: self.bins]
        spectra = fft.fft((parts * self._window).view(np.complex64), overwrite_x=True)

        # The window keeps a constant to three bins, and keeps far signals out of their mean.
        centre = spectra[..., self.hop - 1 : self.hop + 2]
        self._frames = min(self._frames, OFFSET_MEMORY) + frames
        self._offset += (centre.mean(axis=1, keepdims=True) - self._offset) * frames / self._frames
        centre -= self._offset
        return spectra


def runs_of(recording: Recording, bins: int, edges: Sequence[int]) -> Iterator[Values]:
    """The frames from the first edge (0) to the last, in runs that cross none of them.

    A second thread reads and transforms the next run while the caller works on this one.
    """
    spectrogram, hop = Spectrogram(recording.channels, bins), bins // 2
    size = max(RUN // (recording.channels * bins), 1)
    starts = [start for first, last in pairwise(edges) for start in range(first, last, size)]

    def transform(first: int, last: int) -> Values:
        return spectrogram.add(recording.read((first + 1) * hop, (last - first) * hop))

    spectrogram.add(recording.read(0, hop))
    with ThreadPoolExecutor(1) as worker:
        pending = []
        for first, last in pairwise([*starts, edges[-1]]):
            pending.append(worker.submit(transform, first, last))
            if len(pending) > AHEAD:
                yield pending.pop(0).result()
        yield from (run.result() for run in pending)


def leakage_of(spectrum: Values) -> Values:
    """The power that the window spills into each bin from those three or more away."""
    bins = len(spectrum)
    apart = np.minimum(np.arange(bins), bins - np.arange(bins))
    # The envelope of Hann's sidelobes, over the rounding errors of a transform.
    sidelobes = 1 / (np.pi * np.maximum(apart, 2) * (np.maximum(apart, 2) ** 2 - 1.0)) ** 2 + 1e-14
    return np.convolve(np.tile(spectrum, 2)[1:], sidelobes * (apart > 2), "valid")
