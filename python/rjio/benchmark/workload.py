# SPDX-License-Identifier: GPL-3.0-or-later
"""The input that everything is timed on, and the NumPy code that sets the pace to beat."""

from __future__ import annotations

import functools

import numpy as np

from .._loader import ula
from .._types import Samples, Values
from ..scenes import Scene

LOOK = 10
BLOCK = 4096
#: Long enough for every algorithm to have reached its steady pace of updates.
WARM_UP = 1 << 17
#: A timing must span a whole cycle of updates, or it could miss the solve.
CYCLE = 1 << 15


def scene_for(elements: int) -> Scene:
    """Modulated and miscalibrated, so that every stage of `auto` has work to do."""
    jammers = [(-35, 30), (50, 20), (-60, 10)][: max(elements - 3, 1)]
    return Scene(
        ula(elements), LOOK, jammers, 15, "qpsk", pointing_error=2, gain_error_db=0.5, phase_error=4
    )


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
