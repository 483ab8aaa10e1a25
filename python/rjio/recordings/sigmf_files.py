# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF recordings, collections and archives. A plain archive is read in place."""

from __future__ import annotations

import functools
import hashlib
import posixpath
import re
import tarfile
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

from .._files import check_text_size, decode, parse_object
from .._types import MOST_CHANNELS
from .analytic import made_analytic
from .extent import Extent
from .names import natural_key
from .packed import limited
from .recording import Hints, Recording, combine
from .sample_types import type_named
from .sigmf_captures import Fields, number_in, read_captures
from .sigmf_spatial import with_spatial

#: Finds a file by its name, among those beside the one that was named.
Folder = Callable[[str], Extent]
DATATYPE = re.compile(r"[cr]((f32|f64|[iu](16|32))_(le|be)|[iu]8(_le|_be)?)")
#: Checking a larger file would hold up every command for seconds.
LARGEST_CHECKED = 1 << 30


def open_pair(path: Path, hints: Hints) -> Recording:
    return read_recording(folder_of(path), path.stem, hints)


def open_collection(path: Path, hints: Hints) -> Recording:
    recording = read_collection(folder_of(path), path.name, hints)
    return replace(recording, paths=(path, *recording.paths))


def open_archive(path: Path, hints: Hints) -> Recording:
    members: dict[str, Extent] = {}
    try:
        with tarfile.open(path, "r:") as archive:
            for member in limited(archive, path):
                name = posixpath.normpath(member.name)
                if member.isfile() and name in members:
                    raise ValueError(f"{path} holds two files named {name[:80]!r}")
                if member.isfile() and not member.issparse() and "/._" not in f"/{name}":
                    members[name] = Extent.whole(path).after(member.offset_data, member.size)
    except tarfile.ReadError as error:
        raise ValueError(f"{path} is not a whole tar archive: {error}") from None

    def beside(member: PurePosixPath) -> Folder:
        return lambda name: members[match_name(str(member.parent / name), list(members), path)]

    names = [PurePosixPath(name) for name in sorted(members, key=natural_key)]
    for found in names:
        if found.suffix.lower() == ".sigmf-collection":
            return read_collection(beside(found), found.name, hints)
    metas = [found for found in names if found.suffix.lower() == ".sigmf-meta"]
    if not metas:
        raise ValueError(f"{path} holds no .sigmf-meta file")
    return combine(
        [read_recording(beside(meta), meta.stem, hints) for meta in metas], elements=hints.channels
    )


def match_name(name: str, names: Sequence[str], place: Path) -> str:
    """The same name; failing that, in another case; failing that, in a folder of its own."""
    parent, base = posixpath.split(name.lower())
    own = posixpath.join(parent, posixpath.splitext(base)[0], base)
    for matches in (
        [other for other in names if other == name],
        [other for other in names if other.lower() in (name.lower(), own)],
        [other for other in names if f"/{other.lower()}".endswith(f"/{name.lower()}")],
        [other for other in names if other.lower().endswith(f"/{base}")],
    ):
        if len(matches) == 1:
            return matches[0]
    raise ValueError(f"there is no {name} in {place}")


def folder_of(path: Path) -> Folder:
    def find(name: str) -> Extent:
        names = [entry.name for entry in path.parent.iterdir()]
        inner = PurePosixPath(name)
        for other in (inner, inner.stem / inner):
            if (
                not other.is_absolute()
                and ".." not in other.parts
                and (path.parent / other).is_file()
            ):
                return Extent.whole(path.parent / other)
        return Extent.whole(path.parent / match_name(name, names, path.parent))

    return find


def read_metadata(extent: Extent, name: str) -> Fields:
    check_text_size(extent.size, name)
    return parse_object(decode(extent.head(extent.size)), name)


def read_collection(folder: Folder, name: str, hints: Hints) -> Recording:
    collection = read_metadata(folder(name), name)["collection"]
    streams = collection["core:streams"]
    if not 1 <= len(streams) <= MOST_CHANNELS:
        raise ValueError(f"{name} lists {len(streams)} streams; 1 to {MOST_CHANNELS} are allowed")
    parts: list[Recording] = []
    for stream in streams:
        stem = (stream["name"] if isinstance(stream, dict) else stream[0]).removesuffix(
            ".sigmf-meta"
        )
        try:
            folder(f"{stem}.sigmf-meta")
        except ValueError:  # the path was one on the machine that wrote it
            stem = PurePosixPath(stem).name
        parts.append(
            read_recording(folder, stem, hints, collection, sum(p.channels for p in parts))
        )
    return combine(parts, beside=True)


def read_recording(
    folder: Folder, stem: str, hints: Hints, collection: Fields | None = None, place: int = 0
) -> Recording:
    """In a collection, `place` is how many channels come before it."""
    name = f"{stem}.sigmf-meta"
    metadata = read_metadata(folder(name), name)
    header = metadata["global"]

    number = functools.partial(number_in, name)
    datatype = str(header.get("core:datatype")).lower()
    if not DATATYPE.fullmatch(datatype) or not (kind := type_named(datatype)):
        raise ValueError(
            f"{name}: core:datatype {header.get('core:datatype')!r:.40} is not a type with its "
            "byte order, such as cf32_le"
        )
    channels = number(header, "num_channels", 1)
    if channels not in range(1, MOST_CHANNELS + 1):
        raise ValueError(
            f"{name}: core:num_channels is {channels}; 1 to {MOST_CHANNELS} are allowed"
        )
    dataset = header.get("core:dataset")
    whole = folder(
        posixpath.join(posixpath.dirname(stem), dataset) if dataset else f"{stem}.sigmf-data"
    )
    check_sum(whole, header.get("core:sha512"), name)

    data = whole.after(0, whole.size - int(number(header, "trailing_bytes")))
    joined, metadata["captures"] = read_captures(data, kind, int(channels), metadata, name, hints)
    recording = replace(
        joined,
        paths=(whole.path, folder(name).path),
        sample_rate=float(number(header, "sample_rate")) or None,
        form=f"SigMF of {datatype}",
    )
    recording = with_spatial(recording, metadata, collection or {}, place)
    return made_analytic(recording) if kind.real else recording


def check_sum(data: Extent, expected: object, name: str) -> None:
    if not expected or data.size > LARGEST_CHECKED:
        return
    digest = hashlib.sha512()
    for start in range(0, data.size, 1 << 22):
        digest.update(data.after(start).head(1 << 22))
    if digest.hexdigest() != str(expected).lower():
        warnings.warn(
            f"the samples do not match core:sha512 in {name}: they are damaged, or were changed",
            stacklevel=2,
        )
