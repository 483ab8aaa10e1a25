# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading small files within a limit, and writing files whole or not at all."""

from __future__ import annotations

import codecs
import json
import os
import secrets
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

PathLike = str | os.PathLike[str]
LARGEST_TEXT = 16 << 20
OPEN_FILES = "/proc/self/fd"


def check_text_size(size: int, name: object) -> None:
    if size > LARGEST_TEXT:
        raise ValueError(f"{name} is larger than the limit of {LARGEST_TEXT >> 20} MB for text")


def encoding_of(raw: bytes) -> str:
    """Text as editors and spreadsheets save it: UTF-8, UTF-16, or else a Western code page."""
    if raw[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return "utf-16"
    if b"\0" in raw[:2]:
        return "utf-16-be" if raw[0] == 0 else "utf-16-le"
    try:
        codecs.utf_8_decode(raw, "strict", False)  # `raw` may end in the middle of a character
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"


def decode(raw: bytes) -> str:
    return raw.decode(encoding_of(raw), "replace")


def read_text(path: PathLike) -> str:
    with open(path, "rb") as file:
        raw = file.read(LARGEST_TEXT + 1)
    check_text_size(len(raw), path)
    return decode(raw)


def parse_object(text: str, name: object) -> dict[str, Any]:
    try:
        value = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{name} is not valid JSON: {error}") from None
    if not isinstance(value, dict):
        raise ValueError(f"{name} must hold a JSON object")
    return value


def check_output(path: PathLike, inputs: Iterable[PathLike] = ()) -> Path:
    """The file that writing to `path` would replace, if that is allowed."""
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        raise ValueError(f"cannot write {path}: there is no folder {target.parent}")
    if target.exists():
        if not target.is_file():
            raise ValueError(f"cannot write {path}: it is not a regular file")
        if any(os.path.exists(source) and target.samefile(source) for source in inputs):
            raise ValueError(f"cannot write {path}: it is one of the inputs")
    return target


@contextmanager
def replacing(path: PathLike, inputs: Iterable[PathLike] = ()) -> Iterator[IO[bytes]]:
    """A temporary file that takes the name `path` only if the block ends without an error."""
    target = check_output(path, inputs)
    temporary = target.with_name(f".rjio-{secrets.token_hex(6)}.part")
    try:
        nameless = open_nameless(target.parent)
        with nameless or open(temporary, "xb") as file:
            copy_permissions(target, file.fileno())
            yield file
            file.flush()
            os.fsync(file.fileno())
            if nameless:
                give_name(file.fileno(), temporary)
        temporary.replace(target)
    except OSError as error:
        ours = error.filename is None or str(temporary) in (error.filename, error.filename2)
        if error.errno is None or not ours:
            raise
        raise OSError(f"cannot write {path}: {error.strerror}") from error
    finally:
        with suppress(OSError):  # it may never have been made, as on a read-only disk
            temporary.unlink()


def open_nameless(folder: Path) -> IO[bytes] | None:
    """Nothing is left of such a file however the process ends. Not every file system has them."""
    try:
        if os.path.isdir(OPEN_FILES):
            return open(os.open(folder, os.O_TMPFILE | os.O_WRONLY, 0o666), "wb")
    except (OSError, AttributeError):
        pass
    return None


def give_name(descriptor: int, path: Path) -> None:
    folder = os.open(OPEN_FILES, os.O_RDONLY)
    try:
        os.link(str(descriptor), path, src_dir_fd=folder)
    finally:
        os.close(folder)


def copy_permissions(old: Path, descriptor: int) -> None:
    """As far as there is an old file, and this user and this file system allow it."""
    with suppress(OSError):
        status = old.stat()
        os.fchmod(descriptor, stat.S_IMODE(status.st_mode) & 0o777)
        os.fchown(descriptor, -1, status.st_gid)
        os.fchown(descriptor, status.st_uid, -1)


def write_text(path: PathLike, text: str, inputs: Iterable[PathLike] = ()) -> None:
    with replacing(path, inputs) as file:
        file.write(text.encode())
