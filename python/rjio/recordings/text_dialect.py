# SPDX-License-Identifier: GPL-3.0-or-later
"""How a text file parts its columns, and writes its numbers."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from unicodedata import normalize

#: Octave and C++ write a complex number as (1,2).
BRACKETED = re.compile(r"\(\s*([-+.\deE]+)\s*,\s*([-+.\deE]+)\s*\)")
#: MATLAB shows one as 1 + 2i.
SPACED = re.compile(r"(?<=[\d.]) ([-+]) +(?=[\d.,]+(?:[eE][-+]?\d+)?[ij])")
GROUPING_SPACE = re.compile(r"(?<=\d)[ '\N{RIGHT SINGLE QUOTATION MARK}\xa0\u202f\u2009](?=\d{3})")
IMAGINARY_UNIT = re.compile(r"(?<=[\d.])\*?[iI]\b")
BLANK = re.compile(r"[\s,;\"\x1a]*$|\s*(#(?!N/A|[A-Z/0]+[!?])|%|//|```|sep=.$)")
#: With this many numbers such as 1,234 and none such as 1,25 or 0,125, the mark groups thousands.
ENOUGH_TO_TELL = 30


def is_blank(line: str) -> bool:
    """Or a comment."""
    return BLANK.match(line) is not None


def is_number(cell: str, parse: Callable[[str], complex] = complex) -> bool:
    try:
        parse(cell)
    except ValueError:
        return False
    return re.search(r"\d|nan|inf", cell, re.I) is not None  # to Python, j alone is a number


@dataclass(frozen=True)
class Dialect:
    #: Empty for any run of spaces.
    separator: str
    decimal: str = "."

    @classmethod
    def of(cls, lines: Sequence[str]) -> Dialect:
        """A comma separates, unless something else does: then it is a decimal comma."""
        typical = re.sub(r'"[^"]*"', "0", tidied(lines[len(lines) // 2][:4000])).strip()
        separator = next((mark for mark in ";\t|" if mark in typical.rstrip(";")), "")
        if separator == "\t" and ",\t" in typical:
            separator = ","
        elif not separator and "," in typical:
            spaced = re.search(r"[\d)ij] +[-+(\d]", typical) and not re.search(r",\s|\s,", typical)
            separator = "" if spaced and not re.search(r",\S*,\S*,", typical) else ","
        cells = [cell for line in lines for cell in cls(separator).split(line)[:1000]]
        numbers = [cell for cell in cells if not re.search(r"[^-+.,\d\seEij()'\u2019]", cell)]
        return cls(separator, decimal_mark(GROUPING_SPACE.sub("", "\n".join(numbers))))

    def split(self, line: str) -> list[str]:
        line = tidied(line)
        if not self.separator:
            return line.replace('"', " ").rstrip("; \t\n").split()
        if '"' in line:
            try:
                cells = next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
            except csv.Error:
                cells = [line]
        else:
            cells = line.split(self.separator)
        cells = [cell.strip(" \t\r\n'") for cell in cells]
        while len(cells) > 1 and not cells[-1]:
            cells.pop()
        return cells

    def cells(self, line: str) -> list[str]:
        """As Python writes numbers."""
        text = IMAGINARY_UNIT.sub("j", "\n".join(self.split(line))).replace("+-", "-")
        text = GROUPING_SPACE.sub("", text)
        other = "," if self.decimal == "." else "."
        if other in text:
            text = re.sub(rf"(?<=\d)[{other}](?=\d{{3}}(?!\d))", "", text).replace(other, "?")
        return text.replace(self.decimal, ".").split("\n")


def tidied(line: str) -> str:
    if not line.isascii():
        line = normalize("NFKC", line.replace("\xa0", "'").replace("\u202f", "'"))
    line = SPACED.sub(r"\1", line.replace("\N{MINUS SIGN}", "-"))
    return BRACKETED.sub(r"\1+\2j", line) if "(" in line and "j" not in line else line


def decimal_mark(text: str) -> str:
    numbers = re.findall(r"[\d.,]*\d[\d.,]*", re.sub(r"[eE][-+]?\d+", "", text))
    grouped = {
        mark: [n for n in numbers if re.fullmatch(rf"[1-9]\d{{0,2}}([{mark}]\d{{3}})+", n)]
        for mark in ".,"
    }
    # A number that cannot be grouped thousands shows its decimal mark last. A date has two.
    votes = {
        mark: sum(bool(re.search(rf"[{mark}]\d*$", n)) and n.count(mark) == 1 for n in numbers)
        - sum(n.count(mark) == 1 for n in grouped[mark])
        for mark in ".,"
    }
    if any(votes.values()):
        return max(votes, key=votes.__getitem__)
    mark = max(grouped, key=lambda each: len(grouped[each]))
    if len(grouped[mark]) in (0, len(numbers)):  # all scale alike, whichever it is
        return mark
    if len(grouped[mark]) < ENOUGH_TO_TELL:
        raise ValueError(
            f"{grouped[mark][0]!r} could hold a decimal mark or group thousands: save the numbers "
            "without grouping, or with four decimals"
        )
    return "," if mark == "." else "."
