# SPDX-License-Identifier: GPL-3.0-or-later
"""Stations in noise, made without the simulator."""

import numpy as np
from scipy.fft import fft, fftfreq, ifft


def noise(rng, *shape):
    return rng.normal(size=(*shape, 2)) @ [1, 1j] / np.sqrt(2)


def tuned(baseband, centre):
    length = len(baseband)
    signal = baseband * np.exp(2j * np.pi * round(centre * length) / length * np.arange(length))
    return signal / np.sqrt(np.mean(abs(signal) ** 2))


def hiss(rng, length, centre, width):
    return tuned(ifft(noise(rng, length) * (abs(fftfreq(length)) < width / 2)), centre)


def fm(rng, length, centre, width):
    sound = hiss(rng, length, 0, width / 4).real
    return tuned(np.exp(2j * np.pi * np.cumsum(sound - sound.mean()) * width / 4), centre)


def qpsk(rng, length, centre, step):
    pulses = np.zeros(length, complex)
    pulses[::step] = 1j ** rng.integers(4, size=length // step)
    shape = np.cos(np.pi / 2 * np.clip(2 * abs(fftfreq(length)) * step - 0.5, 0, 1))
    return tuned(ifft(fft(pulses) * shape), centre)


def heard(rng, signals, vectors):
    """With noise of unit power on each antenna."""
    samples = np.transpose(signals) @ np.array(vectors)
    return (samples + noise(rng, *samples.shape)).astype(np.complex64)


def fidelity(output, sent):
    """The SINR in dB, with one gain fitted."""
    fitted = sent * np.vdot(sent, output) / np.vdot(sent, sent)
    return 10 * np.log10(np.sum(abs(fitted) ** 2) / np.sum(abs(output - fitted) ** 2))
