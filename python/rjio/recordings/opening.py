# SPDX-License-Identifier: GPL-3.0-or-later
"""From the names that a user gives to one Recording."""

from __future__ import annotations

import glob
import os
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from .._files import PathLike
from .._types import MOST_CHANNELS, Samples
from . import iqf, numpy_files, sigmf_files, sound
from .raw import format_named, open_raw
from .recording import Hints, Recording, combine, natural_key


def open_mat(path: Path, hints: Hints) -> Recording:
    from . import matlab  # SciPy and HDF5 take long to import

    return matlab.open_mat(path, hints)


READERS: dict[str, Callable[[Path, Hints], Recording]] = {
    ".npy": numpy_files.open_npy,
    ".npz": numpy_files.open_npz,
    ".mat": open_mat,
    **dict.fromkeys(sound.SUFFIXES, sound.open_sound),
    ".sigmf": sigmf_files.open_archive,
    ".sigmf-collection": sigmf_files.open_collection,
    ".sigmf-data": sigmf_files.open_pair,
    ".sigmf-meta": sigmf_files.open_pair,
}


def open_recording(
    paths: PathLike | Sequence[PathLike],
    channels: int | None = None,
    format: str | None = None,
    variable: str | None = None,
    channel_axis: int | None = None,
) -> Recording:
    """Opens a file, a file for each channel, or a folder or pattern of them.

    The other arguments settle what the files leave open; `channels` is also checked.
    """
    if channel_axis not in (None, 0, 1):
        raise ValueError(f"channel_axis must be 0 or 1, not {channel_axis!r}")
    if channels is not None and channels not in range(1, MOST_CHANNELS + 1):
        raise ValueError(f"channels must be from 1 to {MOST_CHANNELS}, not {channels!r}")
    files = list_files([paths] if isinstance(paths, str | os.PathLike) else paths, format)
    hints = Hints(channels, format, variable, channel_axis, len(files))
    if all(file.suffix.lower() == ".iqf" for file in files):
        recording = iqf.open_frames(files)
    else:
        parts = [open_file(file, hints) for file in files]
        recording = combine(parts, beside=sum(part.channels for part in parts) == channels)
    if channels not in (None, recording.channels):
        given = f"the {len(files)} files have" if len(files) > 1 else f"{files[0]} has"
        raise ValueError(
            f"{given} {recording.channels} channels, but the array has {channels} elements"
        )
    if recording.length == 0:
        raise ValueError(f"{recording.name} holds no samples")
    return replace(recording, paths=tuple(dict.fromkeys((*recording.paths, *files))))


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """The libraries that parse these files raise many types of error on a damaged one."""
    try:
        yield
    except Exception as error:
        if isinstance(error, ValueError | OSError) and path.stem in str(error):
            raise
        raise ValueError(f"cannot read {path}: {type(error).__name__}: {error}") from error


def open_file(path: Path, hints: Hints) -> Recording:
    with blaming(path):
        recording = READERS.get(path.suffix.lower(), open_raw)(path, hints)

    def fetch(start: int, count: int) -> Samples:
        with blaming(path):
            return recording.fetch(start, count)

    return replace(recording, fetch=fetch)


def list_files(names: Sequence[PathLike], format: str | None) -> list[Path]:
    files = [file for name in names for file in expand(Path(name), format)]
    if not files:
        raise ValueError("no input file was given")
    # A SigMF recording counts once, even if both of its files are named.
    metas = {file.with_suffix("") for file in files if file.suffix.lower() == ".sigmf-meta"}
    files = [
        f for f in files if f.suffix.lower() != ".sigmf-data" or f.with_suffix("") not in metas
    ]

    natural = sorted(files, key=natural_key)
    numbered = len({re.sub(r"[0-9]+", "", str(file)).casefold() for file in files}) == 1
    if not numbered or files == natural:
        return files
    # A shell puts ch10 before ch2, with or without regard to punctuation. Any other order is meant.
    if files in (sorted(files, key=str), sorted(files, key=lambda f: re.sub(r"[\W_]", "", str(f)))):
        return natural
    warnings.warn("the files are used in the order given, not by their numbers", stacklevel=3)
    return files


def expand(path: Path, format: str | None) -> list[Path]:
    if path.is_file():
        return [path]
    if path.is_dir():
        entries = [entry for entry in path.iterdir() if entry.is_file() and entry.name[0] != "."]
        found = [entry for entry in entries if entry.suffix.lower() == ".sigmf-collection"] or [
            entry
            for entry in entries
            if entry.suffix.lower() in (*READERS, ".iqf")
            or format_named(entry.suffix)
            or (format and entry.suffix.lower() in ("", ".bin", ".dat", ".iq", ".raw"))
        ]
        if len({entry.suffix.lower().replace("-meta", "-data") for entry in found}) != 1:
            raise ValueError(f"the folder {path} must hold recordings of one kind: name the files")
    elif path.exists():
        raise ValueError(f"{path} is not a regular file")
    else:
        found = [
            Path(name)
            for name in glob.glob(str(path)) or glob.glob(f"{glob.escape(str(path))}.sigmf-meta")
        ]
        if not found:
            raise FileNotFoundError(f"there is no file {path}")
    return sorted(found, key=natural_key)
