# SPDX-License-Identifier: GPL-3.0-or-later
"""Files of antenna positions, as people and spreadsheets write them."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from unicodedata import normalize

import numpy as np

from ._files import PathLike, read_text
from ._types import MOST_CHANNELS, Values

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|[-+]?(?:nan|inf)"
#: In metres. A wavelength has no fixed size, and is written as 0.
UNITS = {
    r"mm|millimet(?:er|re)s?": 0.001,
    r"cm|centimet(?:er|re)s?": 0.01,
    r"m|met(?:er|re)s?": 1.0,
    r"in|inch|inches": 0.0254,
    r"ft|foot|feet": 0.3048,
    r"wavelengths?|lambdas?|wl|\N{GREEK SMALL LETTER LAMDA}": 0.0,
}
UNIT = "|".join(UNITS)
LENGTH = re.compile(rf"({NUMBER})\s*({UNIT})?", re.IGNORECASE)
#: A spreadsheet's #N/A or #DIV/0! is no comment.
COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])|%|//")
COORDINATE = re.compile(r"(?:pos(?:ition)?[ _]?)?([xyz])(?![a-z])", re.IGNORECASE)
#: Ends a column's name: `x (cm)`, `x_mm`, `x/m`, or the unit alone.
COLUMN_UNIT = re.compile(rf"(?<![^\W\d_])({UNIT})[)\]]?$", re.IGNORECASE)
#: In a title or a comment: `positions in cm`, `unit: mm`, `the array [m]`.
TITLE_UNIT = re.compile(rf"(?:\bin\s+|\bunits?\W+|[(\[])({UNIT})(?![\w/])", re.IGNORECASE)
#: A Markdown fence, or a spreadsheet's last row.
NO_POSITION = re.compile(r"\s*(```|\"?(total|sum|summe|mean|average)\b)", re.IGNORECASE)
#: The whole part of a cell such as 1,250.5 or 1.250,5, where a decimal mark leaves no doubt.
GROUPED = re.compile(
    r"(?<![^;\"\t-])\d{1,3}(?:,\d{3}(?=\.\d+(?:[;\"\t]|$))|[. ]\d{3}(?=,\d+(?:[;\"\t]|$)))"
)
LONGEST_LINE = 1000


def unit_size(name: str) -> float:
    return next(size for form, size in UNITS.items() if re.fullmatch(form, name, re.IGNORECASE))


def parse_length(text: str) -> tuple[float, float | None]:
    """A number, and the size of its unit (see UNITS) if one follows it."""
    if not (match := LENGTH.fullmatch(text.replace(",", "."))):
        raise ValueError(f"{text[:40]!r} is not a length")
    return float(match[1]), unit_size(match[2]) if match[2] else None


def read_positions(path: PathLike) -> Values:
    """(elements, 3) from text with two or three columns. Titles and comments are skipped.

    If the file names a unit of length, such as `x (cm)`, the result is in metres.
    """
    return read_with_unit(path)[0]


def read_with_unit(path: PathLike) -> tuple[Values, float | None]:
    """The positions, and the size of the file's unit (see UNITS) if it names one."""
    header: list[str] = []
    units: list[float | None] = []
    title_unit = None
    rows: list[list[tuple[float, float | None]]] = []
    for number, line in enumerate(normalize("NFKC", read_text(path)).splitlines(), 1):
        if NO_POSITION.match(line):
            continue
        cells = split_cells(line[:LONGEST_LINE])
        columns = coordinate_columns(header)
        chosen = coordinates_in(cells, len(header), columns)
        if not chosen or not all(LENGTH.fullmatch(cell) for cell in chosen):
            if cells and (rows or is_spoilt_row(line, cells, header)):
                raise ValueError(f"{path}, line {number}: {line.strip()[:60]!r} is not numbers")
            if rows:
                continue
            names = header_cells(line[:LONGEST_LINE].lstrip("#%/ "))
            found = [column_unit(name) for name in names]
            if is_row_of_units(names):
                units = found
            elif coordinate_columns(names):
                header, units = (names if cells else header), found
            elif match := TITLE_UNIT.search(line[:LONGEST_LINE]):
                title_unit = unit_size(match[1])
            continue
        if len(chosen) not in (2, 3) or (rows and len(chosen) != len(rows[0])):
            raise ValueError(
                f"{path}, line {number}: every row needs x and y, or x, y and z, not {len(chosen)} "
                "numbers"
            )
        places = columns or range(len(chosen))
        stated = [units[k] if 0 <= k < len(units) else None for k in places]
        row = [parse_length(cell) for cell in chosen]
        if not all(math.isfinite(value) for value, _ in row):
            raise ValueError(f"{path}, line {number}: positions must be finite")
        rows.append([(v, s if u is None else u) for (v, u), s in zip(row, stated, strict=True)])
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
    return np.pad(positions, ((0, 0), (0, 3 - len(rows[0])))), usual


def column_unit(name: str) -> float | None:
    match = COLUMN_UNIT.search(name)
    return unit_size(match[1]) if match else None


def is_row_of_units(names: Sequence[str]) -> bool:
    bare = [name.strip("()[]").lower() for name in names]
    return any(bare.count(name) >= 2 and re.fullmatch(UNIT, name) for name in bare)


def header_cells(line: str) -> list[str]:
    """In `x (cm) y (cm)`, a space before a bracket separates nothing."""
    return split_cells(re.sub(r"(?<=\w) +(?=[(\[])", "", line))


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


def split_cells(line: str) -> list[str]:
    """A comma separates, unless something else does: then it is a decimal comma."""

    def unquoted(match: re.Match[str]) -> str:
        return re.sub(r"[,;#%\s]", lambda mark: "." if mark[0] == "," else "_", match[1].strip())

    line = (
        GROUPED.sub(lambda match: re.sub(r"\D", "", match[0]), line)
        if re.search(r'[;"\t]', line)
        else line
    )
    line = re.sub(r'"([^"]*)"', unquoted, line.replace("\N{MINUS SIGN}", "-"))
    line = re.sub(rf"(?<=\d)[ _]({UNIT})(?![^\s,;])", r"\1", COMMENT.split(line)[0]).strip(" ")
    if ";" in line:
        cells = line.split(";")
    elif "\t" in line.strip() and not re.search(r",\t", line):
        cells = re.split(r"\t+", line.strip())
    elif re.search(r"[\d.]\s+[-+.\d]", line) and not re.search(r",\s|[a-df-z]\S*,\S*,", line, re.I):
        cells = line.split()
    else:
        cells = line.split(",") if "," in line else line.split()
    cells = [cell.strip().strip("\"'").strip().replace(",", ".") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def coordinate_columns(header: Sequence[str]) -> list[int]:
    """Where a header puts x, y and z (-1 for a missing one); nothing unless it names two."""
    named = {
        match[1].lower(): k for k, cell in enumerate(header) if (match := COORDINATE.match(cell))
    }
    return [named.get(axis, -1) for axis in "xyz"] if len(named) >= 2 else []
