# SPDX-License-Identifier: GPL-3.0-or-later
"""The input that everything is timed on, and the NumPy code that sets the pace to beat."""

from __future__ import annotations

import functools
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._loader import ula
from .._types import Samples, Values
from ..scenes import Emitter, Scene

LOOK = 10
BLOCK = 4096
#: Long enough for every algorithm to have reached its steady pace of updates.
WARM_UP = 1 << 17
#: A timing must span a whole cycle of updates, or it could miss the solve.
CYCLE = 1 << 15
LATENCY = 4096


def scene_for(elements: int) -> Scene:
    """Modulated and miscalibrated, so that every stage of `auto` has work to do."""
    jammers = [(-35, 30), (50, 20), (-60, 10)][: max(elements - 3, 1)]
    return Scene(
        ula(elements), LOOK, jammers, 15, "qpsk", pointing_error=2, gain_error_db=0.5, phase_error=4
    )


def echoing_scene_for(elements: int) -> Scene:
    """No one set of weights nulls these jammers, for their echoes and the receivers' ripple."""
    jammers = [
        Emitter(-35, 30, echoes=[(48, 2.5, -8), (-60, 7, -12)]),
        Emitter(50, 25, echoes=[(-15, 4.5, -8), (70, 11, -14)]),
    ]
    return replace(scene_for(elements), interferers=jammers, ripple=0.05)


def restless_scene_for(elements: int) -> Scene:
    """Two jammers blink, and a third moves to and fro."""
    jammers = [
        Emitter(-35, 30, pulses=(3000, 10_000)),
        Emitter(50, 20, pulses=(1500, 7000)),
        Emitter(-60, 20, motion=1e-4, swing=10),
    ]
    return replace(scene_for(elements), interferers=jammers)


@functools.lru_cache(1)
def samples_for(elements: int) -> Samples:
    """About 8 MB, or two blocks if that is more."""
    return scene_for(elements).draw(max((1 << 20) // elements // BLOCK, 2) * BLOCK).samples


class Baseline:
    """Block MVDR on BLAS: for each 4,096 snapshots, cherk, a Cholesky solve and cgemv."""

    def __init__(self, elements: int) -> None:
        from scipy.linalg import blas, lapack

        self._blas, self._lapack = blas, lapack
        self._steering = ula(elements).steering(LOOK).astype(np.complex64)

    def process(self, samples: Samples) -> Values:
        output = np.empty(len(samples), np.complex64)
        for start in range(0, len(samples), BLOCK):
            block = samples[start : start + BLOCK]
            direction = self._lapack.cposv(self._blas.cherk(1, block.T), self._steering)[1]
            weights = direction / np.vdot(self._steering, direction)
            np.matmul(block, weights.conj(), out=output[start : start + BLOCK])
        return output


class SubbandBaseline:
    """MVDR in each of 128 half-overlapped bins, with one batched solve in 32,768 snapshots."""

    BINS = 128
    HOP = BINS // 2

    def __init__(self, elements: int) -> None:
        from scipy import fft

        self._fft = fft
        self._steering = ula(elements).steering(LOOK).astype(np.complex64)[None, :, None]
        self._window = np.sin(np.pi * (np.arange(self.BINS) + 0.5) / self.BINS).astype(np.float32)
        # In the frames' own type and shape, the product is one flat loop.
        self._windows = np.outer(self._window, np.ones(elements)).astype(np.complex64)

    def process(self, samples: Samples) -> Values:
        """Takes whole hops. The first and the last come out faded."""
        output = np.zeros((len(samples) // self.HOP, self.HOP), np.complex64)
        for start in range(0, len(samples) - self.HOP, CYCLE):
            block = samples[start : start + CYCLE + self.HOP]
            frames = sliding_window_view(block, self.BINS, axis=0)[:: self.HOP].transpose(0, 2, 1)
            spectra = self._fft.fft(frames * self._windows, axis=1, overwrite_x=True)
            bins = spectra.transpose(1, 0, 2)  # (bins, frames, elements)
            direction = np.linalg.solve(bins.transpose(0, 2, 1) @ bins.conj(), self._steering)
            weights = direction / (self._steering.conj() * direction).sum(axis=1, keepdims=True)
            beam = (
                self._fft.ifft((bins @ weights.conj())[..., 0].T, overwrite_x=True) * self._window
            )
            rows = output[start // self.HOP :][: len(beam) + 1]
            rows[:-1] += beam[:, : self.HOP]
            rows[1:] += beam[:, self.HOP :]
        return output.ravel()
