# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns one station into sound."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ._channel import Channel
from ._types import LARGEST_SAMPLE, Values

AUDIO_RATE = 48_000
#: In dB of signal over noise. Speech is hardly intelligible under it.
SQUELCH_DB = 4.0
#: The squelch and the gain are decided so many times a second.
FRAMES_A_SECOND = 25
DEEMPHASIS_SECONDS = 75e-6
#: Full modulation comes out at this share of full scale.
LEVEL = 0.7


class Mode(NamedTuple):
    """In hertz, but for the last two."""

    usual_band: tuple[float, float]
    sound: tuple[float, float]
    deviation: float
    #: The detector runs at this multiple of AUDIO_RATE.
    oversampling: int
    #: Frames for which the squelch stays open. A sideband has no carrier to bridge its pauses.
    hang: int


MODES = {
    "fm": Mode((-100e3, 100e3), (30, 15e3), 75e3, 7, 1),
    "nfm": Mode((-8e3, 8e3), (200, 3600), 5e3, 1, 1),
    "am": Mode((-5e3, 5e3), (100, 5e3), 0, 1, 4),
    "usb": Mode((0, 3e3), (100, 6e3), 0, 1, 20),
    "lsb": Mode((-3e3, 0), (100, 6e3), 0, 1, 20),
}


