# SPDX-License-Identifier: GPL-3.0-or-later
"""Compressed files and archives, unpacked within a limit into a temporary folder."""

from __future__ import annotations

import bz2
import gzip
import lzma
import shutil
import tarfile
import tempfile
import weakref
import zipfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import IO, Any

from .extent import Extent

LARGEST_UNPACKED = 4 << 30
#: Samples hold noise, and pack far less than this. Small files may pack as they like.
GREATEST_RATIO, ALWAYS_ALLOWED = 100, 64 << 20
MOST_MEMBERS = 4096
STREAMS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b\x08": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
SUFFIXES = (".gz", ".gzip", ".bz2", ".xz", ".tgz", ".tar", ".zip")


class Scratch:
    """A temporary folder, made on first use and removed when nothing refers to it."""

    def __init__(self) -> None:
        self._root: Path | None = None
        #: Each subfolder, and the file whose contents it holds.
        self._origins: dict[Path, Path] = {}
        self._unpacked = 0

    def folder_for(self, origin: Path) -> Path:
        if self._root is None:
            self._root = Path(tempfile.mkdtemp(prefix="rjio-"))
            weakref.finalize(self, shutil.rmtree, self._root, ignore_errors=True)
        folder = self._root / f"{len(self._origins)}.d"
        folder.mkdir()
        self._origins[folder] = origin
        return folder

    def holds(self, path: Path) -> bool:
        return self._root in path.parents

    def explain(self, message: object) -> str:
        """Names the user's files in place of ours."""
        text = str(message)
        for folder, origin in reversed(self._origins.items()):
            text = text.replace(f"{folder}/", f"{origin}: ").replace(str(folder), str(origin))
        return text

    def unpack(self, path: Path) -> Path:
        """A folder of what the file holds."""
        folder, size = self.folder_for(path), path.stat().st_size
        room = min(LARGEST_UNPACKED - self._unpacked, max(GREATEST_RATIO * size, ALWAYS_ALLOWED))
        copier = Copier(path, folder, room)
        copier.check(size)
        start = Extent.whole(path).head(5)
        if opener := next((o for magic, o in STREAMS.items() if start.startswith(magic)), None):
            if opener is gzip.open:  # it ends with its length, modulo 4 GB
                stated = int.from_bytes(Extent.whole(path).after(size - 4).head(4), "little")
                copier.check(stated, "is cut short, or ")
            with path.open("rb") as file, opener(file) as stream:
                inner = copier.copy(stream, path.stem, file)
            if Extent.whole(inner).head(262)[257:] == b"ustar":
                tar = inner.rename(self.folder_for(path) / "tar")
                untar(tar, Copier(path, folder, room))
                tar.unlink()
        elif zipfile.is_zipfile(path):
            unzip(path, copier)
        elif tarfile.is_tarfile(path):
            untar(path, copier)
        else:
            raise ValueError(f"{path} is not a whole gzip, bzip2, xz, zip or tar file")
        self._unpacked += copier.written
        return folder


class Copier:
    def __init__(self, origin: Path, folder: Path, room: int) -> None:
        self._origin, self._folder, self._room = origin, folder, room
        self.written = 0

    def check(self, size: int, doubt: str = "", packed: IO[bytes] | None = None) -> None:
        """A stream does not state its size, so it is judged by as much of `packed` as is read."""
        if size > self._room or (packed and size > ALWAYS_ALLOWED + GREATEST_RATIO * packed.tell()):
            raise ValueError(
                f"{self._origin} {doubt}unpacks past the limit of {LARGEST_UNPACKED >> 30} GB, or "
                f"of {GREATEST_RATIO} times its size: unpack it yourself"
            )

    def copy(self, stream: IO[bytes], name: str, packed: IO[bytes] | None = None) -> Path:
        """Whatever its name says, a member becomes a plain file inside the folder."""
        parts = [part for part in name.replace("\\", "/").split("/") if part.strip(".")]
        target = self._folder.joinpath(*parts or ["unnamed"])
        target.parent.mkdir(parents=True, exist_ok=True)
        if target.exists():
            raise ValueError(f"{self._origin} holds two files named {name[:80]!r}")
        with target.open("xb") as file:
            while piece := stream.read(1 << 20):
                self.written += len(piece)
                self.check(self.written, packed=packed)
                file.write(piece)
        return target


def limited(members: Iterable[Any], path: Path) -> list[Any]:
    listed = [member for member, _ in zip(members, range(MOST_MEMBERS + 1), strict=False)]
    if len(listed) > MOST_MEMBERS:
        raise ValueError(f"{path} holds more than the limit of {MOST_MEMBERS} files")
    return listed


def unzip(path: Path, copier: Copier) -> None:
    with zipfile.ZipFile(path) as archive:
        members = [member for member in limited(archive.infolist(), path) if not member.is_dir()]
        copier.check(sum(member.file_size for member in members))
        for member in members:
            with archive.open(member) as stream:
                copier.copy(stream, member.filename)


def untar(path: Path, copier: Copier) -> None:
    with tarfile.open(path, "r:") as archive:
        members = [member for member in limited(archive, path) if member.isfile()]
        copier.check(sum(member.size for member in members))
        for member in members:
            if stream := archive.extractfile(member):
                copier.copy(stream, member.name)


def is_compressed(start: bytes) -> bool:
    """From a file's first 10 bytes."""
    if start.startswith(b"BZh"):
        return start[4:10] == b"1AY&SY"
    return start.startswith((*STREAMS, b"PK\x03\x04"))
