# SPDX-License-Identifier: GPL-3.0-or-later
"""The cells of a small table that someone typed, where each line may have a form of its own."""

from __future__ import annotations

import re

from ..recordings.text_dialect import Dialect
from .lengths import LENGTH, UNIT

#: Up to a comment, outside quotes. A spreadsheet's #N/A or #DIV/0! is none.
BEFORE_COMMENT = re.compile(r'(?:"[^"]*"|(?!#(?!N/A|[A-Z/0]+[!?])|%|//).)*')
#: The whole part of a cell such as 1,250.5 or 1.250,5, where a decimal mark leaves no doubt.
GROUPED = re.compile(r"^[-+]?\d{1,3}(?:(?:,\d{3})+(?=\.\d)|(?:[. ']\d{3})+(?=,\d))")
#: A Markdown fence, or a spreadsheet's last row.
NO_DATA = re.compile(r"\s*(```|\"?(total|sum|summe|mean|average)\b(?!\.\w))", re.IGNORECASE)
LONGEST_LINE = 1000


def dialect_of(line: str) -> Dialect:
    """Its separator alone. A few lengths cannot show their decimal mark, and 1.250 needs none."""
    return Dialect.of([re.sub(r"\d+", "0", line)])


def with_point(cell: str) -> str:
    """A number as Python writes it, whichever decimal mark it had."""
    return GROUPED.sub(lambda match: re.sub(r"[,. ']", "", match[0]), cell).replace(",", ".")


def split_cells(line: str) -> list[str]:
    """Without a comment, and with each length's unit joined to it."""
    line = next(BEFORE_COMMENT.finditer(line[:LONGEST_LINE]))[0]
    line = re.sub(rf"(?<=\d)[ _]({UNIT})(?![^\s,;\"])", r"\1", line).strip(" ")
    # Units and names are masked, so that only what parts the cells is judged.
    dialect = dialect_of(re.sub(rf"(?<=\d)({UNIT})\b", "", line))
    cells = dialect.split(line.strip() if dialect.separator == "\t" else line)
    if dialect.separator == "\t":  # tabs also line columns up
        cells = [cell for cell in cells if cell]
    cells = [cell.strip("\"' ") for cell in cells] if any(cells) else []
    return [with_point(cell) if LENGTH.fullmatch(with_point(cell)) else cell for cell in cells]
