# SPDX-License-Identifier: GPL-3.0-or-later
"""Files of antenna positions, as people and spreadsheets write them."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Sequence
from unicodedata import normalize

import numpy as np

from .._files import PathLike, read_text
from .._types import MOST_CHANNELS, Values
from .cells import LONGEST_LINE, NO_DATA, dialect_of, split_cells
from .lengths import LENGTH, UNIT, parse_length, unit_size

#: What a column's title may say, before any unit.
TITLES = {
    "x": r"(pos(ition)?[ _]?)?x(?![a-z])|east(ing)?\b",
    "y": r"(pos(ition)?[ _]?)?y(?![a-z])|north(ing)?\b",
    "z": r"(pos(ition)?[ _]?)?z(?![a-z])|(up|height)(?![a-z])",
    "radius": r"(r|rho|radius|range|dist(ance)?)(?![a-z])",
    "azimuth": r"(az|azimuth|bearing)(?![a-z])",
    "channel": r"(ch|chan|channel|rx|receiver|port|input)[ _]?(no|num(ber)?|index|id)?\W*$",
    "element": r"(elem(ent)?|ant(enna)?|mic(rophone)?|sensor)?[ _]?(no|num(ber)?|index|id|n)?\W*$",
}
#: Titles that place an element in a way that is not read.
ANGLE = re.compile(r"(angle|theta|phi|elevation|\u03b8|\u03c6)(?![a-z])", re.IGNORECASE)
GEODETIC = re.compile(r"(lat(itude)?|lon(g(itude)?)?|lng)(?![a-z])", re.IGNORECASE)
#: What R, MATLAB and spreadsheets call a column that has no name.
NAMELESS = re.compile(r"(v|var|col(umn)?|field)[ _]?\d", re.IGNORECASE)
#: Ends a column's name: `x (cm)`, `x_mm`, `x/m`, or the unit alone.
COLUMN_UNIT = re.compile(rf"(?<![^\W\d_])({UNIT})[)\]]?$", re.IGNORECASE)
#: In a title or a comment: `positions in cm`, `unit: mm`, `the array [m]`.
TITLE_UNIT = re.compile(rf"(?:\bin\s+|\bunits?\W+|[(\[])({UNIT})(?![\w/])", re.IGNORECASE)


def read_positions(path: PathLike) -> Values:
    """(elements, 3) from text with columns x and y, or radius and azimuth, and perhaps z.

    A `channel` column gives the order. If the file names a unit of length, such as `x (cm)`, the
    result is in metres.
    """
    return read_with_unit(path)[0]


def read_with_unit(path: PathLike) -> tuple[Values, float | None]:
    """The positions, and the size of the file's unit (see UNITS) if it names one."""
    header: list[str] = []
    units: list[float | None] = []
    title_unit = None
    above = ""
    rows: list[list[tuple[float, float | None]]] = []
    table: list[Sequence[str]] = []
    for number, line in enumerate(normalize("NFKC", read_text(path)).splitlines(), 1):
        if NO_DATA.match(line):
            continue
        columns = coordinate_columns(header)
        cells = split_cells(line.replace("\N{DEGREE SIGN}", ""))
        chosen = coordinates_in(cells, len(header), columns)
        if not chosen or not all(LENGTH.fullmatch(cell) for cell in chosen):
            if cells and (rows or is_spoilt_row(line, cells, header)):
                raise ValueError(f"{path}, line {number}: {line.strip()[:60]!r} is not numbers")
            if rows:
                continue
            names = header_cells(line)
            found = [column_unit(name) for name in names]
            if is_row_of_units(names):
                units = found
            elif coordinate_columns(names):
                header, units, above = (names if cells or is_polar(names) else header), found, ""
            elif names:
                check_titles(names, path)
                above = line if cells else above
                match = TITLE_UNIT.search(line[:LONGEST_LINE])
                title_unit = unit_size(match[1]) if match else title_unit
            continue
        if len(chosen) not in (2, 3) or (rows and len(chosen) != len(rows[0])):
            raise ValueError(
                f"{path}, line {number}: every row needs x and y, or x, y and z, not {len(chosen)} "
                "numbers"
            )
        if not rows and not header and is_row_of_titles(above, line):
            raise ValueError(
                f"{path}: the titles {above.strip()[:60]!r} are not understood: name the columns x "
                "and y, or radius and azimuth"
            )
        places = columns or range(len(chosen))
        stated = [units[k] if 0 <= k < len(units) else None for k in places]
        row = [parse_length(cell) for cell in chosen]
        if not all(math.isfinite(value) for value, _ in row):
            raise ValueError(f"{path}, line {number}: positions must be finite")
        row = [(v, s if u is None else u) for (v, u), s in zip(row, stated, strict=True)]
        rows.append(from_polar(row, header[columns[1]]) if is_polar(header) else row)
        table.append(cells)
        if len(rows) > MOST_CHANNELS:
            raise ValueError(f"{path} holds more than {MOST_CHANNELS} positions")
    if len(rows) < 2:
        raise ValueError(f"{path} holds {len(rows)} positions, and an array needs at least 2")

    named = {unit for row in rows for _, unit in row if unit is not None}
    named = named or {unit for unit in (*units, title_unit) if unit is not None}
    unitless = any(value and unit is None for row in rows for value, unit in row)
    if len(named) > 1 and (0 in named or unitless):
        raise ValueError(f"{path} mixes units: give every length in the same one")
    usual = max(named, default=None)
    positions = np.array([[value * (unit or usual or 1) for value, unit in row] for row in rows])
    warn_of_unused(header, table, path)
    positions = positions[channel_order(header, table, path)]
    return np.pad(positions, ((0, 0), (0, 3 - len(rows[0])))), usual


