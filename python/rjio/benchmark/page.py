# SPDX-License-Identifier: GPL-3.0-or-later
"""The program behind scripts/speed."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from tqdm import tqdm

from .._files import read_text, write_text
from .._plotting import save_figure
from . import report
from .comparisons import (
    COMPARED_SIZES,
    compare,
    compare_on_random_scenes,
    compare_without_look,
)
from .measure import describe_machine, measure

ALGORITHMS = ("auto", "rjio-rls", "rjio-sg", "smi", "lcmv-sg")
SIZES = (5, 8, 16, 32, 128)
SECONDS = 0.3
Rows = list[dict[str, Any]]


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def by_size(rows: Rows, template: str) -> str:
    """A line for each algorithm, and a column for each size, of `template` filled from its row."""
    lines: dict[str, list[str]] = {}
    for row in rows:
        cell = template.format(**row, mega=row["rate"] / 1e6)
        lines.setdefault(row["algorithm"], [f"`{row['algorithm']}`"]).append(cell)
    first, *others = dict.fromkeys(row["elements"] for row in rows)
    return markdown(["algorithm", f"{first} elements", *map(str, others)], lines.values())


def sections(machine: dict[str, Any], rows: Rows, comparisons: Rows) -> dict[str, str]:
    compared = (
        [
            row["case"],
            str(row["elements"]),
            str(row["subbands"]),
            f"{row['rate'] / 1e6:.1f}",
            row["against"],
            f"{row['baseline_rate'] / 1e6:.1f}",
            f"{row['ratio']:.2f}",
        ]
        for row in sorted(comparisons, key=lambda row: row["case"])
    )
    return {
        "machine": f"{report.heading(machine)}.",
        "rates": by_size(rows, "{mega:.2f} ({ratio:.1f})"),
        "comparisons": markdown(
            ["`auto`", "elements", "subbands", "MS/s", "against", "MS/s", "ratio"], compared
        ),
        "flowgraph": by_size(rows, "{flowgraph_share:.0%}"),
        "work": by_size(rows, "{settled_work_ms:.1f} ({longest_work_ms:.0f})"),
        "memory": by_size(rows, "{beamformer_mb:.1f} ({growth_mb:.1f})"),
    }


def rewritten(page: str, fresh: dict[str, str]) -> str:
    """Each section stands between `<!-- NAME -->` and `<!-- end -->`."""
    for name, text in fresh.items():
        found = re.search(rf"<!-- {name} -->\n(.*?)<!-- end -->", page, re.S)
        if not found:
            raise ValueError(f"the page has no place marked <!-- {name} -->")
        page = f"{page[: found.start(1)]}\n{text}\n\n{page[found.end(1) :]}"
    return page


def refresh(path: Path) -> None:
    page, machine = read_text(path), describe_machine()
    cases = [(algorithm, size) for size in SIZES for algorithm in ALGORITHMS]
    rows = [
        measure(name, size, SECONDS, True) for name, size in tqdm(cases, disable=None, leave=False)
    ]
    comparisons = [row for size in COMPARED_SIZES for row in compare(size, SECONDS)]
    comparisons += compare_without_look(SECONDS) + compare_on_random_scenes()
    write_text(path, rewritten(page, sections(machine, rows, comparisons)))
    save_figure(report.figure(machine, rows), path.parent / "images" / "bench.png")


if __name__ == "__main__":
    refresh(Path(sys.argv[1]))
