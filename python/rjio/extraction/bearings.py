# SPDX-License-Identifier: GPL-3.0-or-later
"""What an array, if there is one, says of responses that were found without it."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._loader import Array
from .._types import Values
from ..doa.finder import Finder

#: The array's errors count as noise, this far under the signals.
MISMATCH = 1e-3


class Compass:
    """Frequencies are in cycles a sample."""

    def __init__(self, array: Array, sample_rate: float | None, elevation: float | None) -> None:
        self._finder = Finder(array, sample_rate, elevation)

    def _waves(
        self, covariance: Values, frequency: float, count: int
    ) -> tuple[Values, float, tuple[int, ...]]:
        powers, scale = covariance.diagonal().real, float(self._finder.scale(frequency))
        live = tuple(np.flatnonzero(powers).tolist())
        if len(live) <= count:
            return np.zeros(0), scale, live
        loaded = covariance / powers.mean() + MISMATCH * np.eye(len(powers))
        found = self._finder.waves(
            loaded[None], np.array([1e4]), np.array([scale]), live, "music", count, True
        )
        return found, scale, live

    def plane_waves(self, mixed: Values, frequency: float) -> Values | None:
        """As many as there are columns, if they can be told."""
        whole = np.linalg.qr(mixed)[0] * mixed.any(axis=1)[:, None]
        waves, scale, _ = self._waves(whole @ whole.conj().T, frequency, mixed.shape[1])
        if len(waves) != mixed.shape[1]:
            return None
        return self._finder.tuned(scale).steering(waves["azimuth"], waves["elevation"]).T

    def place(self, covariance: Values, frequency: float) -> dict[str, Any]:
        """The fields of a Signal that give its direction; none if there is no telling."""
        waves, scale, live = self._waves(covariance, frequency, 1)
        if not len(waves):
            return {}
        wave = waves[0]
        (azimuth, elevation), *others = self._finder.candidates(
            wave["azimuth"], wave["elevation"], wave["doubt"], scale, live
        )
        fit = 1 - float(wave["misfit"])
        return {
            "azimuth": azimuth,
            "elevation": elevation,
            "model_fit": fit,
            "alternatives": others,
        }
