# SPDX-License-Identifier: GPL-3.0-or-later
"""The captures of a SigMF recording: their samples, tunings, times and gaps."""

from __future__ import annotations

import functools
import math
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .extent import Extent
from .raw import check_type, interleaved
from .recording import Hints, Recording, in_sequence
from .sample_types import SampleType
from .segments import Segment

Fields = dict[str, Any]


def number_in(name: str, fields: Fields, key: str, default: int = 0, least: float = 0) -> Any:
    value = fields.get(key if ":" in key else f"core:{key}", default)
    if type(value) not in (int, float) or not least <= value < math.inf or value == -math.inf:
        bound = "" if least else " of at least 0"
        raise ValueError(f"{name}: {key} must be a number{bound}, not {value!r:.40}")
    return value


def read_captures(
    data: Extent, kind: SampleType, channels: int, metadata: Fields, name: str, hints: Hints
) -> tuple[Recording, list[Fields]]:
    """The samples end to end, and the captures that they came from."""
    header, number = metadata["global"], functools.partial(number_in, name)
    origin = int(number(header, "offset"))
    captures: list[Fields] = metadata.get("captures") or [{}]
    captures = sorted(captures, key=lambda capture: number(capture, "sample_start"))
    # Indices should count from core:offset, but some writers count from the file's start.
    counted_from = origin if number(captures[0], "sample_start") >= origin else 0
    starts = [int(number(capture, "sample_start")) - counted_from for capture in captures]
    pieces = split(
        data,
        [start * channels * kind.size for start in starts],
        [int(number(capture, "header_bytes")) for capture in captures],
    )
    check_type(
        max(pieces, key=lambda piece: piece.size), kind, "set core:datatype to SigMF's name for"
    )
    stated = [
        number(capture, "global_index") - start if "core:global_index" in capture else None
        for start, capture in zip(starts, captures, strict=True)
    ]
    kept = captures_to_use(captures, name, hints)
    # How far the receiver's count is ahead of the file's. It holds until a capture changes it.
    ahead = next((each for each in stated if each is not None), None)
    first_index = origin if ahead is None and "core:offset" in header else ahead
    if first_index is not None:
        first_index = int(first_index) + (starts[min(kept)] if min(kept) else 0)
    parts: list[Recording] = []
    gaps = frequency = 0
    for k, (capture, piece) in enumerate(zip(captures, pieces, strict=True)):
        lost, ahead = stated[k] not in (None, ahead), ahead if stated[k] is None else stated[k]
        frequency = number(capture, "frequency", least=-math.inf) or frequency
        if k not in kept:
            continue
        phase, time = (
            number(capture, "spatial:phase_offset", least=-math.inf),
            capture.get("core:datetime"),
        )
        counted = ahead is not None or len(kept) < len(captures)
        index = int(starts[k] + (origin if ahead is None else ahead)) if counted else None
        parts.append(
            replace(
                turned(piece, kind, channels, phase),
                tunings=((0, float(frequency)),) if frequency else (),
                marks=((0, "gap"),) if parts and (lost or k - 1 not in kept) else (),
                segments=(Segment(0, index, time if isinstance(time, str) else None),),
            )
        )
        gaps += lost
    if gaps:
        warnings.warn(f"core:global_index shows {gaps} gaps in {name}", stacklevel=2)
    joined = in_sequence(parts)
    marks = tuple(sorted({*joined.marks, *own_marks(metadata)}))
    return replace(joined, marks=marks, first_index=first_index), [
        captures[k] for k in sorted(kept)
    ]


def captures_to_use(captures: Sequence[Fields], name: str, hints: Hints) -> set[int]:
    """A calibration signal would pass for the strongest source, so it is read only if asked for."""
    marked = {k for k, capture in enumerate(captures) if capture.get("spatial:calibration")}
    if hints.variable == "calibration":
        if not marked:
            raise ValueError(f"{name} has no capture that is marked with spatial:calibration")
        return marked
    others = set(range(len(captures))) - marked
    if marked:
        warnings.warn(
            f"skipped {len(marked)} calibration captures in {name}: to read those, give "
            "--variable calibration"
            if others
            else f"{name} holds only a calibration signal",
            stacklevel=2,
        )
    return others or marked


def own_marks(metadata: Fields) -> list[tuple[int, str]]:
    """Those that our writer keeps as annotations."""
    if not str(metadata["global"].get("core:recorder")).startswith("gr-rjio"):
        return []
    return [
        (int(note["core:sample_start"]), note["core:label"])
        for note in metadata.get("annotations") or ()
        if note.get("core:label") in ("gap", "overdrive")
    ]


def split(data: Extent, starts: Sequence[int], headers: Sequence[int]) -> list[Extent]:
    """Each capture's samples. A start counts bytes of samples, and a header comes before each."""
    pieces = []
    for header, start, end in zip(headers, [0, *starts[1:]], [*starts[1:], math.inf], strict=True):
        data = data.after(header)
        pieces.append(data.after(0, int(min(end - start, data.size))))
        data = data.after(pieces[-1].size)
    return pieces


def turned(piece: Extent, kind: SampleType, channels: int, degrees: float) -> Recording:
    """With spatial:phase_offset taken out."""
    plain = interleaved(piece, kind, channels, zero=2.0 ** (8 * kind.part.itemsize - 1))
    if not degrees:
        return plain
    if kind.real:
        raise ValueError(f"{piece.path}: spatial:phase_offset is not supported on real samples")
    turn = np.complex64(np.exp(-1j * np.radians(degrees)))
    return replace(plain, fetch=lambda start, count: plain.fetch(start, count) * turn)
