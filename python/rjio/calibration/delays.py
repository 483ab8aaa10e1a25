# SPDX-License-Identifier: GPL-3.0-or-later
"""How late one channel is against another, by cross-correlation."""

from __future__ import annotations

import numpy as np
from scipy import fft, optimize

from .._types import LARGEST_SAMPLE, Samples, Values


class Correlation:
    """Of one channel with a reference, scaled so that a delayed copy peaks at 1."""

    def __init__(self, spectrum: Values, reference: Values, length: int) -> None:
        self._cross = spectrum * reference.conj()
        self._length = length
        self.lags = np.arange(-(length // 2), length // 2 + 1)
        self.strength = abs(fft.ifft(self._cross)[self.lags])
        self._best = int(self.strength.argmax())
        self.peak = float(self.strength[self._best])
        self.at_zero = float(self.strength[length // 2])
        # Unrelated signals with these spectra correlate by about this much.
        self.chance = float(np.sqrt(np.mean(abs(self._cross) ** 2) / length))

    @property
    def lag(self) -> int:
        return int(self.lags[self._best])

    @property
    def is_sharp(self) -> bool:
        """One narrow peak. A tone or a repeating signal fits many delays equally well."""
        high = np.flatnonzero(self.strength > 0.8 * self.peak)
        return bool(self.peak > 5 * self.chance and np.ptp(high) < self._length / 16)

    def delay(self) -> float:
        """In samples, with a fraction only if the data demand one."""
        if not self.is_sharp and self.at_zero > 0.9 * self.peak:
            return 0.0
        turns = 2j * np.pi * fft.fftfreq(len(self._cross))
        best = optimize.minimize_scalar(
            lambda delay: -abs(np.mean(self._cross * np.exp(turns * delay))),
            bounds=(self.lag - 1, self.lag + 1),
            method="bounded",
            options={"xatol": 1e-4},
        )
        gain = best.fun**2 - self.peak**2
        significant = self._length * gain > 10 * max(1 - best.fun**2, 1e-3)
        return round(float(best.x), 4) if significant else float(self.lag)


def cleaned(samples: Samples) -> Samples:
    """Without invalid values, and without the DC offset, which would correlate at every lag."""
    finite = np.where(abs(samples) < LARGEST_SAMPLE, samples, 0).astype(complex)
    return finite - finite.mean(axis=0)


def correlations(samples: Samples, reference: int = 0) -> list[Correlation]:
    """Takes cleaned samples."""
    size = fft.next_fast_len(len(samples) * 3 // 2 + 1)
    spectra = fft.fft(
        samples.T / np.maximum(np.linalg.norm(samples, axis=0), 1e-300)[:, None], size
    )
    return [Correlation(spectrum, spectra[reference], len(samples)) for spectrum in spectra]
