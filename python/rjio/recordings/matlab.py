# SPDX-License-Identifier: GPL-3.0-or-later
"""MATLAB files before v7.3, which are loaded whole."""

from __future__ import annotations

import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from scipy import io

from .._types import Values
from .arrays import Variable, check_fits_memory, joined
from .columns import Columns
from .extent import Extent
from .hdf5 import open_hdf5
from .packed import limited
from .recording import Hints, Recording
from .variables import recording_from

NUMERIC = (
    "double",
    "single",
    *(f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)),
)
CONTAINERS = ("struct", "cell")
HEADER_SIZE = 128
COMPRESSED = 15


def open_mat(path: Path, hints: Hints) -> Recording | Columns:
    if h5py.is_hdf5(path):
        return open_hdf5(path, hints)
    check_fits_memory(unpacked_size(path), path)
    listed = io.whosmat(str(path), appendmat=False)
    classes = {name: kind for name, _, kind in listed if kind in NUMERIC + CONTAINERS}
    check_fits_memory(
        16 * sum(math.prod(shape) for name, shape, _ in listed if name in classes), path
    )
    arrays = io.loadmat(str(path), appendmat=False, variable_names=list(classes))
    # MATLAB stores whole numbers in the smallest type that holds them. Asked for their class, SciPy
    # drops the imaginary parts, so what lies within a struct is loaded once each way.
    nested = [name for name, kind in classes.items() if kind in CONTAINERS]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        typed = io.loadmat(str(path), appendmat=False, variable_names=nested, mat_dtype=True)
    kinds = {inner: array.dtype for name in nested for inner, array in within(name, typed[name])}
    found = (pair for name in classes for pair in within(name, arrays[name]))
    variables = {
        name: of_class(array, np.dtype(kinds.get(name, classes.get(name))))
        for name, array in limited(found, path)
    }
    return recording_from(path, variables, hints)


def within(name: str, value: Any) -> Iterator[tuple[str, Values]]:
    """The numeric arrays in a struct or a cell, named as MATLAB would."""
    if not isinstance(value, np.ndarray):
        return
    if value.dtype.kind in "cfiub":
        yield name, value
    elif value.dtype.hasobject:
        for place, item in enumerate(value.ravel("F"), 1):
            if not value.dtype.names:
                yield from within(f"{name}{{{place}}}", item)
            for field in value.dtype.names or ():
                index = f"({place})" if value.size > 1 else ""
                yield from within(f"{name}{index}.{field}", item[field])


def of_class(array: Values, kind: np.dtype[Any]) -> Variable:
    def typed(values: Values) -> Variable:
        stored = Variable.of(values)
        return replace(stored, dtype=kind, part=lambda *where: stored.part(*where).astype(kind))

    if array.dtype.kind != "c":
        variable = typed(array)
    elif kind.kind in "iu":
        variable = joined(typed(array.real), typed(array.imag))
    else:
        variable = Variable.of(array)
    return replace(variable, first_axis_fastest=True)


def unpacked_size(path: Path) -> int:
    """What the variables' own tags say, before any is loaded."""
    rest = Extent.whole(path)
    order = {b"IM": "<", b"MI": ">"}.get(rest.head(HEADER_SIZE)[HEADER_SIZE - 2 :])
    if order is None:
        return rest.size
    total, rest = 0, rest.after(HEADER_SIZE)
    while rest.size >= 8:
        kind, size = struct.unpack(f"{order}II", rest.head(8))
        unpacked = size
        if kind == COMPRESSED:
            tag = zlib.decompressobj().decompress(rest.after(8).head(1024), 8)
            unpacked = struct.unpack(f"{order}II", tag)[1]
        total, rest = total + unpacked, rest.after(8 + size)
    return total
