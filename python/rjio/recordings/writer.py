# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes a beamformer's output as .npy, .cf32, SigMF or WAV."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO

import numpy as np

from .._files import PathLike, replacing
from .._types import Samples
from . import sound
from .analytic import RealOutput
from .recording import Recording
from .segments import decimated
from .sigmf_output import add_bearings, from_boresight, sigmf_metadata

SUFFIXES = (".npy", ".cf32", ".sigmf-data", ".sigmf-meta", ".wav")
Append = Callable[[Samples], object]


@contextmanager
def open_output(
    path: PathLike,
    source: Recording,
    beams: int = 1,
    description: str = "",
    keep: Sequence[PathLike] = (),
    *,
    decimate: int = 1,
    centre: float = 0.0,
    azimuths: Sequence[float] = (),
    elevation: float | Sequence[float | None] | None = None,
    heading: float | None = None,
    convention: str = "rjio",
) -> Iterator[Callable[[Samples], None]]:
    """Gives a function that appends (snapshots, beams) samples to a file like `source`.

    It appears only once it is whole, and never replaces a file of the source or one in `keep`.
    A .wav file is real sound, at the source's own rate and length, if the source was; otherwise it
    holds I and Q for each beam.

    decimate: the output has every Nth sample from the first, so ceil(length / N) of them.
    centre: the output's centre frequency, in Hz from the source's.
    azimuths, elevation: each beam's direction in degrees, for SigMF.
    heading: the array's, if the azimuths are compass bearings.
    convention: the software whose angles the azimuths follow, as for ula().
    """
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise ValueError(f"the output {path} must end in .npy, .cf32, .sigmf-data or .wav")
    if suffix == ".wav" and not source.sample_rate:
        raise ValueError(f"a WAV file needs a rate, and {source.name} has none: give --sample-rate")
    if suffix == ".wav" and source.real and (decimate != 1 or centre):
        raise ValueError("sound is written at its own rate: leave out --decimate, or write SigMF")
    output = replace(
        source,
        length=-(-source.length // decimate),
        sample_rate=source.sample_rate and source.sample_rate / decimate,
        tunings=tuple((-(-first // decimate), hertz + centre) for first, hertz in source.tunings),
        marks=tuple((-(-first // decimate), name) for first, name in source.marks),
        segments=decimated(source.segments, decimate, source.sample_rate),
    )
    inputs = (*source.paths, *keep)
    written = 0
    with ExitStack() as stack:
        if suffix.startswith(".sigmf"):
            metadata = sigmf_metadata(output, beams, description)
            if len(azimuths):
                bearings = [from_boresight(each, heading, convention) for each in azimuths]
                add_bearings(metadata, output.length, bearings, elevation, heading)
            # Entered first, so renamed last: the metadata never describe data that are not there.
            meta = stack.enter_context(replacing(path.with_suffix(".sigmf-meta"), inputs))
            meta.write(json.dumps(metadata, indent=2).encode())
            meta.flush()
            path = path if suffix == ".sigmf-data" else path.with_suffix(".sigmf-data")
        file = stack.enter_context(replacing(path, inputs))
        if suffix == ".npy":
            shape = (output.length, beams) if beams > 1 else (output.length,)
            np.lib.format.write_array_header_1_0(
                file, {"descr": "<c8", "fortran_order": False, "shape": shape}
            )
        write: Append = lambda samples: file.write(samples.data)  # noqa: E731
        if suffix == ".wav":
            write = stack.enter_context(wav_output(file, output, beams))

        def append(samples: Samples) -> None:
            nonlocal written
            write(np.ascontiguousarray(samples, "<c8").reshape(len(samples), beams))
            written += len(samples)

        yield append
        if written != output.length:
            raise ValueError(
                f"{written} of {output.length} samples were made, so {path} was not written"
            )


@contextmanager
def wav_output(file: IO[bytes], output: Recording, beams: int) -> Iterator[Append]:
    rate = output.sample_rate or 0
    if output.real:
        with sound.writing(file, beams, output.real_length, 2 * rate) as write:
            real = RealOutput(write, beams, output.real_length)
            yield real.append
            real.finish()
    else:
        with sound.writing(file, 2 * beams, output.length, rate) as write:
            yield lambda samples: write(samples.view(np.float32))
