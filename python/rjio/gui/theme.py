# SPDX-License-Identifier: GPL-3.0-or-later
"""The console's colours, and how it writes frequencies."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyqtgraph as pg

from .._types import Values

PAPER, PANEL, INK, FAINT = "#14171c", "#1f242c", "#e6e9ee", "#8d96a5"
GOOD, ALERT = "#5fd38d", "#ffc24b"
STYLE = f"""
    QWidget {{ background: {PAPER}; color: {INK}; }}
    QWidget:disabled {{ color: {FAINT}; }}
    QAbstractSpinBox, QComboBox, QPushButton, QHeaderView::section {{
        background: {PANEL}; padding: 3px;
    }}
    QComboBox {{ selection-background-color: #2c4a3a; }}
    QPushButton:checked {{ background: #c0392b; }}
    QCheckBox::indicator {{ border: 1px solid {FAINT}; width: 12px; height: 12px; }}
    QCheckBox::indicator:checked {{ background: {ALERT}; }}
    QTableWidget {{ border: none; selection-background-color: #2c4a3a; outline: none; }}
    QTableWidget::item {{ selection-background-color: #2c4a3a; }}
"""
#: Pure blue is too dark to see on black.
SATURATION = 0.72
NO_DIRECTION = (0.6, 0.85, 1.0)


def direction_colours(azimuths: Any, span: tuple[float, float]) -> Values:
    """Red, green and blue from 0 to 1, on a last axis. Only a full circle's ends share a hue."""
    low, high = span
    hues = (np.asarray(azimuths, float) - low) % 360 / (high - low)
    sixths = np.minimum(hues, 1) * (6 if high - low == 360 else 5)
    distances = (sixths[..., None] + [5, 3, 1]) % 6
    colours = 1 - SATURATION * np.clip(np.minimum(distances, 4 - distances), 0, 1)
    return np.where(np.isnan(colours), NO_DIRECTION, colours)


def direction_colour(azimuth: float, span: tuple[float, float]) -> Any:
    return pg.mkColor(*(int(255 * part) for part in direction_colours(azimuth, span)))


class Scale:
    """The one unit in which a console shows frequencies. It shows the centre as `origin`."""

    def __init__(self, sample_rate: float, origin: float = 0) -> None:
        self.sample_rate, self.origin = sample_rate, origin
        self.hertz, self.unit = (1e3, "kHz") if sample_rate >= 2e4 else (1.0, "Hz")
        if sample_rate >= 2e7:
            self.hertz, self.unit = 1e6, "MHz"
        if sample_rate == 1:
            self.unit = "cycles/sample"
        self.edges = self.shown(-sample_rate / 2), self.shown(sample_rate / 2)
        self.width = sample_rate / self.hertz
        #: Enough to tell a ten-thousandth of the band, and so to place a narrow channel.
        self.decimals = max(0, int(np.ceil(4 - np.log10(self.width))))

    def shown(self, frequency: float) -> float:
        return (frequency + self.origin) / self.hertz

    def frequency(self, shown: float) -> float:
        """From the centre, and never rounded past the edge."""
        half = self.sample_rate / 2
        return min(max(shown * self.hertz - self.origin, -half), half)

    def text(self, frequency: float) -> str:
        return self.width_text(frequency + self.origin)

    def width_text(self, width: float) -> str:
        return f"{round(width / self.hertz, self.decimals) + 0.0:.{self.decimals}f} {self.unit}"


def degrees(azimuth: float) -> str:
    return f"{round(azimuth)}\N{DEGREE SIGN}"


def label_axes(plot: Any, ink: str, **labels: str) -> None:
    for side, label in labels.items():
        axis = plot.getAxis(side)
        axis.setTextPen(ink)
        axis.enableAutoSIPrefix(False)
        plot.setLabel(side, label, color=ink)
        axis.resizeEvent()  # centres the new label
