# SPDX-License-Identifier: GPL-3.0-or-later
"""Robust adaptive beamforming for GNU Radio and NumPy."""

from __future__ import annotations

import importlib
from typing import Any

__version__ = "1.2.0"

# Names load on first use: `gr-rjio doctor` must run when the compiled module cannot, and a
# headless flowgraph should not pay for Qt or SciPy.
_HOMES = {
    "_loader": (
        "ALGORITHMS",
        "Array",
        "Beamformer",
        "create",
        "lcmv",
        "rjio_rls",
        "rjio_sg",
        "robust_beamformer",
        "set_simd_target",
        "simd_target",
        "simd_targets",
        "sinr_probe",
        "uca",
        "ula",
        "ula_source",
    ),
    "array_spec": ("parse_array", "read_positions"),
    "recordings": ("open_recording",),
    "recordings.source": ("recording_source",),
    "kraken": ("kraken_source",),
    "calibration": ("Calibration", "calibrate"),
    "calibration.block": ("calibrator",),
    "doa": ("find_directions", "scan"),
    "extraction": ("extract",),
    "monitoring.block": ("scanner",),
    "doa.block": ("direction_finder",),
    "gui.beam_pattern": ("beam_pattern",),
    "gui.console": ("console",),
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}
_SUBPACKAGES = ("calibration", "doa", "experiments", "kraken", "recordings", "scanning", "scenes")

__all__ = sorted(_HOME_OF)


def __getattr__(name: str) -> Any:
    if name in _SUBPACKAGES:
        return importlib.import_module(f"{__name__}.{name}")
    if name not in _HOME_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = getattr(importlib.import_module(f"{__name__}.{_HOME_OF[name]}"), name)
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return [*__all__, *_SUBPACKAGES]
