# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PyQt5 import QtCore

from .._types import Values
from .theme import GOOD, INK, PAPER, direction_colour, direction_colours, label_axes

PATTERN, SPECTRUM, LOOK, INTERFERER, RULE = "#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#c8c8c8"
HEADROOM_DB = 10
#: The height of the colour key.
KEY_DB = 4
#: A click this near a source means the source. Just beside it, the look would null it.
SNAP_DEGREES = 10


def shown_at(azimuth: float, span: tuple[float, float]) -> float:
    """Wrapped into the plot; what lies behind a line is mirrored to its front."""
    low, high = span
    wrapped = low + (azimuth - low) % 360
    return wrapped if wrapped <= high else 2 * high - wrapped


def apart(first: Any, second: Any) -> Any:
    """Degrees between two azimuths."""
    return abs((first - second + 180) % 360 - 180)


def snapped(azimuth: float, sources: Sequence[float]) -> float:
    nearest = min(sources, key=lambda source: apart(source, azimuth), default=azimuth)
    return nearest if apart(nearest, azimuth) <= SNAP_DEGREES else azimuth


class PatternView(pg.PlotWidget):
    """Draws curves of gain against azimuth, on Cartesian or polar axes.

    For the `console` it is dark, and its azimuth axis is the key to the waterfall's colours.
    """

    clicked = QtCore.pyqtSignal(float)

    def __init__(
        self, span: tuple[float, float], polar: bool, floor_db: float, console: bool = False
    ) -> None:
        super().__init__(background=PAPER if console else "w", enableMenu=False)
        self._span, self._polar, self._floor, self._console = span, polar, floor_db, console
        self._ink = INK if console else "k"
        self.setMouseEnabled(False, False)
        self.hideButtons()
        self._legend = legend = self.addLegend(
            offset=(-4, 1),
            labelTextColor=self._ink,
            brush=None if console else (255, 255, 255, 210),
            colCount=1 if polar else 4,
        )
        legend.setZValue(10)
        (self._draw_polar_axes if polar else self._draw_cartesian_axes)()
        self.spectrum = self.plot(pen=pg.mkPen(SPECTRUM))
        self.pattern = self.plot(
            pen=pg.mkPen(INK if console else PATTERN, width=1 if console else 2),
            name="pattern",
            connect="finite",
            antialias=console,
        )
        self.looks = self.plot(
            pen=pg.mkPen(GOOD if console else LOOK, width=2, style=QtCore.Qt.PenStyle.DashLine),
            name="look",
            connect="pairs",
        )
        self.interferers = self.plot(
            pen=None,
            symbol="t",
            symbolSize=12,
            symbolBrush=INK if console else INTERFERER,
            symbolPen=None,
        )
        if console:
            self._draw_colour_key()
            legend.addItem(self._add_sector(), "sector")
            legend.addItem(self.interferers, "interferer")
        self.scene().sigMouseClicked.connect(self._on_click)

    def place(self, azimuths: Any, decibels: Any) -> tuple[Values, Values]:
        """Plot coordinates."""
        levels = np.clip(decibels, self._floor, HEADROOM_DB)
        if not self._polar:
            return np.asarray(azimuths), levels
        radius, angle = levels - self._floor, np.radians(azimuths)
        return radius * np.sin(angle), radius * np.cos(angle)

    def draw(self, curve: pg.PlotDataItem, azimuths: Any, decibels: Any) -> None:
        curve.setData(*self.place(np.asarray(azimuths, float), np.asarray(decibels, float)))

    def draw_spectrum(self, azimuths: Any, decibels: Any) -> None:
        if self.spectrum.getData()[0] is None:  # the legend names only what there is
            self._legend.addItem(self.spectrum, "spectrum")
            self._legend.addItem(self.interferers, "interferer")
        self.draw(self.spectrum, azimuths, decibels)

    def mark_looks(self, azimuths: Sequence[float]) -> None:
        self.draw(
            self.looks, np.repeat(azimuths, 2), np.tile([self._floor, HEADROOM_DB], len(azimuths))
        )

    def mark_interferers(self, azimuths: Sequence[float]) -> None:
        self.draw(self.interferers, azimuths, np.full(len(azimuths), 5.0))
        if self._console and azimuths:
            self.interferers.scatter.setBrush([direction_colour(a, self._span) for a in azimuths])

    def mark_look(self, look: float | None, sector: float) -> None:
        """The console's one look with its sector, or neither."""
        if (look is not None) != self.looks.isVisible():
            for item, name in ((self.looks, "look"), (self.sector, "sector")):
                item.setVisible(look is not None)
                if look is None:
                    self._legend.removeItem(name)
                else:
                    self._legend.addItem(item, name)
        if look is not None:
            self.mark_looks([look])
            # Three times, so that on a circle it comes round the other end.
            self.sector.setOpts(x0=look - sector + np.array([-360, 0, 360]), width=2 * sector)

    def name_frequency(self, frequency: str) -> None:
        label_axes(self.getPlotItem(), self._ink, bottom=f"azimuth (degrees), at {frequency}")

    def _add_sector(self) -> pg.BarGraphItem:
        self.sector = pg.BarGraphItem(
            x0=[0],
            width=0,
            y0=self._floor,
            y1=HEADROOM_DB,
            brush=(95, 211, 141, 60),
            pen=pg.mkPen(None),
        )
        self.addItem(self.sector)
        return self.sector

    def _draw_colour_key(self) -> None:
        low, high = self._span
        colours = direction_colours(np.linspace(low, high, 360, endpoint=False), self._span)
        key = pg.ImageItem((255 * colours[:, None]).astype(np.uint8), levels=(0, 255))
        key.setRect(low, self._floor - KEY_DB, high - low, KEY_DB)
        self.addItem(key)
        self.setYRange(self._floor - KEY_DB, 2.3 * HEADROOM_DB, padding=0)

    def _draw_cartesian_axes(self) -> None:
        self.setRange(xRange=self._span, yRange=(self._floor, 2 * HEADROOM_DB), padding=0.01)
        self.showGrid(True, True, 0.15)
        self.getAxis("bottom").setTickSpacing((self._span[1] - self._span[0]) / 6, 30)
        label_axes(self.getPlotItem(), self._ink, bottom="azimuth (degrees)", left="gain (dB)")

    def _draw_polar_axes(self) -> None:
        self.setAspectLocked()
        self.hideAxis("bottom")
        self.hideAxis("left")
        arc = np.linspace(*self._span, 181)
        for level in np.arange(0, self._floor, -20):
            self.plot(*self.place(arc, np.full(len(arc), level)), pen=RULE)
            self._write(f"{level:g} dB", *self.place(self._span[1], level), anchor=(0.5, 0))
        for azimuth in np.arange(self._span[0], min(self._span[1] + 1, self._span[0] + 360), 30):
            self.plot(
                *self.place(np.full(2, azimuth), np.array([self._floor, HEADROOM_DB])), pen=RULE
            )
            x, y = self.place(azimuth, HEADROOM_DB)
            self._write(f"{azimuth:g}\N{DEGREE SIGN}", 1.08 * x, 1.08 * y)
        x, y = self.place(arc, np.full(len(arc), HEADROOM_DB))
        self.setRange(xRange=(x.min(), x.max()), yRange=(y.min(), y.max()), padding=0.12)

    def _write(self, text: str, x: Any, y: Any, anchor: tuple[float, float] = (0.5, 0.5)) -> None:
        label = pg.TextItem(text, "#404040", anchor=anchor)
        label.setPos(float(x), float(y))
        self.addItem(label)

    def _on_click(self, event: Any) -> None:
        view = self.getViewBox()
        if (
            event.button() != QtCore.Qt.MouseButton.LeftButton
            or not view.sceneBoundingRect().contains(event.scenePos())
        ):
            return
        point = view.mapSceneToView(event.scenePos())
        azimuth = np.degrees(np.arctan2(point.x(), point.y())) if self._polar else point.x()
        low, high = self._span
        middle = (low + high) / 2
        self.clicked.emit(
            round(float(np.clip(middle + (azimuth - middle + 180) % 360 - 180, low, high)), 1)
        )
