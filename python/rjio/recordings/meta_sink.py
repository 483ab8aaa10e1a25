# SPDX-License-Identifier: GPL-3.0-or-later
"""GNU Radio's File Meta Sink, with its headers between the samples or in a .hdr file beside."""

from __future__ import annotations

import math
import re
import struct
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .analytic import made_analytic
from .columns import ARRANGEMENTS, Columns, interpret
from .extent import Extent
from .raw import interleaved
from .recording import Hints, Recording, in_sequence
from .sample_types import SampleType, type_named
from .segments import timed

HEADER_SIZE = 149
#: A PMT dictionary of just these keys, with plain values. PMT's own reader trusts any length that
#: it meets, and GNU Radio's parser ends the process if a key is missing.
KEYS = (b"version", b"rx_rate", b"rx_time", b"size", b"type", b"cplx", b"strt", b"bytes")
HEADER = re.compile(
    rb"(?:[\x07\x09]\x07\x02\x00(?:%s)(?:[\x00\x01]|\x03.{4}|[\x04\x0b\x0d].{8}|"
    rb"\x0c\x00\x00\x00\x02\x0b.{8}\x04.{8})){8}\x06"
    % b"|".join(bytes([len(k)]) + k for k in KEYS),
    re.S,
)
FREQUENCY = re.compile(rb"\x02\x00\x07rx_freq\x04(.{8})", re.S)
LARGEST_EXTRAS = 1 << 20
PARTS = {
    "bytes": "i1",
    "short": "<i2",
    "int": "<i4",
    "long": "<i4",
    "float": "<f4",
    "double": "<f8",
}


def header_file(path: Path) -> Path:
    return path.with_name(f"{path.name}.hdr")


def is_header(raw: bytes) -> bool:
    return raw[:4] in (b"\x07\x07\x02\x00", b"\x09\x07\x02\x00") and b"rx_rate" in raw


def has_headers(path: Path) -> bool:
    return any(
        file.is_file() and is_header(Extent.whole(file).head(HEADER_SIZE))
        for file in (path, header_file(path))
    )


def parse_header(extent: Extent) -> dict[str, Any]:
    import pmt
    from gnuradio.blocks import parse_file_metadata

    raw = extent.head(HEADER_SIZE)
    if not HEADER.fullmatch(raw) or not all(key in raw for key in KEYS):
        raise ValueError(f"{extent.path}: the header at byte {extent.offset} is damaged")
    try:
        info: dict[str, Any] = parse_file_metadata.parse_header(pmt.deserialize_str(raw))
    except (SystemExit, ArithmeticError, KeyError, ValueError, TypeError, RuntimeError):
        raise ValueError(f"{extent.path}: the header at byte {extent.offset} is damaged") from None
    extras = extent.after(HEADER_SIZE, info["extra_len"]).head(LARGEST_EXTRAS)
    if match := FREQUENCY.search(extras):
        (info["rx_freq"],) = struct.unpack(">d", match[1])
    return info


def segments(path: Path) -> Iterator[tuple[dict[str, Any], Extent]]:
    data = Extent.whole(path)
    inline = is_header(data.head(HEADER_SIZE))
    headers = data if inline else Extent.whole(header_file(path))
    while headers.size:
        info = parse_header(headers)
        headers = headers.after(info["hdr_len"])
        data, size = headers if inline else data, info["nbytes"]
        # A flowgraph that is killed never fills in its last header.
        if size == 0 and not is_header(headers.head(HEADER_SIZE)):
            size = data.size
        elif size > data.size:
            warnings.warn(f"{path} is cut short by {size - data.size} bytes", stacklevel=2)
            size = data.size
        yield info, data.after(0, size)
        data = data.after(size)
        headers = data if inline else headers


def open_meta_file(path: Path, hints: Hints) -> Recording:
    found = [segment for segment in segments(path) if segment[1].size]
    if not found:
        raise ValueError(f"{path} holds no samples")
    first = found[0][0]
    if first["type"] not in PARTS:
        raise ValueError(f"{path} holds items of type {first['type']}, which are not samples")
    kind = SampleType(np.dtype(PARTS[first["type"]]), real=not first["cplx"])
    size, said = first["size"], type_named(hints.format or "")
    # Companion's block has no complex integers, so those are saved as pairs of real ones.
    if kind.real and said and not said.real:
        if said.part != kind.part:
            raise ValueError(f"{path} holds items of type {first['type']}, which are not {said}")
        if size == kind.size:  # a stream in which I and Q take turns
            size = said.size * (1 if hints.one_of_several else hints.channels or 1)
        kind = said
    channels, spare = divmod(size, kind.size)
    if spare or channels < 1:
        raise ValueError(f"{path} says that it holds {kind}, but in items of {first['size']} bytes")
    parts: list[Recording] = []
    due = None
    for info, data in found:
        if any(info[key] != first[key] for key in ("size", "type", "cplx", "rx_rate")):
            raise ValueError(f"{path} changes its rate or its type at byte {data.offset}")
        part = interleaved(data, kind, channels)
        rate, frequency = info["rx_rate"], info.get("rx_freq", 0)
        # An early time means nothing: the sink does not advance it for a segment that a tag ends.
        late = due is not None and info["rx_time"] - due > 1e-6 + 2 / rate
        due = info["rx_time"] + data.size // first["size"] / rate if 0 < rate < math.inf else None
        tunings = ((0, frequency),) if 0 < frequency < math.inf else ()
        if late or not parts:
            part = replace(part, segments=timed(info["rx_time"]))
        parts.append(replace(part, tunings=tunings, marks=((0, "gap"),) if late else ()))
    recording = replace(
        in_sequence(parts),
        paths=(path, header_file(path)),
        sample_rate=first["rx_rate"] if 0 < first["rx_rate"] < math.inf else None,
        form=f"GNU Radio meta file of {kind}",
    )
    if recording.marks:
        warnings.warn(f"the times in {path} show {len(recording.marks)} gaps", stacklevel=2)
    in_doubt = kind.part.kind == "i" and not said and channels % 2 == 0
    if kind.real and (in_doubt or hints.format in ARRANGEMENTS):
        return paired_or_real(recording, hints)
    return made_analytic(recording) if kind.real else recording


def paired_or_real(stored: Recording, hints: Hints) -> Recording:
    """By the rule for any columns of real numbers."""
    columns = Columns(
        stored.paths[0],
        stored.channels,
        stored.length,
        lambda start, count: stored.fetch(start, count).real,
        stored.form,
        stored.sample_rate,
        stored.frequency,
    )
    found = interpret(columns, hints)
    if found.real:
        return made_analytic(stored)
    return replace(stored, channels=found.channels, fetch=found.fetch, form=found.form)
