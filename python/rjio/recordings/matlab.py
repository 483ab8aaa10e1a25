# SPDX-License-Identifier: GPL-3.0-or-later
"""MATLAB files: v5 is loaded whole, and v7.3, which is HDF5, in parts."""

from __future__ import annotations

import functools
import math
from pathlib import Path

import h5py
import numpy as np
from scipy import io

from .._types import Values
from .recording import Hints, Recording
from .variables import Variable, check_fits_memory, recording_from, slice_of

NUMERIC = (
    "double",
    "single",
    *(f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)),
)


def open_mat(path: Path, hints: Hints) -> Recording:
    return recording_from(
        path, hdf5_variables(path) if h5py.is_hdf5(path) else v5_variables(path), hints
    )


def v5_variables(path: Path) -> dict[str, Variable]:
    shapes = {
        name: shape
        for name, shape, kind in io.whosmat(str(path), appendmat=False)
        if kind in NUMERIC
    }
    check_fits_memory(16 * sum(map(math.prod, shapes.values())), path)
    arrays = io.loadmat(str(path), appendmat=False, variable_names=list(shapes))
    return {
        name: Variable(
            arrays[name].shape, arrays[name].dtype, functools.partial(slice_of, arrays[name])
        )
        for name in shapes
    }


def hdf5_variables(path: Path) -> dict[str, Variable]:
    variables = {}
    with h5py.File(path, "r") as file:
        for name in file:
            # Links and external storage could name any other file.
            if not isinstance(file.get(name, getlink=True), h5py.HardLink):
                continue
            stored = file[name]
            if (
                not isinstance(stored, h5py.Dataset)
                or stored.external
                or stored.is_virtual
                or not stored.shape
            ):
                continue
            dtype = np.dtype(complex) if stored.dtype.names == ("real", "imag") else stored.dtype
            variables[name] = Variable(
                stored.shape[::-1], dtype, functools.partial(hdf5_part, path, name)
            )
    return variables


def hdf5_part(path: Path, name: str, axis: int, start: int, count: int) -> Values:
    """HDF5 holds MATLAB's axes in reverse."""
    with h5py.File(path, "r") as file:
        values = slice_of(file[name], file[name].ndim - 1 - axis, start, count).T
    return values["real"] + 1j * values["imag"] if values.dtype.names else values
