# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes a beamformer's output as .npy, .cf32 or SigMF."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from .. import __version__
from .._files import PathLike, replacing
from .._types import Samples
from .recording import Recording

SUFFIXES = (".npy", ".cf32", ".sigmf-data", ".sigmf-meta")


@contextmanager
def open_output(
    path: PathLike,
    source: Recording,
    beams: int = 1,
    description: str = "",
    keep: Sequence[PathLike] = (),
) -> Iterator[Callable[[Samples], None]]:
    """Gives a function that appends samples. The output has the length and metadata of `source`.

    It appears only once it is whole, and never replaces a file of the source or one in `keep`.
    """
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise ValueError(f"the output {path} must end in .npy, .cf32 or .sigmf-data")
    inputs = (*source.paths, *keep)
    written = 0
    with ExitStack() as stack:
        if suffix.startswith(".sigmf"):
            # Entered first, so renamed last: the metadata never describe data that are not there.
            meta = stack.enter_context(replacing(path.with_suffix(".sigmf-meta"), inputs))
            meta.write(json.dumps(sigmf_metadata(source, beams, description), indent=2).encode())
            meta.flush()
            path = path if suffix == ".sigmf-data" else path.with_suffix(".sigmf-data")
        file = stack.enter_context(replacing(path, inputs))
        if suffix == ".npy":
            shape = (source.length, beams) if beams > 1 else (source.length,)
            np.lib.format.write_array_header_1_0(
                file, {"descr": "<c8", "fortran_order": False, "shape": shape}
            )

        def append(samples: Samples) -> None:
            nonlocal written
            file.write(np.ascontiguousarray(samples, "<c8").data)
            written += len(samples)

        yield append
        if written != source.length:
            raise ValueError(
                f"{written} of {source.length} samples were made, so {path} was not written"
            )


def sigmf_metadata(source: Recording, beams: int, description: str) -> dict[str, object]:
    header: dict[str, object] = {
        "core:datatype": "cf32_le",
        "core:version": "1.0.0",
        "core:num_channels": beams,
        "core:recorder": f"gr-rjio {__version__}",
        "core:description": description,
    }
    if source.sample_rate is not None:
        header["core:sample_rate"] = source.sample_rate
    captures = [
        {"core:sample_start": first, "core:frequency": hertz} for first, hertz in source.tunings
    ]
    if not captures or captures[0]["core:sample_start"] > 0:
        captures.insert(0, {"core:sample_start": 0})
    return {"global": header, "captures": captures, "annotations": []}