def column_unit(name: str) -> float | None:
    match = COLUMN_UNIT.search(name)
    return unit_size(match[1]) if match else None


def is_row_of_units(names: Sequence[str]) -> bool:
    bare = [name.strip("()[]").lower() for name in names]
    return any(bare.count(name) >= 2 and re.fullmatch(UNIT, name) for name in bare)


def header_cells(line: str) -> list[str]:
    """In `x (cm) y (cm)`, a space before a bracket separates nothing."""
    return split_cells(re.sub(r"(?<=\w) +(?=[(\[])", "", line[:LONGEST_LINE].lstrip("#%/ ")))


def titled(header: Sequence[str]) -> dict[str, int]:
    """The column of each of TITLES that a header has."""
    named: dict[str, int] = {}
    for name, form in TITLES.items():
        found = [k for k, cell in enumerate(header) if cell and re.match(form, cell, re.IGNORECASE)]
        if found:
            named[name] = min(found, key=lambda k: len(re.split(r"[\W_]", header[k])[0]))
    return named


def coordinate_columns(header: Sequence[str]) -> list[int]:
    """Where a header puts x, y and z, or radius, azimuth and z (-1 for a missing one)."""
    named = titled(header)
    if is_polar(header):
        return [named["radius"], named["azimuth"], named.get("z", -1)]
    return [named.get(axis, -1) for axis in "xyz"] if len(named.keys() & set("xyz")) >= 2 else []


def is_polar(header: Sequence[str]) -> bool:
    named = titled(header).keys()
    return named >= {"radius", "azimuth"} and not named & {"x", "y"}


def from_polar(
    row: list[tuple[float, float | None]], title: str
) -> list[tuple[float, float | None]]:
    (radius, unit), (azimuth, _), height = row
    angle = azimuth if "rad" in title.lower() else math.radians(azimuth)
    return [(round(radius * f(angle), 12), unit) for f in (math.sin, math.cos)] + [height]


