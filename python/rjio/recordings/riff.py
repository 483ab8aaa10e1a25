# SPDX-License-Identifier: GPL-3.0-or-later
"""The chunks of a WAV file, for what libsndfile passes over or takes on trust."""

from __future__ import annotations

import re
from pathlib import Path

from .extent import Extent

MOST_CHUNKS = 64
#: So few bytes after the samples are padding or a tag.
MOST_SPARE = 512
WRAP = 1 << 32


def chunks_of(path: Path) -> dict[bytes, tuple[int, Extent]]:
    """By name, each chunk's stated size and the file from its first byte on."""
    rest = Extent.whole(path)
    chunks: dict[bytes, tuple[int, Extent]] = {}
    if not re.fullmatch(rb"(RIFF|RF64|BW64)....WAVE", rest.head(12), re.S):
        return chunks
    rest = rest.after(12)
    while rest.size >= 8 and len(chunks) < MOST_CHUNKS:
        header, rest = rest.head(8), rest.after(8)
        name, size = header[:4], int.from_bytes(header[4:], "little")
        if name == b"data" and b"ds64" in chunks:
            size = int.from_bytes(chunks[b"ds64"][1].head(16)[8:], "little")
        if name not in chunks:
            chunks[name] = size, rest
        elif name == bytes(4):
            break
        length = true_size(size, rest) if name == b"data" else size
        rest = rest.after(min(length + length % 2, rest.size))
    return chunks


def true_size(stated: int, rest: Extent) -> int:
    """Of the samples. A size of 32 bits wraps past 4 GB, and a crash leaves it at 0 or stale."""
    if stated >= rest.size:
        return rest.size
    size = stated + (rest.size - stated) // WRAP * WRAP
    after = rest.after(min(size + size % 2, rest.size))
    header = after.head(8)
    is_chunk = re.match(rb"[\w ]{4}", header) and int.from_bytes(header[4:], "little") <= after.size
    ends = is_chunk or header.startswith(b"ID3") or (size and after.size <= MOST_SPARE)
    return size if ends else rest.size
