# SPDX-License-Identifier: GPL-3.0-or-later
""".npy and .npz. Only headers and numbers are ever read, so nothing can be unpickled."""

from __future__ import annotations

import functools
import math
import struct
import zipfile
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from .._types import Values
from .arrays import Variable, check_fits_memory, fields_of, variable_over
from .columns import Columns
from .extent import Extent
from .packed import limited
from .recording import Hints, Recording
from .variables import recording_from


def open_npy(path: Path, hints: Hints) -> Recording | Columns:
    with path.open("rb") as file:
        variable = stored_variable(file, Extent.whole(path))
    if variable.dtype.hasobject:
        raise ValueError(
            f"{path} holds pickled objects, which are never loaded; save plain numbers"
        )
    return recording_from(path, fields_of("an array", variable), hints)


def open_npz(path: Path, hints: Hints) -> Recording | Columns:
    variables: dict[str, Variable] = {}
    with zipfile.ZipFile(path) as archive:
        members = [m for m in limited(archive.infolist(), path) if m.filename.endswith(".npy")]
        for member in members:
            with archive.open(member) as file:
                if member.compress_type == zipfile.ZIP_STORED:
                    variable = stored_variable(file, extent_of(path, member))
                else:
                    variable = compressed_variable(file, path, member)
            variables |= fields_of(member.filename.removesuffix(".npy"), variable)
    return recording_from(path, variables, hints)


def extent_of(path: Path, member: zipfile.ZipInfo) -> Extent:
    local_header = Extent.whole(path).after(member.header_offset)
    lengths = struct.unpack("<HH", local_header.values(np.dtype("u1"), 26, 4).tobytes())
    return local_header.after(30 + sum(lengths), member.file_size)


def read_header(file: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    old = npy.read_magic(file) == (1, 0)
    shape, fortran, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    if min(shape, default=0) < 0:
        raise ValueError(f"an array cannot have shape {shape}")
    return shape or (1,), fortran, dtype


def stored_variable(file: IO[bytes], extent: Extent) -> Variable:
    shape, fortran, dtype = read_header(file)
    size = 0 if dtype.hasobject else math.prod(shape) * dtype.itemsize
    return variable_over(extent.after(file.tell(), size).values, shape, fortran, dtype)


def compressed_variable(file: IO[bytes], path: Path, member: zipfile.ZipInfo) -> Variable:
    header = read_header(file)
    skipped = file.tell()
    check_fits_memory(member.file_size, path)
    if (
        not header[2].hasobject
        and skipped + math.prod(header[0]) * header[2].itemsize > member.file_size
    ):
        raise ValueError(f"{path}: {member.filename} is cut short")

    @functools.cache
    def contents() -> bytes:
        with zipfile.ZipFile(path) as archive:
            return archive.read(member)

    def values(dtype: np.dtype[Any], first: int, count: int) -> Values:
        return np.frombuffer(contents(), dtype, count, skipped + first * dtype.itemsize)

    return variable_over(values, *header)
