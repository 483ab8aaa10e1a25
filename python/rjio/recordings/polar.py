# SPDX-License-Identifier: GPL-3.0-or-later
"""Columns that are titled as magnitude and phase."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._types import Values
from .columns import GLANCE, Columns
from .names import find_halves

MAGNITUDES = ("magnitude", "amplitude", "modulus", "level", "ampl", "mag", "amp", "abs")
PHASES = ("phase", "angle", "theta", "arg", "ang", "pha", "phi", "ph")
UNIT = re.compile(r"(?<![a-z])(db[a-z]*|deg(rees?)?|rad(ians?)?|lin(ear)?|m?v)(?![a-z])|°", re.I)


def polar_pairs(titles: Sequence[str]) -> list[tuple[int, int]]:
    """The places of each magnitude and its phase."""
    bare = [re.sub(r"[\W_]", "", UNIT.sub("", title)) for title in titles]
    return find_halves(bare, list(itertools.product(MAGNITUDES, PHASES)))


def unit_in(title: str) -> str:
    """Such as db, de or ra."""
    match = UNIT.search(title)
    return match[0].replace("°", "deg")[:2].lower() if match else ""


def made_cartesian(columns: Columns, pairs: Sequence[tuple[int, int]]) -> Columns:
    """With I and Q in their places. A phase with no unit is in degrees if any passes a turn."""
    sizes, phases = np.transpose(pairs)
    glance = np.nan_to_num(columns.rows(0, min(columns.length, GLANCE)))
    usual = "de" if abs(glance[:, phases]).max(initial=0) > 6.3 else "ra"
    in_degrees = [(unit_in(columns.titles[k]) or usual) == "de" for k in phases]
    in_decibels = np.array([unit_in(columns.titles[k]) == "db" for k in sizes])
    if (glance[:, sizes[~in_decibels]] < 0).any():
        raise ValueError(
            f"{columns.path} has negative magnitudes: if in dB, put that in the titles"
        )

    def rows(start: int, count: int) -> Values:
        values = columns.rows(start, count).copy()
        size, phase = values[:, sizes], values[:, phases]
        size[:, in_decibels] = 10 ** (size[:, in_decibels] / 20)
        phase = np.where(in_degrees, np.radians(phase), phase)
        values[:, sizes], values[:, phases] = size * np.cos(phase), size * np.sin(phase)
        return values

    return replace(columns, rows=rows, form=f"{columns.form} of magnitude and phase")
