# SPDX-License-Identifier: GPL-3.0-or-later
"""From the names that a user gives to a list of files, and the kind of each."""

from __future__ import annotations

import glob
import re
import warnings
from collections.abc import Sequence
from pathlib import Path

from .._files import PathLike, decode
from . import linrad, meta_sink, packed, sound, text
from .extent import Extent
from .names import are_numbered, natural_key
from .raw import type_in_name
from .sample_types import type_named

#: In a folder, the first of these groups that has any file holds the recording.
SUFFIXES = (
    {".sigmf-collection": "collection"},
    {
        **{".npy": "npy", ".npz": "npz", ".mat": "mat", ".iqf": "iqf", ".sigmf": "archive"},
        **{".sigmf-data": "sigmf", ".sigmf-meta": "sigmf"},
    },
    {
        **dict.fromkeys(sound.SUFFIXES, "sound"),
        **dict.fromkeys((".h5", ".hdf5", ".hdf", ".he5"), "hdf5"),
    },
    dict.fromkeys(packed.SUFFIXES, "packed"),
    dict.fromkeys(text.SUFFIXES, "text"),
)
KINDS = {suffix: kind for group in SUFFIXES for suffix, kind in group.items()}
VAGUE_SUFFIXES = ("", ".bin", ".dat", ".iq", ".raw")
#: How each kind of file begins, and what to call it.
BEGINNINGS = {
    "npy": (rb"\x93NUMPY", "a NumPy file"),
    "mat": (rb"MATLAB \d", "a MATLAB file"),
    "sound": (rb"(RIFF|RF64)....WAVE|fLaC\0", "a sound file"),
    "hdf5": (rb"\x89HDF\r\n", "an HDF5 file"),
    "iqf": (rb"\x5a\xb9\xf7\x2b", "a KrakenSDR frame"),
}


def kind_of(path: Path, format: str | None) -> str:
    """By its name, or else by its contents. A name that promises raw samples must be true."""
    kind, start = KINDS.get(path.suffix.lower()), Extent.whole(path).head(4096)
    said_raw = type_named(format) if format else None
    if kind == "archive" and packed.is_compressed(start):
        return "packed"
    if kind and not (said_raw and kind == "text"):
        return kind
    if meta_sink.has_headers(path):
        return "meta"
    if linrad.header_of(start):
        return "linrad"
    found = [
        (kind, name) for kind, (form, name) in BEGINNINGS.items() if re.match(form, start, re.S)
    ]
    if packed.is_compressed(start):
        found = [("packed", "compressed")]
    elif len(start) > 64 and re.fullmatch(
        r"[\t\n\r -~]*\d[,;\s]+[-+.(\d][\t\n\r -~]*\n[\t\n\r -~]*", decode(start)[:-1]
    ):
        found = [("text", "text")]
    if not found:
        return "raw"
    if named := said_raw or type_in_name(path):
        if found[0][0] == "text" and kind == "text":
            return "text"
        raise ValueError(f"{path} is {found[0][1]}, not raw {named} samples: rename it")
    return found[0][0]


def list_files(names: Sequence[PathLike], format: str | None) -> list[Path]:
    files = once_each([file for name in names for file in expand(Path(name), format)])
    if not files:
        raise ValueError("no input file was given")
    natural = sorted(files, key=natural_key)
    if not are_numbered(files) or files == natural:
        return files
    # A shell puts ch10 before ch2, with or without regard to punctuation. Any other order is meant.
    if files in (sorted(files, key=str), sorted(files, key=lambda f: re.sub(r"[\W_]", "", str(f)))):
        return natural
    warnings.warn("the files are used in the order given, not by their numbers", stacklevel=3)
    return files


def once_each(files: Sequence[Path]) -> list[Path]:
    """A recording of two files counts once, even if both are named."""
    metas = {file.with_suffix("") for file in files if file.suffix.lower() == ".sigmf-meta"}
    kept = []
    for file in files:
        if file.suffix.lower() == ".hdr" and file.with_suffix("").is_file():
            kept += [] if file.with_suffix("") in files else [file.with_suffix("")]
        elif file.suffix.lower() != ".sigmf-data" or file.with_suffix("") not in metas:
            kept.append(file)
    return kept


def digital_rf_refusal(path: Path) -> ValueError:
    return ValueError(
        f"{path} is Digital RF, whose files are pieces of time with gaps, and not channels: play "
        "it with the Digital RF Source of gr_digital_rf"
    )


def expand(path: Path, format: str | None) -> list[Path]:
    if path.is_file():
        return [path]
    if path.is_dir():
        if any(any(path.glob(f"{level}drf_properties.h5")) for level in ("", "*/")):
            raise digital_rf_refusal(path)
        return recordings_among(list(path.iterdir()), path, format)
    if path.exists():
        raise ValueError(f"{path} is not a regular file")
    found = glob.glob(str(path)) or glob.glob(f"{glob.escape(str(path))}.sigmf-meta")
    if not found:
        raise FileNotFoundError(f"there is no file {path}")
    return sorted(map(Path, found), key=natural_key)


def recordings_among(entries: Sequence[Path], folder: Path, format: str | None) -> list[Path]:
    def rank(file: Path) -> int | None:
        suffix = file.suffix.lower()
        if type_in_name(file) or (format and suffix in VAGUE_SUFFIXES):
            return 1
        if suffix in VAGUE_SUFFIXES and meta_sink.has_headers(file):
            return 2
        if suffix in KINDS:
            return next(place for place, group in enumerate(SUFFIXES) if suffix in group)
        return len(SUFFIXES) if suffix in VAGUE_SUFFIXES else None

    ranks = {file: rank(file) for file in entries if file.is_file() and file.name[0] != "."}
    best = min((each for each in ranks.values() if each is not None), default=-1)
    found = [file for file in ranks if ranks[file] == best]
    if len({file.suffix.lower().replace("-meta", "-data") for file in found}) != 1:
        raise ValueError(f"the folder {folder} must hold recordings of one kind: name the files")
    # Positions and notes often lie beside a text file for each channel.
    numbered = [file for file in found if re.search(r"\d", file.stem)]
    if found[0].suffix.lower() in text.SUFFIXES and len(numbered) > 1:
        found = numbered
    return once_each(sorted(found, key=natural_key))
