# SPDX-License-Identifier: GPL-3.0-or-later
"""A table of measurements with titled columns, as spreadsheets and simulators save it."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from unicodedata import normalize

import numpy as np

from .._files import read_text
from .._types import Values
from .._units import hertz
from ..array_spec.cells import NO_DATA, dialect_of, with_point
from ..recordings.text_dialect import Dialect, is_blank

#: What a title may say, in lower case, before any unit.
TITLES = {
    "file": r"(file|recording|capture|path)s?[ _]?(name|path)?",
    "azimuth": r"(true[ _])?(az|azi|azim|azimuth|bearing|angle)([ _]angle)?",
    "elevation": r"(el|elev|elevation)([ _]angle)?",
    "phi": r"phi|\u03c6",
    "theta": r"theta|\u03b8",
    "frequency": r"f|freq|frequency",
    "element": r"(ch|chan|channel|port|elem|element|ant|antenna|rx)[ _]?(no|number|index|id)?",
}
UNIT = r"[\W_]*(?:in )?(deg|degrees?|rad|radians?|[kmg]?hz|)[\W_]*"
ROW_OF_UNITS = rf"{UNIT}|\W*(db[im]?|v/m|text)\W*"
MOST_TITLE_LINES = 200


@dataclass(frozen=True)
class Table:
    path: Path
    titles: list[str]
    #: The column of each of TITLES that there is, and the unit in its title.
    named: dict[str, tuple[int, str]]
    #: The line number and the cells of each row.
    rows: list[tuple[int, list[str]]]

    def column(self, place: int, parse: Callable[[str], complex] = float) -> Values:
        values = []
        for number, cells in self.rows:
            try:
                values.append(parse(cells[place].replace("\N{MINUS SIGN}", "-")))
                if not np.isfinite(values[-1]):
                    raise ValueError
            except ValueError:
                raise ValueError(
                    f"{self.path}, line {number}: {cells[place][:30]!r} under "
                    f"{self.titles[place][:30]!r} is not a number"
                ) from None
        return np.array(values)

    def degrees(self, name: str) -> Values:
        place, unit = self.named[name]
        angles = self.column(place, lambda cell: real(re.sub(r"\s*(\xb0|deg\w*)$", "", cell)))
        return np.degrees(angles) if unit.startswith("rad") else angles

    def directions(self) -> tuple[Values, Values]:
        """Azimuths and elevations. Phi runs from x towards y, and theta down from z."""
        azimuths = self.degrees("azimuth") if "azimuth" in self.named else 90 - self.degrees("phi")
        elevations = np.zeros(len(azimuths))
        if "elevation" in self.named:
            elevations = self.degrees("elevation")
        elif "theta" in self.named:
            elevations = (90 - self.degrees("theta") + 180) % 360 - 180
            over = abs(elevations) > 90  # theta may run round a whole circle
            elevations[over] = np.copysign(180, elevations[over]) - elevations[over]
            azimuths = azimuths + 180 * over
        return azimuths, elevations

    def frequencies(self) -> Values | None:
        if "frequency" not in self.named:
            return None
        place, unit = self.named["frequency"]

        def parse(cell: str) -> float:
            grouped = cell.count(".") > 1 or {".", ","} <= set(cell)
            number = with_point(cell.replace(".", "") if cell.count(".") > 1 else cell)
            return hertz((number if grouped else cell) + unit * cell[-1:].isdigit())

        return self.column(place, parse)


def real(cell: str) -> float:
    return float(with_point(cell))


def named_columns(titles: list[str]) -> dict[str, tuple[int, str]]:
    named = {}
    for place, title in enumerate(titles):
        for name, form in TITLES.items():
            if match := re.fullmatch(f"(?:{form}){UNIT}", title.lower()):
                named[name] = place, match.groups()[-1]
    return named


def split_titles(line: str) -> tuple[list[str], Dialect]:
    line = normalize("NFKC", line).lstrip("#%/ ")
    dialect = dialect_of(re.sub(r"\([^)]*\)|\[[^]]*\]", "", line))
    if not dialect.separator:  # in `Phi [deg] Theta [deg]`, a space before a bracket parts nothing
        line = re.sub(r"\s*([(\[][^)\]]*[)\]])", lambda unit: unit[1].replace(" ", ""), line)
    return dialect.split(line), dialect


def read_table(path: Path) -> Table:
    lines = read_text(path).splitlines()
    found = None
    for number, line in enumerate(lines[:MOST_TITLE_LINES], 1):
        titles, dialect = split_titles(line[:100_000])
        # A sentence above the titles may hold the word too.
        if len(titles) > 1 and named_columns(titles).keys() & {"azimuth", "phi"}:
            found = number, titles, dialect
        elif found and not is_blank(line) and re.search(r"(^|[\s,;|\"])[-+.]*\d", line):
            break
    if not found:
        raise ValueError(
            f"{path} has no row of titles with an azimuth: it needs the columns file and azimuth, "
            "or azimuth and each element's magnitude and phase"
        )
    first, titles, dialect = found
    rows: list[tuple[int, list[str]]] = []
    for number, line in enumerate(lines[first:], first + 1):
        if is_blank(line) or NO_DATA.match(line) or not line.strip("-=|: \t"):
            continue
        cells = dialect.split(re.sub(r'\s+#\s[^"]*$', "", line))
        if cells == titles:
            continue
        if not rows and all(re.fullmatch(ROW_OF_UNITS, cell, re.I) for cell in cells):
            units = cells + [""] * len(titles)
            titles = [
                f"{title} {unit}".strip(" -") for title, unit in zip(titles, units, strict=False)
            ]
            continue
        if len(cells) > len(titles):
            raise ValueError(
                f"{path}, line {number}: there are {len(cells)} cells under {len(titles)} titles"
            )
        rows.append((number, cells + [""] * (len(titles) - len(cells))))
    if not rows:
        raise ValueError(f"{path} has titles, but no rows")
    return Table(path, titles, named_columns(titles), rows)
