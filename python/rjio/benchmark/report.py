# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from .._plotting import line_style, new_figure

#: Heading, key, scale and format.
COLUMNS = (
    ("M", "elements", 1, ".0f"),
    ("MS/s", "rate", 1e-6, ".2f"),
    ("baseline", "baseline_rate", 1e-6, ".2f"),
    ("ratio", "ratio", 1, ".2f"),
    ("% peak", "peak_share", 100, ".0f"),
    ("flowgraph", "flowgraph_rate", 1e-6, ".2f"),
    ("% of MS/s", "flowgraph_share", 100, ".0f"),
    ("default buffers", "default_buffer_rate", 1e-6, ".2f"),
    ("pass-through", "pass_through_rate", 1e-6, ".2f"),
    ("longest ms", "longest_work_ms", 1, ".1f"),
    ("settled ms", "settled_work_ms", 1, ".1f"),
    ("peak MB", "process_mb", 1, ".0f"),
    ("own MB", "beamformer_mb", 1, ".1f"),
    ("growth MB", "growth_mb", 1, ".1f"),
)


def heading(machine: dict[str, Any]) -> str:
    return (
        f"{machine['processor']}, {machine['vector_target']}, peak "
        f"{machine['multiply_add_peak'] / 1e9:.0f} G multiply-adds a second; baseline on "
        f"{machine['blas']}; load average {machine['load']:.1f}"
    )


def cell(value: float | None, scale: float, style: str) -> str:
    return "-" if value is None else format(value * scale, style)


def comparison_table(rows: list[dict[str, Any]]) -> str:
    lines = [
        f"{'auto':30}{'M':>4}{'subbands':>10}{'MS/s':>8}  {'against':30}{'MS/s':>8}{'ratio':>7}"
    ]
    lines += [
        f"{row['case']:30}{row['elements']:4}{row['subbands']:10}{row['rate'] / 1e6:8.2f}  "
        f"{row['against']:30}"
        f"{row['baseline_rate'] / 1e6:8.2f}{row['ratio']:7.2f}"
        for row in rows
    ]
    return "\n".join(lines)


def table(machine: dict[str, Any], rows: list[dict[str, Any]]) -> str:
    columns = [
        (title.rjust(6), key, scale, style)
        for title, key, scale, style in COLUMNS
        if key in rows[0]
    ]
    lines = [heading(machine), "algorithm       " + "  ".join(column[0] for column in columns)]
    for row in rows:
        cells = (
            cell(row[key], scale, style).rjust(len(title)) for title, key, scale, style in columns
        )
        lines.append(f"{row['algorithm']:16}" + "  ".join(cells))
    return "\n".join(lines)


def figure(machine: dict[str, Any], rows: list[dict[str, Any]]) -> Figure:
    result = new_figure(12, 5)
    result.suptitle(heading(machine), fontsize="medium")
    rates, ratios = result.subplots(1, 2)
    for index, algorithm in enumerate(dict.fromkeys(row["algorithm"] for row in rows)):
        own = [row for row in rows if row["algorithm"] == algorithm]
        sizes = [row["elements"] for row in own]
        rates.plot(sizes, [row["rate"] / 1e6 for row in own], **line_style(index))
        ratios.plot(sizes, [row["ratio"] for row in own], label=algorithm, **line_style(index))
    rates.plot(sizes, [row["baseline_rate"] / 1e6 for row in own], "k", linewidth=2)
    ratios.axhline(1, color="k", linewidth=2, label="NumPy baseline")
    for axes, label in ((rates, "million snapshots a second"), (ratios, "ratio to the baseline")):
        axes.set(xscale="log", yscale="log", xlabel="elements", ylabel=label)
        axes.set_xticks(sizes, map(str, sizes))
        axes.set_xticks([], minor=True)
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.set_yticks([], minor=True)
        axes.grid(alpha=0.3)
    ratios.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return result
