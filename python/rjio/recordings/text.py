# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples in text, as NumPy, MATLAB and spreadsheets write them.

The text is parsed once, line by line, into a temporary file of numbers.
"""

from __future__ import annotations

import itertools
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO

import numpy as np

from .._files import encoding_of
from .._types import Values
from .._units import hertz
from . import names
from .arrays import as_columns, as_recording, variable_over
from .columns import Columns
from .extent import Extent
from .packed import Scratch
from .polar import made_cartesian, polar_pairs
from .recording import Hints, Recording
from .text_dialect import Dialect, is_blank, is_number

SUFFIXES = (".csv", ".tsv", ".txt", ".asc")
#: A channel may be a row, so a line may be long.
LONGEST_LINE = 64 << 20
#: The lines and characters that show how the file is written.
GLANCE_LINES, GLANCE_SIZE = 1000, 1 << 20
Line = tuple[int, str]


@dataclass(frozen=True)
class Layout:
    dialect: Dialect
    #: The number of the first line of samples, and how many cells it has.
    first: int
    width: int
    #: The cells that hold samples, and their titles if they have any.
    kept: list[int]
    titles: list[str]
    is_complex: bool
    sample_rate: float | None
    frequency: float | None


def open_text(path: Path, hints: Hints) -> Recording | Columns:
    scratch = Scratch()
    numbers = scratch.folder_for(path) / "numbers"
    encoding = encoding_of(Extent.whole(path).head(GLANCE_SIZE))
    with path.open(encoding=encoding, errors="replace") as file, numbers.open("wb") as output:
        lines = lines_of(file, path)
        glance = first_lines(lines)
        layout = lay_out(glance, path)
        count = convert(itertools.chain(glance, lines), layout, output, path)

    def flat(dtype: np.dtype, first: int, size: int, _: Scratch = scratch) -> Values:
        return Extent.whole(numbers).values(dtype, first, size)

    dtype = np.dtype("c8" if layout.is_complex else "f4")
    table = variable_over(flat, (count, len(layout.kept)), False, dtype)
    if layout.titles and hints.channel_axis is None and min(table.shape) > 1:
        hints = replace(hints, channel_axis=1 if count > len(layout.kept) else None)
    if layout.is_complex:
        tunings = ((0, layout.frequency),) if layout.frequency else ()
        recording = as_recording(path, table, hints)
        return replace(recording, sample_rate=layout.sample_rate, tunings=tunings, form="text")
    columns = as_columns(path, table, hints)
    columns = replace(
        columns, sample_rate=layout.sample_rate, frequency=layout.frequency, form="text"
    )
    if len(layout.titles) != columns.count or hints.format == "real":
        return columns
    columns = replace(columns, titles=tuple(layout.titles))
    pairs = names.find_halves(layout.titles)
    if not pairs and (pairs := polar_pairs(layout.titles)):
        columns = made_cartesian(columns, pairs)
    if not pairs:
        return columns
    if names.are_numbered([layout.titles[first] for first, _ in pairs]):
        pairs.sort(key=lambda pair: names.natural_key(layout.titles[pair[0]]))
    if spare := [title for k, title in enumerate(layout.titles) if k not in np.ravel(pairs)]:
        warnings.warn(
            f"{path}: these columns are no pair of I and Q, and are left out: {spare[:8]}",
            stacklevel=2,
        )
    return columns.as_complex(pairs)


def lines_of(file: IO[str], path: Path) -> Iterator[Line]:
    for number, line in enumerate(iter(lambda: file.readline(LONGEST_LINE), ""), 1):
        if len(line) == LONGEST_LINE:
            raise ValueError(
                f"{path}, line {number} is longer than the limit of {LONGEST_LINE >> 20} MB"
            )
        yield number, line


def first_lines(lines: Iterator[Line]) -> list[Line]:
    taken, size = [], 0
    for line in itertools.islice(lines, GLANCE_LINES):
        taken.append(line)
        if (size := size + len(line[1])) > GLANCE_SIZE:
            break
    return taken


def lay_out(glance: Sequence[Line], path: Path) -> Layout:
    filled = [(number, line) for number, line in glance if not is_blank(line)]
    if not filled:
        raise ValueError(f"{path} holds no samples")
    try:
        dialect = Dialect.of([line for _, line in filled])
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    rows = {number: dialect.cells(line) for number, line in filled}
    # Titles come first and totals last, so the middle shows what a row of samples is like.
    middle = list(rows.values())[len(rows) // 2 :][:9]
    width = len(middle[0])
    numeric = [
        k
        for k in range(width)
        if 2 * sum(is_number(row[k]) for row in middle if len(row) == width) >= len(middle)
    ]
    if not numeric:
        raise ValueError(f"{path} holds no columns of numbers: it has {middle[0][:4]!r:.80}")

    def is_samples(cells: Sequence[str]) -> bool:
        """Even if one is spoilt, for that must be reported."""
        good = sum(is_number(cells[k]) for k in numeric if k < len(cells))
        # pandas titles columns 0, 1, 2...
        counts = [cell for cell in cells if cell] == [
            str(k) for k in range(len(numeric) - (not cells[0]))
        ]
        return 2 * good > len(numeric) and not (counts and len(cells) > 2)

    first = next((number for number, cells in rows.items() if is_samples(cells)), 0)
    body = [cells for number, cells in rows.items() if number >= first and len(cells) == width]
    preamble = [line for number, line in glance if number < first]
    titles = titles_in(preamble, dialect, width)
    rate, frequency = stated(preamble, names.RATE), stated(preamble, names.FREQUENCY)
    for k in numeric[:2] if not titles else numeric[:]:
        step = step_of([cells[k] for cells in body[:GLANCE_LINES]]) if len(numeric) > 1 else None
        title = names.plain(titles[k]) if titles else ""
        if step or (title and names.COUNTER.fullmatch(title) and len(numeric) > 1):
            numeric.remove(k)
            if step and step < 1 and re.fullmatch(r"(t|time|zeit|temps)(s|sec|seconds)?", title):
                rate = rate or float(f"{1 / step:.6g}")
    is_complex = any("j" in cells[k] for cells in body for k in numeric)
    if titles and names.are_numbered([titles[k] for k in numeric]):
        numeric.sort(key=lambda k: names.natural_key(titles[k]))
    kept_titles = [titles[k] for k in numeric] if titles else []
    return Layout(dialect, first, width, numeric, kept_titles, is_complex, rate, frequency)


def titles_in(preamble: Sequence[str], dialect: Dialect, width: int) -> list[str]:
    """Of the rows that are as wide as the samples, the one that tells most columns apart."""
    rows = [dialect.split(line.lstrip("#%/ ")) for line in preamble[-20:]]
    rows = [[""] * (len(row) == width - 1 > 1) + row for row in rows]  # R leaves out the first
    fitting = [row for row in rows if len(row) == width]
    return max(fitting, key=lambda row: (len(names.find_halves(row)), len(set(row))), default=[])


def step_of(cells: Sequence[str]) -> float | None:
    """That of a column that counts rows or seconds."""
    with suppress(ValueError), np.errstate(all="ignore"):
        steps = np.diff(np.array(cells, float))
        if len(steps) >= 8 and np.all(abs(steps - steps.mean()) < steps.mean() / 2):
            return float(steps.mean())
    return None


def stated(preamble: Sequence[str], name: re.Pattern[str]) -> float | None:
    """From a line such as `# sample rate: 2.4 MHz`."""
    for line in preamble:
        match = re.fullmatch(r"([^\d]+?)[:=,;\t]\s*\"?(\d[^\t;\"]*?)[\s,;\"]*", line[:200])
        if match and name.fullmatch(names.plain(match[1])):
            with suppress(ValueError):
                return hertz(match[2]) or None
    return None


def convert(lines: Iterable[Line], layout: Layout, output: IO[bytes], path: Path) -> int:
    parse, dtype = (complex, "c8") if layout.is_complex else (float, "f4")
    pending: list[complex] = []
    count = 0

    def flush() -> None:
        with np.errstate(over="ignore"):
            output.write(np.array(pending, dtype).data)
        pending.clear()

    for number, line in lines:
        if number < layout.first or is_blank(line):
            continue
        cells = layout.dialect.cells(line)
        if len(cells) != layout.width:
            raise ValueError(
                f"{path}, line {number} has {len(cells)} columns, and the others {layout.width}"
            )
        try:
            pending += [parse(cells[k]) for k in layout.kept]
        except ValueError:
            spoilt = [k for k in layout.kept if not is_number(cells[k], parse)]
            cell = layout.dialect.split(line)[spoilt[0]]
            raise ValueError(
                f"{path}, line {number}: {cell[:40]!r} is not a number like the others"
            ) from None
        count += 1
        if len(pending) > GLANCE_SIZE // 8:
            flush()
    flush()
    return count
