# SPDX-License-Identifier: GPL-3.0-or-later
"""A stream as half-overlapping transforms, and back.

Frame n is centred on snapshot n * bins / 2, and bin k lies at k / bins - 1/2 cycles a sample.
"""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from .._types import Samples, Values


def window(bins: int) -> Values:
    """Its square overlaps to 1, and it leaks little. The signs put the lowest frequency first."""
    shape = np.sin(np.pi / 2 * np.sin(np.pi * np.arange(bins) / bins) ** 2)
    return (shape * (-1) ** np.arange(bins)).astype(np.float32)


def analyse(samples: Samples, bins: int) -> Values:
    """(frames, bins, elements), of a whole number of half frames."""
    frames = sliding_window_view(samples, bins, 0)[:: bins // 2].transpose(0, 2, 1)
    weights = np.repeat(window(bins)[:, None], 2 * samples.shape[1], 1)
    shaped = (frames.view(np.float32) * weights).view(np.complex64)
    return fft.fft(shaped, axis=1, norm="forward", overwrite_x=True)


def synthesise(cells: Values, first_frame: int, centre: int) -> Values:
    """Each frame's two halves, from an even number of bins about `centre`, which moves to 0 Hz.

    `centre` counts from the middle bin. The fewer the bins, the lower the rate.
    """
    frames = fft.ifft(cells, norm="forward") * window(cells.shape[1])
    frames[centre * (first_frame + 1 + np.arange(len(cells))) % 2 == 1] *= -1
    return frames.reshape(len(cells), 2, -1)


def overlapped(halves: Values) -> Values:
    """The stream from the first frame's centre to the last one's."""
    return (halves[1:, 0] + halves[:-1, 1]).ravel()