def check_titles(names: Sequence[str], path: PathLike) -> None:
    """Refuses columns that would be taken for x and y, though their titles say otherwise."""
    angle = next((name for name in names if ANGLE.match(name)), None)
    if angle and "radius" in titled(names):
        raise ValueError(
            f"{path}: the angle {angle[:30]!r} could start anywhere and run either way. If it runs "
            "clockwise from boresight, title it azimuth; otherwise give x and y"
        )
    if sum(bool(GEODETIC.match(name)) for name in names) >= 2:
        raise ValueError(f"{path}: give x (east) and y (north), not latitude and longitude")


def is_row_of_titles(above: str, first_row: str) -> bool:
    """A sentence with a comma in it is none."""
    names, separator = header_cells(above), dialect_of(above[:LONGEST_LINE]).separator
    alike = separator and separator == dialect_of(first_row[:LONGEST_LINE]).separator
    as_many = len(names) == len(split_cells(first_row))
    return bool(alike and as_many and ", " not in above and not all(map(NAMELESS.match, names)))


def column_of(table: Sequence[Sequence[str]], header: Sequence[str], place: int) -> list[str]:
    """Nothing, unless every row lines up with the header that far."""
    whole = all(place < len(cells) <= len(header) for cells in table)
    return [cells[place] for cells in table] if whole else []


def channel_order(
    header: Sequence[str], table: Sequence[Sequence[str]], path: PathLike
) -> list[int]:
    """The row of each channel, by a column of channel numbers or else one of element numbers."""
    named, rows = titled(header), list(range(len(table)))
    place = named.get("channel", named.get("element"))
    if place is None:
        return rows
    labels = column_of(table, header, place)
    found = [re.fullmatch(r"\D*?(\d{1,9})(\.0*)?", label) for label in labels]
    numbers = [int(match[1]) for match in found if match]
    # Elements may have serial numbers, which say nothing of the order.
    in_a_run = sorted(numbers) in (rows, [row + 1 for row in rows])
    if in_a_run or ("channel" in named and len(set(numbers)) == len(rows)):
        return sorted(rows, key=numbers.__getitem__)
    if "channel" in named and not (labels and labels == sorted(set(labels))):
        raise ValueError(f"{path}: {header[place][:30]!r} must give each row a number of its own")
    return rows


def warn_of_unused(header: Sequence[str], table: Sequence[Sequence[str]], path: PathLike) -> None:
    named = titled(header)
    used = {*coordinate_columns(header), named.get("channel"), named.get("element")}
    for place, title in enumerate(header):
        cells = column_of(table, header, place)
        if title and place not in used and cells and all(map(LENGTH.fullmatch, cells)):
            warnings.warn(f"{path}: the column {title[:30]!r} is not used", stacklevel=4)


def coordinates_in(cells: Sequence[str], width: int, columns: Sequence[int]) -> Sequence[str]:
    """A name that holds the separator makes a row too wide, on the side where the name is."""
    excess = len(cells) - width
    if not columns or excess < 0 or not cells:
        return cells
    first, last = min(k for k in columns if k >= 0), max(columns)
    before = any(not LENGTH.fullmatch(cell) for cell in cells[: first + excess]) and first > 0
    after = any(not LENGTH.fullmatch(cell) for cell in cells[last + 1 :]) and last + 1 < width
    if excess and before == after:
        return cells
    return [cells[k + excess * before] if k >= 0 else "0" for k in columns]


def is_spoilt_row(line: str, cells: Sequence[str], header: Sequence[str]) -> bool:
    """Words may come before the numbers, but a first row with a slip in it is no title."""
    numbers = sum(bool(re.match(r"[-+.]*\d", cell)) for cell in cells)
    in_columns = numbers > 1 or re.search(r"[,;\t]", line) is not None
    mostly_numbers = in_columns and numbers >= len(cells) - 1
    under_header = bool(coordinate_columns(header)) and re.search(r"(^|[\s,;])[-+.]*\d", line)
    return bool(under_header) or (numbers > 0 and mostly_numbers)
