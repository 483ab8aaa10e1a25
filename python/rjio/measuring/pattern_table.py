# SPDX-License-Identifier: GPL-3.0-or-later
"""The patterns that an antenna simulator or a chamber gives, from a table."""

from __future__ import annotations

import re
import warnings
from dataclasses import replace

import numpy as np

from .._loader import Array
from .._types import Values
from ..recordings.text_dialect import IMAGINARY_UNIT, tidied
from .measurements import Measurements
from .table import Table, real

#: The words in a title that say which part of a response its column holds. The first to match wins.
PARTS = {
    "phase": {"phase", "ph", "pha", "phs", "ang", "angle", "arg", "cang"},
    "real": {"re", "real", "i"},
    "imaginary": {"im", "imag", "imaginary", "q"},
    "magnitude": {
        "mag",
        "magnitude",
        "amp",
        "ampl",
        "amplitude",
        "abs",
        "gain",
        "db",
        "dbi",
        "dbm",
    },
}
#: Of a column that holds complex numbers, if its cells do not show it.
WHOLE = {"response", "element", "elem", "ch", "channel", "port", "ant", "antenna"}


def words_of(title: str) -> set[str]:
    return set(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", title).lower()))


def whole(cell: str) -> complex:
    text = IMAGINARY_UNIT.sub("j", tidied(cell)).replace("+-", "-").replace(",", ".")
    return complex(text.replace(" ", ""))


def part_columns(table: Table) -> dict[int, dict[str, int]]:
    """For each element's number in the titles, the column of each part of its response."""
    elements: dict[int, dict[str, int]] = {}
    for place, title in enumerate(table.titles):
        if place in (place for place, _ in table.named.values()):
            continue
        words = words_of(title)
        part = next((name for name, known in PARTS.items() if words & known), None)
        numbers = re.findall(r"\d+", re.sub(r"(?i)db[12]0", "", title))
        looks_complex = re.search(r"\d[ij]\)?$", table.rows[0][1][place])
        if looks_complex or (not part and words & WHOLE):
            part = "whole"
        if not part:
            if title:
                warnings.warn(f"{table.path}: the column {title[:30]!r} is not used", stacklevel=2)
            continue
        parts = elements.setdefault(
            int(numbers[0]) if numbers and "element" not in table.named else -1, {}
        )
        if part in parts:
            raise ValueError(
                f"{table.path}: {table.titles[parts[part]][:30]!r} and {title[:30]!r} both give "
                "one element's response: number the elements, and keep one polarisation"
            )
        parts[part] = place
    return elements


def response_in(table: Table, parts: dict[str, int]) -> Values:
    if "whole" in parts:
        return table.column(parts["whole"], whole)
    if parts.keys() >= {"real", "imaginary"}:
        return table.column(parts["real"], real) + 1j * table.column(parts["imaginary"], real)
    if not parts.keys() >= {"magnitude", "phase"}:
        raise ValueError(
            f"{table.path}: {table.titles[min(parts.values())][:30]!r} has no partner. Each "
            "element needs a magnitude and a phase, or a real and an imaginary part"
        )
    size, phase = (table.column(parts[name], real) for name in ("magnitude", "phase"))
    size_title, phase_title = (table.titles[parts[name]] for name in ("magnitude", "phase"))
    if "db" in size_title.lower().replace(" ", ""):
        size = 10 ** (size.clip(-300, 300) / 20)
    elif size.min() < 0:
        raise ValueError(f"{table.path}: {size_title[:30]!r} is negative: if in dB, title it so")
    elif "gain" in size_title.lower():
        raise ValueError(
            f"{table.path}: {size_title[:30]!r} could be a power or in dB: title it dB or magnitude"
        )
    return size * np.exp(1j * (phase if in_radians(table, phase_title) else np.radians(phase)))


def in_radians(table: Table, title: str) -> bool:
    """By the title, or else if no phase in the table could be more than a turn."""
    if re.search(r"(?i)rad|deg|\xb0", title):
        return "rad" in title.lower()
    places = [k for k, each in enumerate(table.titles) if words_of(each) & PARTS["phase"]]
    places = [k for k in places if k not in (place for place, _ in table.named.values())]
    return all(abs(table.column(k, real)).max() <= 6.3 for k in places)


def side_by_side(table: Table, places: Values, responses: Values) -> tuple[Values, Values]:
    """From a row for each element and direction, to a row for each direction."""
    labels = table.column(
        table.named["element"][0], lambda cell: int(re.sub(r"^\D+|\.0*$", "", cell))
    )
    elements, element = np.unique(labels, return_inverse=True)
    distinct, row = np.unique(places, axis=0, return_inverse=True)
    wide = np.full((len(distinct), len(elements)), np.nan, complex)
    wide[row.ravel(), element] = responses
    if len(missing := np.argwhere(np.isnan(wide))):
        raise ValueError(
            f"{table.path}: element {elements[missing[0, 1]]} has no row at an azimuth of "
            f"{distinct[missing[0, 0], 0]:g}"
        )
    return distinct, wide


def coherence(gains: Values) -> float:
    """The share of their power that one gain for each channel explains."""
    powers = np.linalg.eigvalsh(gains.T @ gains.conj())
    return float(powers[-1] / powers.sum())


def read_patterns(table: Table, array: Array) -> Measurements:
    """The table's angles are from boresight, whatever the array's heading."""
    elements = part_columns(table)
    if not elements:
        raise ValueError(
            f"{table.path} has no file column, and no responses such as mag0 and phase0"
        )
    responses = np.column_stack([response_in(table, elements[k]) for k in sorted(elements)])
    frequencies = table.frequencies() if array.frequency else None
    places = np.column_stack([*table.directions(), *([] if frequencies is None else [frequencies])])
    if "element" in table.named:
        places, responses = side_by_side(table, places, responses[:, 0])
    if responses.shape[1] != len(array):
        raise ValueError(
            f"{table.path} holds {responses.shape[1]} elements, but the array has {len(array)}"
        )
    # In a null that all the elements share, as overhead of dipoles, there is only rounding.
    sizes = np.linalg.norm(responses, axis=1)
    azimuths, elevations, *rest = places[sizes > 1e-3 * sizes.max()].T
    azimuths = azimuths + (array.heading or 0)
    heard = Measurements.of(
        array, azimuths, responses[sizes > 1e-3 * sizes.max()], elevations, *rest
    )

    one = heard[heard.scales == heard.scales[0]]
    if coherence(one.responses) > 1.2 * coherence(one.responses / one.directions(array).waves):
        warnings.warn(
            f"{table.path}: each element's phase seems to be taken at its own centre, so that of "
            "its position is added",
            stacklevel=2,
        )
        heard = replace(heard, responses=heard.responses * heard.directions(array).waves)
    return heard
