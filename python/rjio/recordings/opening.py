# SPDX-License-Identifier: GPL-3.0-or-later
"""From the names that a user gives to one Recording."""

from __future__ import annotations

import importlib
import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from .._files import PathLike
from .._types import MOST_CHANNELS, Samples
from . import iqf, packed
from .columns import Columns, interpret
from .listing import kind_of, list_files, recordings_among
from .names import find_halves
from .recording import Hints, Recording, combine

#: Each kind's module and function. SciPy and HDF5 take long to import, so none is until needed.
READERS = {
    "npy": ("numpy_files", "open_npy"),
    "npz": ("numpy_files", "open_npz"),
    "mat": ("matlab", "open_mat"),
    "hdf5": ("hdf5", "open_hdf5"),
    "archive": ("sigmf_files", "open_archive"),
    "collection": ("sigmf_files", "open_collection"),
    "sigmf": ("sigmf_files", "open_pair"),
    "sound": ("sound", "open_sound"),
    "text": ("text", "open_text"),
    "meta": ("meta_sink", "open_meta_file"),
    "linrad": ("linrad", "open_linrad"),
    "raw": ("raw", "open_raw"),
}
MOST_AXES = 4


def open_recording(
    paths: PathLike | Sequence[PathLike],
    channels: int | None = None,
    format: str | None = None,
    variable: str | None = None,
    channel_axis: int | None = None,
) -> Recording:
    """Opens a file, a file for each channel, or a folder, pattern or archive of them.

    The other arguments settle what the files leave open.

    channels: the array's size. It is also checked.
    format: the type of raw samples, such as "cs16"; or whether columns of real numbers are "real"
        channels, "iq" (I0 Q0 I1 Q1...) or "iiqq".
    variable: the name of the samples in a .mat, .npz or HDF5 file, or of each channel, with commas.
        In SigMF, "calibration" reads the calibration captures, which are otherwise skipped.
    channel_axis: the axis of the channels, counting only those longer than 1.

    >>> recording = rjio.open_recording("capture.sigmf-meta")
    >>> first = recording.read(0, 4096)  # (snapshots, channels)
    """
    if channel_axis not in (None, *range(MOST_AXES)):
        raise ValueError(f"channel_axis must be from 0 to {MOST_AXES - 1}, not {channel_axis!r}")
    if channels is not None and channels not in range(1, MOST_CHANNELS + 1):
        raise ValueError(f"channels must be from 1 to {MOST_CHANNELS}, not {channels!r}")
    format = format.lower() if format else None
    named = list_files([paths] if isinstance(paths, str | os.PathLike) else paths, format)
    scratch = packed.Scratch()
    with in_users_terms(scratch):
        files = [file for name in named for file in unpacked(name, format, scratch)]
        recording = open_files(files, Hints(channels, format, variable, channel_axis, len(files)))

    def fetch(start: int, count: int, _: object = scratch) -> Samples:  # keeps the folder alive
        return recording.fetch(start, count)

    read = [path for path in (*recording.paths, *named) if not scratch.holds(path)]
    return replace(recording, fetch=fetch, paths=tuple(dict.fromkeys(read)))


def open_files(files: Sequence[Path], hints: Hints) -> Recording:
    kinds = [kind_of(file, hints.format) for file in files]
    if set(kinds) == {"iqf"}:
        recording = iqf.open_frames(files)
    elif "iqf" in kinds:
        raise ValueError("KrakenSDR frames cannot be joined with other kinds of file")
    else:
        opened = [open_file(file, kind, hints) for file, kind in zip(files, kinds, strict=True)]
        recording = combine(recordings_of(opened, files, hints), elements=hints.channels)
    if hints.channels not in (None, recording.channels):
        given = f"the {len(files)} files have" if len(files) > 1 else f"{files[0]} has"
        raise ValueError(
            f"{given} {recording.channels} channels, but the array has {hints.channels} elements"
        )
    if recording.length == 0:
        raise ValueError(f"{recording.name} holds no samples")
    return recording


def unpacked(path: Path, format: str | None, scratch: packed.Scratch) -> list[Path]:
    """The file itself, or the recordings in it. SigMF may have its data alone compressed."""
    if path.suffix.lower() == ".sigmf-meta" and not path.with_suffix(".sigmf-data").exists():
        data = [path.with_suffix(f".sigmf-data{suffix}") for suffix in packed.SUFFIXES]
        path = next((file for file in data if file.is_file()), path)
    if kind_of(path, format) != "packed":
        return [path]
    with blaming(path):
        folder = scratch.unpack(path)
    meta = path.with_suffix("").with_suffix(".sigmf-meta")
    if path.stem.endswith(".sigmf-data") and meta.is_file() and not (folder / meta.name).exists():
        (folder / meta.name).symlink_to(meta.resolve())
    entries = [entry for entry in folder.rglob("*") if entry.is_file()]
    files = entries if len(entries) == 1 else recordings_among(entries, folder, format)
    if any(kind_of(file, format) == "packed" for file in files):
        raise ValueError(f"{path} holds compressed files in turn: unpack it yourself")
    return files


def open_file(path: Path, kind: str, hints: Hints) -> Recording | Columns:
    module, function = READERS[kind]
    reader = getattr(importlib.import_module(f"{__package__}.{module}"), function)
    with blaming(path):
        opened: Recording | Columns = reader(path, hints)
    read = opened.rows if isinstance(opened, Columns) else opened.fetch

    def guarded(start: int, count: int) -> Samples:
        with blaming(path):
            return read(start, count)

    if isinstance(opened, Columns):
        return replace(opened, rows=guarded)
    return replace(opened, fetch=guarded)


def recordings_of(
    opened: Sequence[Recording | Columns], files: Sequence[Path], hints: Hints
) -> list[Recording]:
    """Two files of real numbers may be named as the I and the Q of the same channels."""
    tables = [each for each in opened if isinstance(each, Columns)]
    pairs = find_halves([str(file) for file in files]) if len(tables) == len(files) else []
    if 2 * len(pairs) != len(files) or hints.format == "real":
        return [interpret(each, hints) if isinstance(each, Columns) else each for each in opened]
    return [of_halves(tables[first], tables[second]) for first, second in pairs]


def of_halves(first: Columns, second: Columns) -> Recording:
    if (first.count, first.length) != (second.count, second.length):
        raise ValueError(f"{first.path} and {second.path} are named as I and Q, but differ in size")
    both = replace(
        first,
        count=2 * first.count,
        rows=lambda start, count: np.hstack([first.rows(start, count), second.rows(start, count)]),
    )
    return both.as_complex([(k, first.count + k) for k in range(first.count)])


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """The libraries that parse these files raise many types of error on a damaged one."""
    try:
        yield
    except ImportError:
        raise
    except Exception as error:
        names_it = str(path) in str(error) or f"{path.stem}.sigmf" in str(error)
        if isinstance(error, ValueError | OSError) and names_it:
            raise
        raise ValueError(f"cannot read {path}: {type(error).__name__}: {error}") from error


@contextmanager
def in_users_terms(scratch: packed.Scratch) -> Iterator[None]:
    """Errors and warnings name the archive, and not the temporary folder."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield
    except ValueError as error:
        if scratch.explain(error) == str(error):
            raise
        raise ValueError(scratch.explain(error)) from None
    finally:
        for warning in caught:
            warnings.warn(scratch.explain(warning.message), warning.category, stacklevel=4)
