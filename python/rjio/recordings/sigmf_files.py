# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF recordings, collections and archives. An archive is read in place, never unpacked."""

from __future__ import annotations

import math
import re
import tarfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from .._files import check_text_size, decode, parse_object
from .._types import MOST_CHANNELS
from .raw import Extent, interleaved
from .recording import Hints, Recording, combine, natural_key

#: Finds a file by its name, among those beside the one that was named.
Folder = Callable[[str], Extent]
DATATYPE = re.compile(r"c(f32|f64|[iu](?:8|16|32))(?:_(le|be))?")
MOST_MEMBERS = 4096


def open_pair(path: Path, _: Hints) -> Recording:
    return read_recording(folder_of(path), path.stem)


def open_collection(path: Path, _: Hints) -> Recording:
    recording = read_collection(folder_of(path), path.name)
    return replace(recording, paths=(path, *recording.paths))


def open_archive(path: Path, _: Hints) -> Recording:
    members: dict[str, Extent] = {}
    try:
        with tarfile.open(path, "r:") as archive:
            for count, member in enumerate(archive):
                name = PurePosixPath(member.name).name
                if count > MOST_MEMBERS or (member.isfile() and name in members):
                    raise ValueError(f"{path} holds over {MOST_MEMBERS} files, or two of one name")
                if member.isfile() and not member.issparse() and not name.startswith("._"):
                    members[name] = Extent.whole(path).after(member.offset_data, member.size)
    except tarfile.ReadError as error:
        raise ValueError(f"{path} is not a whole, uncompressed tar archive: {error}") from None

    def folder(name: str) -> Extent:
        return members[match_name(name, list(members), path)]

    names = sorted(members, key=natural_key)
    for name in names:
        if name.lower().endswith(".sigmf-collection"):
            return read_collection(folder, name)
    stems = [Path(name).stem for name in names if name.lower().endswith(".sigmf-meta")]
    if not stems:
        raise ValueError(f"{path} holds no .sigmf-meta file")
    return combine([read_recording(folder, stem) for stem in stems])


def match_name(name: str, names: list[str], place: Path) -> str:
    matches = (
        [name] if name in names else [other for other in names if other.lower() == name.lower()]
    )
    if len(matches) != 1:
        raise ValueError(f"there is no {name} in {place}")
    return matches[0]


def folder_of(path: Path) -> Folder:
    names = [entry.name for entry in path.parent.iterdir()]
    return lambda name: Extent.whole(path.parent / match_name(name, names, path.parent))


def read_metadata(extent: Extent, name: str) -> dict[str, Any]:
    check_text_size(extent.size, name)
    return parse_object(decode(extent.values(np.dtype("u1"), 0, extent.size).tobytes()), name)


def read_collection(folder: Folder, name: str) -> Recording:
    streams = read_metadata(folder(name), name)["collection"]["core:streams"]
    if not 1 <= len(streams) <= MOST_CHANNELS:
        raise ValueError(f"{name} lists {len(streams)} streams; 1 to {MOST_CHANNELS} are allowed")
    stems = [stream["name"] if isinstance(stream, dict) else stream[0] for stream in streams]
    return combine(
        [
            read_recording(folder, PurePosixPath(stem).name.removesuffix(".sigmf-meta"))
            for stem in stems
        ]
    )


def read_recording(folder: Folder, stem: str) -> Recording:
    name = f"{stem}.sigmf-meta"
    metadata = read_metadata(folder(name), name)
    header, captures = metadata["global"], metadata.get("captures") or [{}]

    def number(fields: dict[str, Any], key: str, default: int = 0) -> Any:
        value = fields.get(f"core:{key}", default)
        if type(value) not in (int, float) or not 0 <= value < math.inf:
            raise ValueError(
                f"{name}: core:{key} must be a number of at least 0, not {value!r:.40}"
            )
        return value

    match = DATATYPE.fullmatch(str(header.get("core:datatype")).lower())
    if match is None or (match[2] is None and match[1][1:] != "8"):
        raise ValueError(
            f"{name}: core:datatype {header.get('core:datatype')!r:.40} is not a complex type with "
            "its byte order, such as cf32_le"
        )
    bits = int(match[1][1:])
    dtype = np.dtype(f"{'>' if match[2] == 'be' else '<'}{match[1][0]}{bits // 8}")
    channels = number(header, "num_channels", 1)
    if channels not in range(1, MOST_CHANNELS + 1):
        raise ValueError(
            f"{name}: core:num_channels is {channels}; 1 to {MOST_CHANNELS} are allowed"
        )
    if any(number(capture, "header_bytes") for capture in captures[1:]):
        raise ValueError(f"{name} has core:header_bytes between captures, which are not supported")

    data = folder(header.get("core:dataset", f"{stem}.sigmf-data"))
    data = data.after(int(number(captures[0], "header_bytes")))
    data = data.after(0, data.size - int(number(header, "trailing_bytes")))
    origin = number(header, "offset")
    return replace(
        interleaved(data, dtype, int(channels), zero=2.0 ** (bits - 1)),
        paths=(data.path, folder(name).path),
        sample_rate=float(number(header, "sample_rate")) or None,
        tunings=tuple(
            sorted(
                (
                    max(int(number(capture, "sample_start") - origin), 0),
                    float(capture["core:frequency"]),
                )
                for capture in captures
                if number(capture, "frequency")
            )
        ),
    )