class Resampler:
    """SciPy's polyphase filter on a stream. Output n is at the time of input n / ratio."""

    REACH = 16

    def __init__(self, ratio: float) -> None:
        from scipy.signal import firwin  # takes long to import

        self._up, self._down = Fraction(ratio).limit_denominator(2000).as_integer_ratio()
        slower = max(self._up, self._down)
        # A whole number of outputs, so that the filter's delay can be dropped.
        self._delay = -(-self.REACH * slower // self._down)
        count = 2 * self._delay * self._down + 1
        self._taps = self._up * firwin(count, min(1 / slower, 0.999), window=("kaiser", 7))
        self._held, self._made = np.zeros(0), self._delay

    def process(self, samples: Values) -> Values:
        from scipy.signal import upfirdn

        held = np.concatenate([self._held, samples])
        ready = -(-len(held) * self._up // self._down)
        if ready <= self._made:
            self._held = held
            return held[:0]
        output = upfirdn(self._taps, held, self._up, self._down)[self._made : ready]
        periods = max((ready * self._down - len(self._taps)) // (self._up * self._down), 0)
        self._held, self._made = held[periods * self._down :], ready - periods * self._up
        return output


class Demodulator:
    """A stream of complex samples in, and mono sound at AUDIO_RATE out, within -1 and 1.

    mode: one of MODES.
    band: (low, high) in hertz from the centre; by default the mode's usual one about the centre.
        For usb the carrier is at its lower edge, and for lsb at its upper one.
    squelch: the least SNR in dB that is heard, or None to hear the noise too. It may be changed.

    >>> sound = Demodulator("nfm", 2.4e6, (94e3, 106e3)).process(clean)
    """

    def __init__(
        self,
        mode: str,
        sample_rate: float,
        band: tuple[float, float] | None = None,
        squelch: float | None = SQUELCH_DB,
    ) -> None:
        from scipy import signal

        if mode not in MODES:
            raise ValueError(f"the audio mode must be one of {', '.join(MODES)}, not {mode!r}")
        if not 1e3 <= sample_rate < math.inf:
            raise ValueError(f"sound needs a sample rate of at least 1 kHz, not {sample_rate!r}")
        self.mode, self.squelch = mode, squelch
        #: Whether the squelch let the latest sound through.
        self.open = False
        self._kind = kind = MODES[mode]
        self._input_rate, self._rate = sample_rate, AUDIO_RATE * kind.oversampling
        low, high = band or np.clip(kind.usual_band, -sample_rate / 2, sample_rate / 2)
        if not low < high:
            raise ValueError(f"band must be (low, high) with the lower first, not {band!r}")
        self._side = {"usb": 1, "lsb": -1}.get(mode, 0)
        self._width = width = min(high - low, (0.4 if self._side else 0.8) * self._rate)
        centre = {1: low + width / 2, -1: high - width / 2, 0: (low + high) / 2}[self._side]
        step = max(int(sample_rate / width / 1.5), 1)
        edges = (np.array([-0.5, 0.5]) * width + centre) / sample_rate
        self._channel = Channel(edges[0], edges[1], step)
        self._to_detector = Resampler(self._rate * step / sample_rate)
        self._to_sound = Resampler(1 / kind.oversampling) if kind.oversampling > 1 else None

        sections = [
            signal.butter(2, kind.sound[0], "highpass", fs=self._rate, output="sos"),
            signal.ellip(8, 0.1, 60, kind.sound[1], fs=self._rate, output="sos"),
        ]
        if kind.deviation:
            pole = math.exp(-1 / (DEEMPHASIS_SECONDS * self._rate))
            sections.append([[1 - pole, 0, 0, 1, -pole, 0]])
        self._sections = np.concatenate(sections)
        self._state = np.zeros((len(self._sections), 2))
        self._held = np.zeros(0, complex)
        self._last, self._turns, self._level, self._gain = 0j, 0.0, 0.0, 0.0
        self._floor, self._hang, self._taken, self._given = math.inf, 0, 0, 0

    def process(self, samples: Values) -> Values:
        """The sound that these samples complete, as float32. It lags by some 50 ms."""
        samples = np.asarray(samples, np.complex64).reshape(-1, 1)
        self._taken += len(samples)
        tuned = self._channel.push(np.where(abs(samples) < LARGEST_SAMPLE, samples, 0))[:, 0]
        held = np.concatenate([self._held, self._to_detector.process(tuned)])
        size = self._rate // FRAMES_A_SECOND
        frames, self._held = np.split(held, [len(held) // size * size])
        sound = np.concatenate([np.zeros(0), *map(self._hear, frames.reshape(-1, size))])
        sound = self._to_sound.process(sound) if self._to_sound else sound
        self._given += len(sound)
        return sound.clip(-1, 1).astype(np.float32)

    def finish(self) -> Values:
        """The rest, which makes the sound as long as the input was."""
        owed = round(self._taken * AUDIO_RATE / self._input_rate) - self._given
        rest = np.zeros(0, np.float32)
        while len(rest) < owed:
            rest = np.append(rest, self.process(np.zeros(int(self._input_rate / FRAMES_A_SECOND))))
        return rest[: max(owed, 0)]

    def _hear(self, frame: Values) -> Values:
        from scipy.signal import sosfilt

        envelope, size = abs(frame), len(frame)
        if self._kind.deviation:
            turned = np.angle(frame * np.append(self._last, frame[:-1]).conj())
            sound, self._level = turned * self._rate / (2 * np.pi), self._kind.deviation
            self._last = frame[-1]
        elif self._side:
            turns = self._turns + self._side * self._width / 2 / self._rate * np.arange(size + 1)
            sound, self._turns = (frame * np.exp(2j * np.pi * turns[:-1])).real, turns[-1] % 1
            self._level = max(envelope.max(), 0.97 * self._level)
        else:
            sound, self._level = envelope, max(envelope.mean(), 0.8 * self._level)
        sound, self._state = sosfilt(self._sections, sound, zi=self._state)

        heard = self.squelch is None or self._snr(frame) > 10 ** (self.squelch / 10)
        self._hang = self._kind.hang if heard else self._hang - 1
        self.open = self._hang > 0
        gain = LEVEL / self._level if self.open and self._level else 0.0
        ramp = np.minimum(np.arange(size) / (size / 8), 1)  # a step would click
        gains, self._gain = self._gain + (gain - self._gain) * ramp, gain
        return sound * gains

    def _snr(self, frame: Values) -> float:
        """Noise has a flat spectrum, a steady level and a Rayleigh envelope; stations do not."""
        power = abs(frame) ** 2
        if not (mean := power.mean()):
            return 0.0
        if self._kind.deviation:
            share = math.sqrt(max(2 - np.mean((power / mean) ** 2), 0))
            return share / max(1 - share, 1e-9)
        spectrum = abs(np.fft.fft(frame * np.hanning(len(frame)))) ** 2
        spectrum = spectrum[abs(np.fft.fftfreq(len(frame), 1 / self._rate)) <= self._width / 2]
        self._floor = min(1.02 * self._floor, 1.3 * mean)
        # The lower quartile of an exponential distribution is log(4 / 3) of its mean.
        unevenness = spectrum.mean() * math.log(4 / 3) / (np.quantile(spectrum, 0.25) or math.inf)
        return float(max(unevenness, mean / self._floor) - 1)
