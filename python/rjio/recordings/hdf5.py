# SPDX-License-Identifier: GPL-3.0-or-later
"""HDF5 files, MATLAB's v7.3 among them, read in parts."""

from __future__ import annotations

import functools
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from .._types import Values
from . import names
from .arrays import Variable, check_fits_memory, fields_of, slice_of
from .columns import Columns
from .extent import Extent
from .listing import digital_rf_refusal
from .packed import MOST_MEMBERS
from .recording import Hints, Recording
from .variables import recording_from


def open_hdf5(path: Path, hints: Hints) -> Recording | Columns:
    from_matlab = path.suffix.lower() == ".mat" or Extent.whole(path).head(6) == b"MATLAB"
    variables: dict[str, Variable] = {}
    met = 0

    def note(name: str, item: Any) -> None:
        nonlocal met
        if (met := met + 1) > MOST_MEMBERS:
            raise ValueError(
                f"{path} holds more than the limit of {MOST_MEMBERS} arrays and groups"
            )
        for key in item.attrs:
            if any(usual.fullmatch(names.plain(key)) for usual in (names.RATE, names.FREQUENCY)):
                variables[f"{name}/{key}".lstrip("/")] = Variable.of(np.ravel(item.attrs[key]))
        # Links are not followed, nor is external storage: they could name any other file.
        if not isinstance(item, h5py.Dataset) or item.external or item.is_virtual:
            return
        if item.shape is None or item.attrs.get("MATLAB_class") in (b"char", b"logical"):
            return
        if "MATLAB_empty" in item.attrs or name.startswith("#"):
            return
        if h5py.check_ref_dtype(item.dtype) is h5py.Reference and item.size <= MOST_MEMBERS:
            # A cell holds references, and so does each field of a struct array.
            is_cell = item.attrs.get("MATLAB_class") == b"cell"
            struct, _, field = name.rpartition("/")
            for place, reference in enumerate(np.ravel(item), 1):
                inner = f"{name}{{{place}}}" if is_cell else f"{struct}({place})/{field}"
                note_all(inner, item.file[reference])
            return
        check_fits_memory(math.prod(item.chunks or ()) * item.dtype.itemsize, path)
        variable = Variable(
            item.shape or (1,), item.dtype, functools.partial(part, path, item.name)
        )
        variables.update(fields_of(name, transposed(variable) if from_matlab else variable))

    def note_all(name: str, item: Any) -> None:
        note(name, item)
        if isinstance(item, h5py.Group):
            item.visititems(lambda inner, each: note(f"{name}/{inner}".lstrip("/"), each))

    with h5py.File(path, "r") as file:
        if {"rf_data", "rf_data_index"} <= set(file) or "digital_rf_version" in file.attrs:
            raise digital_rf_refusal(path)
        note_all("", file)
    return recording_from(path, variables, hints)


def part(path: Path, name: str, axis: int, start: int, count: int) -> Values:
    with h5py.File(path, "r") as file:
        stored = file[name]
        return slice_of(stored, axis, start, count) if stored.shape else np.ravel(stored[()])


def transposed(variable: Variable) -> Variable:
    """HDF5 holds MATLAB's axes in reverse."""
    last = len(variable.shape) - 1
    return replace(
        variable,
        shape=variable.shape[::-1],
        part=lambda axis, start, count: variable.part(last - axis, start, count).T,
        first_axis_fastest=True,
    )
