# SPDX-License-Identifier: GPL-3.0-or-later
"""How late one channel is against another, by cross-correlation."""

from __future__ import annotations

import numpy as np
from scipy import fft, optimize

from .._types import LARGEST_SAMPLE, Samples, Values

#: For each sample of lag: enough to part stations, and few enough that the lag shows.
SUBBANDS = 32
#: Half of what a true lag costs there, where it moves a Hann window by 1 / SUBBANDS of its length.
LEAST_GAIN = 0.003
#: In samples: short enough to part senders that take turns.
MOMENT = 256


class Correlation:
    """Of one channel with a reference, scaled so that a delayed copy peaks at 1."""

    def __init__(self, spectrum: Values, reference: Values, length: int) -> None:
        self._cross = spectrum * reference.conj()
        self._length = length
        self.lags = np.arange(-(length // 2), length // 2 + 1)
        self._values = fft.ifft(self._cross)
        self.strength = abs(self._values[self.lags])
        self._best = int(self.strength.argmax())
        self.peak = float(self.strength[self._best])
        self.at_zero = float(self.strength[length // 2])
        # Unrelated signals with these spectra correlate by about this much.
        self.chance = float(np.sqrt(np.mean(abs(self._cross) ** 2) / length))

    @property
    def lag(self) -> int:
        return int(self.lags[self._best])

    def at(self, lag: int) -> complex:
        return complex(self._values[lag])

    @property
    def is_shared(self) -> bool:
        """Chance is no guide for a tone, which correlates with any other tone at its frequency."""
        return self.peak > min(5 * self.chance, 0.5)

    @property
    def is_sharp(self) -> bool:
        """One narrow peak. A tone or a repeating signal fits many delays equally well."""
        high = np.flatnonzero(self.strength > 0.8 * self.peak)
        return bool(self.peak > 5 * self.chance and np.ptp(high) < self._length / 16)

    @property
    def shows_lag(self) -> bool:
        """Whether the peak beats lag 0 by more than chance would.

        A narrow signal has few independent samples, so its peak wanders.
        """
        return self.is_sharp and self.peak - self.at_zero > max(0.3 * self.peak, 4 * self.chance)

    def delay(self) -> float:
        """In samples: 0, or else a whole number, unless the data demand more."""
        if not self.is_sharp and self.at_zero > 0.9 * self.peak:
            return 0.0
        turns = 2j * np.pi * fft.fftfreq(len(self._cross))
        best = optimize.minimize_scalar(
            lambda delay: -abs(np.mean(self._cross * np.exp(turns * delay))),
            bounds=(self.lag - 1, self.lag + 1),
            method="bounded",
            options={"xatol": 1e-4},
        )
        # A likelihood ratio, over the 1 / chance^2 samples that are independent.
        doubt = 10 * self.chance**2 * max(1 - best.fun**2, 1e-3)
        for simpler, strength in ((0, self.at_zero), (self.lag, self.peak)):
            if best.fun**2 - strength**2 <= doubt:
                return float(simpler)
        return round(float(best.x), 4)


def is_true_lag(channel: Values, reference: Values, lag: int) -> bool:
    """Whether undoing the lag makes the two more alike in each part of the band, and of the time.

    Stations at different frequencies or times can cancel at lag 0 and add up beside it.
    Taken apart, each is most coherent at the true lag.
    """

    # Stations that mimic a lag are about 1 / lag apart. Each part needs a few samples, too.
    parts = min(SUBBANDS * abs(lag), len(channel) // 16)
    size = (len(channel) - abs(lag)) // parts * parts

    def likeness(shift: int) -> float:
        first, second = (
            fft.fft(values[start : start + size].reshape(-1, parts) * np.hanning(parts))
            for values, start in ((channel, max(shift, 0)), (reference, max(-shift, 0)))
        )
        scale = np.linalg.norm(first) * np.linalg.norm(second)
        return float(abs(np.sum(first * second.conj(), axis=0)).sum() / max(scale, 1e-300))

    def in_moments(shift: int) -> float:
        first, second = (
            values[start : start + size - size % MOMENT].reshape(-1, MOMENT)
            for values, start in ((channel, max(shift, 0)), (reference, max(-shift, 0)))
        )
        return float(abs(np.sum(first * second.conj(), axis=1)).sum())

    return in_moments(lag) >= in_moments(0) and likeness(lag) > (1 + LEAST_GAIN) * likeness(0)


def valid(samples: Samples) -> Samples:
    return np.where(abs(samples) < LARGEST_SAMPLE, samples, 0).astype(complex)


def cleaned(samples: Samples) -> Samples:
    """Without invalid values, and without the DC offset, which would correlate at every lag."""
    finite = valid(samples)
    return finite - finite.mean(axis=0)


def correlations(samples: Samples, reference: int = 0) -> list[Correlation]:
    """Takes cleaned samples."""
    size = fft.next_fast_len(len(samples) * 3 // 2 + 1)
    spectra = fft.fft(
        samples.T / np.maximum(np.linalg.norm(samples, axis=0), 1e-300)[:, None], size
    )
    return [Correlation(spectrum, spectra[reference], len(samples)) for spectrum in spectra]
