# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PyQt5 import QtCore

from .._types import Values

PATTERN, SPECTRUM, LOOK, NULL, RULE = "#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#c8c8c8"
HEADROOM_DB = 10


class PatternView(pg.PlotWidget):
    """Draws curves of gain against azimuth, on Cartesian or polar axes."""

    clicked = QtCore.pyqtSignal(float)

    def __init__(self, span: tuple[float, float], polar: bool, floor_db: float) -> None:
        super().__init__(background="w", enableMenu=False)
        self._span, self._polar, self._floor = span, polar, floor_db
        self.setMouseEnabled(False, False)
        self.hideButtons()
        legend = self.addLegend(
            offset=(-4, 4),
            labelTextColor="k",
            brush=(255, 255, 255, 210),
            colCount=1 if polar else 4,
        )
        legend.setZValue(10)
        (self._draw_polar_axes if polar else self._draw_cartesian_axes)()
        self.spectrum = self.plot(pen=pg.mkPen(SPECTRUM), name="spectrum")
        self.pattern = self.plot(pen=pg.mkPen(PATTERN, width=2), name="pattern", connect="finite")
        self.looks = self.plot(
            pen=pg.mkPen(LOOK, width=2, style=QtCore.Qt.PenStyle.DashLine),
            name="look",
            connect="pairs",
        )
        self.nulls = self.plot(pen=None, symbol="t", symbolBrush=NULL, symbolPen=None, name="null")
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

    def mark_looks(self, azimuths: Sequence[float]) -> None:
        self.draw(
            self.looks, np.repeat(azimuths, 2), np.tile([self._floor, HEADROOM_DB], len(azimuths))
        )

    def mark_nulls(self, azimuths: Values) -> None:
        self.draw(self.nulls, azimuths, np.full(len(azimuths), 3.0))

    def _draw_cartesian_axes(self) -> None:
        self.setRange(xRange=self._span, yRange=(self._floor, 2 * HEADROOM_DB), padding=0.01)
        self.showGrid(True, True, 0.15)
        for side, label in (("bottom", "azimuth (degrees)"), ("left", "gain (dB)")):
            self.getAxis(side).setTextPen("k")
            self.setLabel(side, label, color="k")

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
