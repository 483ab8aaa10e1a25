# SPDX-License-Identifier: GPL-3.0-or-later
"""What the figures share. None of it needs a display."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ._files import PathLike, replacing

PICTURES = (".png", ".pdf", ".svg")


def new_figure(width: float = 9, height: float = 5) -> Figure:
    return Figure(figsize=(width, height), dpi=110, layout="constrained")


def literal(text: str) -> str:
    """Keeps Matplotlib from taking a name for mathematics, or hiding one that starts with _."""
    return ("\N{ZERO WIDTH SPACE}" if text.startswith("_") else "") + text.replace("$", r"\$")


def line_style(index: int) -> dict[str, object]:
    """Distinct for thirty lines, in print as well."""
    return {
        "color": f"C{index % 10}",
        "marker": "osD^v"[index % 5],
        "markersize": 4,
        "linestyle": ("-", "--", ":")[index // 10 % 3],
    }


def check_picture(path: PathLike) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in PICTURES:
        raise ValueError(f"the picture {path} must end in {', '.join(PICTURES)}")
    return suffix[1:]


def save_figure(figure: Figure, path: PathLike, keep: Iterable[PathLike] = ()) -> None:
    kind = check_picture(path)
    with replacing(path, keep) as file, np.errstate(all="ignore"):
        figure.savefig(file, format=kind)
