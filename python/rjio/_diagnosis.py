# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns the loader's errors into cures. It must work where the compiled module does not."""

from __future__ import annotations

import sys
from pathlib import Path


def import_cure(error: ImportError) -> str:
    text = str(error)
    if "unknown base type" in text:
        return (
            "It was built with another pybind11 than GNU Radio's: install the version that "
            "`gnuradio-config-info --pybind` names, delete the build folder and install again."
        )
    if "libgnuradio-rjio" in text and "cannot open" in text:
        return "libgnuradio-rjio is not where it was installed: run scripts/install again."
    if "cannot open shared object" in text or "undefined symbol" in text:
        return "A library changed since the build: delete the build folder and install again."
    if "gnuradio.gr" in text or "numpy" in text:
        return (
            f"{sys.executable} cannot import GNU Radio: use the system's python3, or a virtual "
            "environment made with --system-site-packages."
        )
    built = sorted(path.name for path in Path(__file__).parent.glob("_native*.so"))
    if built:
        return (
            f"It was built as {built[0]}, and this is Python {sys.version.split()[0]}: use that "
            "interpreter, or install again with this one."
        )
    return "It has not been built: run scripts/install."
