# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from .._types import LARGEST_SAMPLE, Samples, Values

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
