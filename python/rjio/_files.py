# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading small files within a limit, and writing files whole or not at all."""

from __future__ import annotations

import codecs
import json
import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

PathLike = str | os.PathLike[str]
LARGEST_TEXT = 16 << 20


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
        with open(temporary, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(target)
    except OSError as error:
        if error.errno is None or error.filename not in (None, str(temporary)):
            raise
        raise OSError(f"cannot write {path}: {error.strerror}") from error
    finally:
        temporary.unlink(missing_ok=True)


def write_text(path: PathLike, text: str, inputs: Iterable[PathLike] = ()) -> None:
    with replacing(path, inputs) as file:
        file.write(text.encode())
