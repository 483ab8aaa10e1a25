# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns the loader's errors into cures. It must work where the compiled module does not.

CMake runs this file by its path, so it imports nothing from the package.
"""

from __future__ import annotations

import importlib
import re
import sys
from collections.abc import Iterable
from pathlib import Path

REBUILD = "delete the build folder and install again"


def in_conda() -> bool:
    """Whether this interpreter belongs to a conda environment, or to a venv made from one."""
    return Path(sys.base_prefix, "conda-meta").is_dir()


def pybind11_abi(modules: Iterable[Path]) -> str | None:
    """The tag under which pybind11 shares classes, read from the file: it need not load."""
    for module in modules:
        if tag := re.search(rb"__pybind11_internals_(v\d+\w*?)__", module.read_bytes()):
            return tag[1].decode()
    return None


def gnuradio_abi() -> str | None:
    """The pybind11 ABI that GNU Radio was built with, if it can be found."""
    folders = importlib.import_module("gnuradio").__path__
    return pybind11_abi(
        module for folder in folders for module in Path(folder).glob("gr/gr_python*.so")
    )


def compiled_modules() -> list[Path]:
    return sorted(Path(__file__).parent.glob("_native*.so"))


def abi_cure() -> str:
    if in_conda():
        return f"Run `conda install pybind11`, which takes the one that suits, then {REBUILD}."
    return f"Install the pybind11 that `gnuradio-config-info --pybind` names, then {REBUILD}."


def interpreter_cure() -> str:
    cure = (
        "run `conda env update -f environment.yml` for this environment, or leave it"
        if in_conda()
        else "use the system's python3, or a virtual environment made with --system-site-packages"
    )
    return f"{sys.executable} cannot import GNU Radio: {cure}."


def import_cure(error: Exception) -> str:
    text = str(error)
    if "unknown base type" in text:
        return f"Its pybind11 ABI is not GNU Radio's. {abi_cure()}"
    if "libgnuradio-rjio" in text and "cannot open" in text:
        return "libgnuradio-rjio is not where it was installed: run scripts/install again."
    if re.search(r"cannot open shared object|undefined symbol|version `.*' not found", text):
        return f"A library changed since the build: {REBUILD}."
    if "gnuradio.gr" in text or "numpy" in text:
        return interpreter_cure()
    built = [path.name for path in compiled_modules()]
    if not built:
        return "It has not been built: run scripts/install."
    if isinstance(error, ModuleNotFoundError):
        return (
            f"It was built as {built[0]}, and this is Python {sys.version.split()[0]}: use that "
            "interpreter, or install again with this one."
        )
    return f"It is damaged, or not made for this machine: {REBUILD}."
