# SPDX-License-Identifier: GPL-3.0-or-later
"""Arrays described in text: `ula:9:0.5`, `uca:5:0.35`, or a file of positions."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ._files import PathLike, read_text
from ._loader import Array, uca, ula
from ._types import MOST_CHANNELS, Values

FORMS = "ula:ELEMENTS:SPACING, uca:ELEMENTS:RADIUS or a file of positions"
NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|[-+]?(nan|inf)", re.IGNORECASE)
#: A spreadsheet's #N/A or #DIV/0! is no comment.
COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])|%|//")
COORDINATE = re.compile(r"(?:pos(?:ition)?[ _]?)?([xyz])(?![a-z])", re.IGNORECASE)


def parse_array(
    spec: str,
    frequency: float | None = None,
    mirrored: bool = False,
    order: Sequence[int] | None = None,
    convention: str = "rjio",
) -> Array:
    """Lengths are in wavelengths, or in metres if a frequency in Hz is given."""
    kind, *sizes = (part.strip() for part in spec.lower().split(":"))
    if kind not in ("ula", "uca") or not sizes:
        if not Path(spec).is_file():
            raise ValueError(f"array {spec[:80]!r} is not {FORMS}")
        if convention != "rjio":
            raise ValueError("a convention applies to ula and uca, not to a file of positions")
        return Array(read_positions(spec), frequency, mirrored, order)
    if kind == "ula" and len(sizes) == 1 and frequency is None:
        sizes.append("0.5")
    try:
        count, length = sizes
        elements, size = int(count), float(length.replace(",", "."))
    except ValueError:
        raise ValueError(f"array {spec[:80]!r} is not {FORMS}") from None
    if not 2 <= elements <= MOST_CHANNELS:
        raise ValueError(f"an array has 2 to {MOST_CHANNELS} elements, not {count[:20]}")
    return (ula if kind == "ula" else uca)(elements, size, frequency, mirrored, order, convention)


def read_positions(path: PathLike) -> Values:
    """(elements, 3) from text with two or three columns. Titles and comments are skipped."""
    header: list[str] = []
    rows: list[list[float]] = []
    for number, line in enumerate(read_text(path).splitlines(), 1):
        cells = split_cells(COMMENT.split(line)[0])
        if not cells:
            continue
        columns = coordinate_columns(header) if len(header) == len(cells) else []
        chosen = [cells[k] if k >= 0 else "0" for k in columns] or cells
        if not all(NUMBER.fullmatch(cell) for cell in chosen):
            if rows or is_spoilt_row(line, cells, header):
                raise ValueError(f"{path}, line {number}: {line.strip()[:60]!r} is not numbers")
            header = cells
            continue
        row = [float(cell) for cell in chosen]
        if len(row) not in (2, 3) or (rows and len(row) != len(rows[0])):
            raise ValueError(
                f"{path}, line {number}: every row needs x and y, or x, y and z, not {len(row)} "
                "numbers"
            )
        if not all(map(math.isfinite, row)):
            raise ValueError(f"{path}, line {number}: positions must be finite")
        rows.append(row)
        if len(rows) > MOST_CHANNELS:
            raise ValueError(f"{path} holds more than {MOST_CHANNELS} positions")
    if len(rows) < 2:
        raise ValueError(f"{path} holds {len(rows)} positions, and an array needs at least 2")
    return np.pad(np.array(rows), ((0, 0), (0, 3 - len(rows[0]))))


def is_spoilt_row(line: str, cells: Sequence[str], header: Sequence[str]) -> bool:
    """Words may come before the numbers, but a first row with a slip in it is no title."""
    numbers = sum(bool(re.match(r"[-+.]*\d", cell)) for cell in cells)
    in_columns = numbers > 1 or re.search(r"[,;\t]", line) is not None
    mostly_numbers = in_columns and numbers >= len(cells) - 1
    return numbers > 0 and (mostly_numbers or bool(coordinate_columns(header)))


def split_cells(line: str) -> list[str]:
    """A comma separates, unless something else does: then it is a decimal comma."""
    line = line.replace("\N{MINUS SIGN}", "-").strip()
    if re.fullmatch(r'"[^"]*"(\s*,\s*"[^"]*")+,*', line):
        cells = re.findall(r'"([^"]*)"', line)
    elif ";" in line:
        cells = line.split(";")
    elif "\t" in line and not re.search(r",\s", line):
        cells = re.split(r"\t+", line)
    elif re.search(r"[\d.]\s+[-+.\d]", line) and not re.search(r",\s|[a-df-z].*,", line, re.I):
        cells = line.split()
    else:
        cells = (
            re.split(r',(?=(?:[^"]*"[^"]*")*[^"]*$)', line[:1000]) if "," in line else line.split()
        )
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
