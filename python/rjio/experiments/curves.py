# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._files import PathLike, write_text
from .._types import Values

OPTIMUM = "optimum"


@dataclass(frozen=True)
class Curves:
    """Each table is (runs, points), under a beamformer's name."""

    points: Values
    sinr_db: dict[str, Values]
    rank: dict[str, Values] = field(default_factory=dict)
    loading: dict[str, Values] = field(default_factory=dict)
    #: What `points` count.
    axis: str = "snapshots"

    def mean(self, name: str, quantity: str = "sinr_db") -> Values:
        """Over runs. SINR is averaged in dB, so that no lucky run hides the bad ones."""
        return getattr(self, quantity)[name].mean(axis=0)

    def margin(self, name: str, quantity: str = "sinr_db") -> Values:
        """Half the width of the mean's 95% confidence interval; 0 for a single run."""
        table = getattr(self, quantity)[name]
        return 1.96 * table.std(axis=0) / np.sqrt(max(len(table) - 1, 1))

    def draw(
        self, axes: Any, quantity: str = "sinr_db", names: Iterable[str] | None = None
    ) -> None:
        """On Matplotlib axes, with confidence bands."""
        from .._plotting import line_style, literal

        ordinary = [name for name in self.sinr_db if name not in (OPTIMUM, "delay-sum")]
        for name in getattr(self, quantity) if names is None else names:
            style: dict[str, object] = {"color": "k", "linestyle": "-" if name == OPTIMUM else "--"}
            style = line_style(ordinary.index(name)) if name in ordinary else style
            mean, margin = self.mean(name, quantity), self.margin(name, quantity)
            axes.plot(
                self.points, mean, label=literal(name), markevery=max(len(mean) // 10, 1), **style
            )
            axes.fill_between(
                self.points,
                mean - margin,
                mean + margin,
                color=style["color"],
                alpha=0.15,
                linewidth=0,
            )
        axes.set(xlabel=self.axis, ylabel="SINR (dB)" if quantity == "sinr_db" else quantity)
        axes.grid(alpha=0.3)
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize="small")

    def plot(self, path: PathLike, title: str = "") -> None:
        from .._plotting import literal, new_figure, save_figure

        figure = new_figure()
        figure.suptitle(literal(title))
        self.draw(figure.subplots())
        save_figure(figure, path)

    def to_csv(self, path: PathLike) -> None:
        rows: list[Sequence[object]] = [
            ("beamformer", self.axis, "sinr_db", "margin_db", "mean_rank", "mean_loading")
        ]
        for name in self.sinr_db:
            traces = [
                self.mean(name, each) if name in getattr(self, each) else [""] * len(self.points)
                for each in ("rank", "loading")
            ]
            rows += [
                (name, *row)
                for row in zip(
                    self.points, self.mean(name), self.margin(name), *traces, strict=True
                )
            ]
        write_csv(path, rows)


def write_csv(path: PathLike, rows: Iterable[Sequence[object]]) -> None:
    text = io.StringIO()
    csv.writer(text).writerows(map(cell, row) for row in rows)
    write_text(path, text.getvalue())


def cell(value: object) -> object:
    if isinstance(value, str) and value.lstrip(" ").startswith(tuple("=+-@\t\r")):
        return f"'{value}"  # a spreadsheet would run it as a formula
    return f"{value:.6g}" if isinstance(value, float) else value
