# SPDX-License-Identifier: GPL-3.0-or-later
"""Between real samples at a rate R, and complex ones at R / 2 that cover 0 Hz to R / 2.

Moved down by R / 4, the analytic signal's I is every even sample with an alternating sign, and its
Q is the odd ones likewise, half a step later. So one half-sample delay converts either way.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._types import LARGEST_SAMPLE, Samples, Values
from .recording import Recording
from .segments import decimated

#: Complex samples either way. Images are 70 dB down beyond 0.12% of R from either edge.
REACH = 512
_LAGS = np.arange(-REACH, REACH) + 0.5
HALFWAY = np.sinc(_LAGS) * np.kaiser(2 * REACH, 7)


def halfway(values: Values) -> Values:
    """Row k lies between rows k + REACH - 1 and k + REACH of the input."""
    from scipy.signal import oaconvolve  # takes long to import

    # A transform would spread one invalid sample over a whole block.
    valid = np.where(abs(values) < LARGEST_SAMPLE, values, 0).astype(float)
    return oaconvolve(valid, HALFWAY[:, None], "valid", axes=0)


def signs(first: int, count: int) -> Values:
    return (1 - 2 * (np.arange(first, first + count) % 2)).astype(np.float32)[:, None]


def made_analytic(real: Recording) -> Recording:
    """From a recording whose fetch() gives real numbers."""

    def fetch(start: int, count: int) -> Samples:
        first, size = start - REACH, count + 2 * REACH
        low, high = max(2 * first, 0), min(2 * (first + size), real.length)
        padded = np.zeros((2 * size, real.channels), np.float32)
        padded[low - 2 * first : high - 2 * first] = real.fetch(low, high - low).real
        sign = signs(first, size)
        in_phase, quadrature = padded[0::2] * sign, -padded[1::2] * sign
        return in_phase[REACH:-REACH] + 1j * halfway(quadrature[:-1])

    analytic = replace(
        real,
        length=(real.length + 1) // 2,
        fetch=fetch,
        real_length=real.length,
        tunings=(),
        marks=tuple((first // 2, name) for first, name in real.marks),
        segments=decimated(real.segments, 2, real.sample_rate),
        first_index=real.first_index and real.first_index // 2,
        form=f"{real.form}, real",
    )
    return analytic.at_rate(real.sample_rate)


class RealOutput:
    """The inverse, on a stream: append() complex samples, then finish()."""

    def __init__(self, write: Callable[[Values], object], channels: int, length: int) -> None:
        self._write, self._remaining = write, length
        self._held: Samples = np.zeros((REACH - 1, channels), np.complex64)
        self._position = 0

    def append(self, samples: Samples) -> None:
        self._held = np.concatenate([self._held, samples.reshape(len(samples), -1)])
        count = len(self._held) - 2 * REACH + 1
        if count <= 0:
            return
        sign = signs(self._position, count)
        even, odd = self._held.real[REACH - 1 : -REACH] * sign, -halfway(self._held.imag) * sign
        real = np.stack([even, odd], axis=1).reshape(2 * count, -1)[: self._remaining]
        self._write(real)
        self._remaining -= len(real)
        self._held, self._position = self._held[count:], self._position + count

    def finish(self) -> None:
        self.append(np.zeros((REACH, self._held.shape[1]), np.complex64))
