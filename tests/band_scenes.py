"""Stations of noise, each in a band of its own."""

import numpy as np
from field_scenes import gaussian


def hiss(rng, length, centre=0.0, width=1.0):
    """Of unit power in each hertz of its band."""
    inside = abs(np.fft.fftfreq(length) - centre) <= width / 2
    return np.fft.ifft(np.fft.fft(gaussian(rng, length, 1)[:, 0]) * inside)


def air(array, *emitters, length=1 << 17, seed=0):
    """Each is (direction, dB over the noise in its band, centre, width[, start, stop])."""
    rng = np.random.default_rng(seed)
    x = gaussian(rng, length, len(array))
    for direction, level, centre, width, *time in emitters:
        on = slice(*time or [None])
        wave = array.steering(*np.atleast_1d(direction)) * 10 ** (level / 20)
        x[on] += np.outer(hiss(rng, length, centre, width)[on], wave)
    return x.astype(np.complex64)
