# SPDX-License-Identifier: GPL-3.0-or-later
"""The rate and the memory of a scan: python3 -m gnuradio.rjio.benchmark.scan."""

from __future__ import annotations

import resource
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import fft

from .._loader import Array, uca, ula
from ..doa.sightings import MOST_BINS
from ..recordings import Recording
from ..scanning import scan

PERIOD = 1 << 18
STATIONS = 10


def busy_band(array: Array, length: int) -> Recording:
    """Stations 25 dB over the noise, each in a twentieth of the band, repeated to any length."""
    rng = np.random.default_rng(0)
    spectra = rng.normal(size=(PERIOD, len(array), 2)) @ [1, 1j]
    width = PERIOD // (2 * STATIONS)
    for k, azimuth in enumerate(np.linspace(-60, 60, STATIONS)):
        signal = 18 * rng.normal(size=(width, 1, 2)) @ [1, 1j]
        spectra[2 * k * width + width // 2 :][:width] += signal * array.steering(azimuth)
    twice = np.tile(fft.ifft(spectra, axis=0, norm="ortho").astype(np.complex64), (2, 1))
    return Recording(len(array), length, lambda start, count: twice[start % PERIOD :][:count])


def transform(recording: Recording) -> None:
    """The half-overlapping transforms alone, which any scan must take."""
    frames = recording.read(0, 16 * MOST_BINS).reshape(-1, MOST_BINS)
    for _ in range(2 * recording.length // (16 * MOST_BINS)):
        fft.fft(frames)


def seconds_of(work: Callable[[], object]) -> tuple[float, float]:
    """On the clock, and of processor time."""
    wall, processor = time.perf_counter(), time.process_time()
    work()
    return time.perf_counter() - wall, time.process_time() - processor


def main() -> None:
    print("array  snapshots  MS/s  MS/s of processor time  times the transforms  peak MB")
    for name, array in (("ula:5", ula(5)), ("uca:5", uca(5, 0.35))):
        for length in (1 << 22, 1 << 25):
            recording = busy_band(array, length)
            wall, processor = seconds_of(partial(scan, recording, array, 2.4e6))
            ratio = processor / seconds_of(partial(transform, recording))[1]
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
            print(
                f"{name}  {length:9d}  {length / wall / 1e6:4.1f}  "
                f"{length / processor / 1e6:22.1f}  {ratio:20.1f}  {peak:7.0f}"
            )


if __name__ == "__main__":
    main()
