# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints, as a CMake list, the versions of Python and NumPy, and GNU Radio's pybind11 ABI."""

import platform
import runpy
from pathlib import Path

import numpy

DIAGNOSIS = Path(__file__).resolve().parents[1] / "python/rjio/_diagnosis.py"

if __name__ == "__main__":
    from gnuradio import gr  # noqa: F401 (this interpreter is no use if that fails)

    abi = runpy.run_path(str(DIAGNOSIS))["gnuradio_abi"]()
    print(platform.python_version(), numpy.__version__, abi or "", sep=";")
