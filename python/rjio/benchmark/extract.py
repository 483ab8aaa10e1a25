# SPDX-License-Identifier: GPL-3.0-or-later
"""`extract` against `beamform` for each station: python3 -m gnuradio.rjio.benchmark.extract.

Both run in this process, so the time to start twenty programs is not counted.
"""

from __future__ import annotations

import contextlib
import io
import json
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from scipy import fft

from .._loader import uca
from ..cli import dispatch
from .scan import seconds_of

RATE, WIDTH, STATIONS, LENGTH = 2.4e6, 10e3, 20, 1 << 22
CENTRES = np.linspace(-1.05e6, 1.05e6, STATIONS)
AZIMUTHS = np.arange(STATIONS) * 137 % 360


def write_band(path: Path, length: int) -> None:
    """Narrow stations, each 25 dB over the noise, on a circle of five."""
    rng, array = np.random.default_rng(0), uca(5, 0.35)
    spectra = rng.standard_normal((length, 2 * len(array)), np.float32).view(np.complex64)
    width = round(WIDTH / RATE * length)
    for centre, azimuth in zip(CENTRES, AZIMUTHS, strict=True):
        bins = round(centre / RATE * length) + np.arange(width) - width // 2
        spectra[bins] += 18 * rng.normal(size=(width, 1, 2)) @ [1, 1j] * array.steering(azimuth)
    np.save(path, fft.ifft(spectra, axis=0, norm="ortho"))


def printed(*arguments: object) -> str:
    with contextlib.redirect_stdout(io.StringIO()) as text:
        dispatch([*map(str, arguments), "--array", "uca:5:0.35", "--sample-rate", str(RATE)])
    return text.getvalue()


def compare(length: int = LENGTH) -> tuple[int, float, float]:
    """How many files `extract` made, its processor seconds, and those of every `beamform`."""
    with tempfile.TemporaryDirectory() as name:
        folder, answers = Path(name), []
        write_band(capture := folder / "band.npy", length)
        extract = partial(printed, "extract", capture, "-o", folder / "all", "--json")
        extract()  # for its imports
        ours = seconds_of(lambda: answers.append(json.loads(extract())))[1]
        theirs = 0.0
        for centre, azimuth in zip(CENTRES, AZIMUTHS, strict=True):
            band = f"--band={centre - 0.6 * WIDTH}:{centre + 0.6 * WIDTH}"
            options = band, "--look", azimuth, "--decimate", 128, "-o", folder / "one.sigmf-data"
            theirs += seconds_of(partial(printed, "beamform", capture, *options))[1]
    return len(answers[0]["signals"]), ours, theirs


def main() -> None:
    found, ours, theirs = compare()
    print(f"{STATIONS} stations of {WIDTH / 1e3:g} kHz in {LENGTH} snapshots of 5 channels")
    print(
        f"extract: {found} files in {ours:.2f} s of processor time, {LENGTH / ours / 1e6:.1f} MS/s"
    )
    print(f"beamform, {STATIONS} times: {theirs:.2f} s")
    print(f"extract costs {STATIONS * ours / theirs:.1f} runs of beamform")


if __name__ == "__main__":
    main()
