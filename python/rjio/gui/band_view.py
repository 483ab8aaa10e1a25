# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PyQt5 import QtCore

from .._types import Values
from ..scanning import Signal
from .survey import HISTORY, Row, by_channel, centre_of
from .theme import (
    FAINT,
    GOOD,
    INK,
    PAPER,
    Scale,
    degrees,
    direction_colour,
    direction_colours,
    label_axes,
)

#: Over the noise. The waterfall is black up to the first, and brightest at the second or its peak.
DARK_DB, BRIGHT_DB = 2, 20
#: Under 1, it lifts the weak signals.
GAMMA = 0.7
#: The spectrum's axis moves in these steps, so that it mostly stands still.
STEP_DB = 10
RANGE_DB = 100
AXIS_PIXELS = 50


class BandView(pg.GraphicsLayoutWidget):
    """The spectrum before and after, over a waterfall whose hue is the direction of arrival."""

    #: The frequency, and the waterfall's row there or None.
    clicked = QtCore.pyqtSignal(float, object)
    dragged = QtCore.pyqtSignal(float, float)

    def __init__(self, scale: Scale, span: tuple[float, float], row_time: float) -> None:
        super().__init__()
        self.setBackground(PAPER)
        self._scale, self._span, self._row_time = scale, span, row_time
        if scale.sample_rate == 1:
            self._row_time /= 1000
        self._rows: list[Row] = []
        self._names: list[pg.TextItem] = []
        self._limits, self._peak_db = (0.0, 0.0), 0.0
        #: Newest row first.
        self.pixels = np.zeros((HISTORY, 0, 3), np.uint8)

        self.spectrum, self.waterfall = self.addPlot(0, 0), self.addPlot(1, 0)
        self.ci.layout.setRowStretchFactor(0, 4)
        self.ci.layout.setRowStretchFactor(1, 5)
        for plot in (self.spectrum, self.waterfall):
            plot.setMenuEnabled(False)
            plot.hideButtons()
            plot.setMouseEnabled(x=True, y=False)
            plot.setLimits(xMin=scale.edges[0], xMax=scale.edges[1], minXRange=scale.width / 40)
            plot.setXRange(*scale.edges, padding=0)
            plot.getAxis("left").setWidth(AXIS_PIXELS)
        self.waterfall.setXLink(self.spectrum)
        self.spectrum.getAxis("bottom").setStyle(showValues=False)
        label_axes(self.spectrum, INK, left="power (dB)")
        label_axes(
            self.waterfall,
            INK,
            left="thousand snapshots ago" if scale.sample_rate == 1 else "seconds ago",
        )
        self.name_centre(None)

        self.spectrum.addLegend(offset=(4, 1), labelTextColor=INK, colCount=2)
        self.before = self.spectrum.plot(pen=FAINT, name="before")
        self.after = self.spectrum.plot(pen=GOOD, name="after")
        self.band = pg.LinearRegionItem(
            brush=(95, 211, 141, 28),
            pen=pg.mkPen(GOOD, style=QtCore.Qt.PenStyle.DashLine),
            hoverBrush=(95, 211, 141, 45),
            bounds=scale.edges,
        )
        self.band.sigRegionChangeFinished.connect(self._on_drag)
        self.spectrum.addItem(self.band)

        self._image = pg.ImageItem(axisOrder="row-major")
        self.waterfall.addItem(self._image)
        self.waterfall.invertY()
        self.waterfall.setYRange(0, HISTORY * self._row_time, padding=0)
        self._edges = [self.waterfall.addLine(x=0, pen=self.band.lines[0].pen) for _ in range(2)]
        self.scene().sigMouseClicked.connect(self._on_click)

    def name_centre(self, frequency: float | None) -> None:
        centre = pg.siFormat(frequency, 7, "Hz") if frequency else "the centre"
        name = "frequency" if self._scale.origin else f"frequency from {centre}"
        label_axes(self.waterfall, INK, bottom=f"{name} ({self._scale.unit})")

    def add_rows(self, rows: Sequence[Row]) -> None:
        rows = list(reversed(rows))[:HISTORY]
        self._rows = [*rows, *self._rows][:HISTORY]
        levels = np.array([row.snr_db for row in rows])
        self._peak_db = max(BRIGHT_DB, levels.max(), self._peak_db - STEP_DB * len(rows) / HISTORY)
        brightness = np.clip((levels - DARK_DB) / (self._peak_db - DARK_DB), 0, 1) ** GAMMA
        hues = direction_colours([row.azimuths for row in rows], self._span)
        fresh = (255 * brightness[..., None] * hues).astype(np.uint8)
        if self.pixels.shape[1:] != fresh.shape[1:]:
            self.pixels = np.zeros((HISTORY, *fresh.shape[1:]), np.uint8)
        self.pixels = np.concatenate([fresh, self.pixels[: HISTORY - len(fresh)]])
        self._image.setImage(self.pixels, autoLevels=False)
        left = self._scale.edges[0] - self._scale.width / fresh.shape[1] / 2
        self._image.setRect(left, 0, self._scale.width, HISTORY * self._row_time)

    def show_spectra(self, before_db: Values, after_db: Values) -> None:
        grid = np.linspace(*self._scale.edges, len(before_db), endpoint=False)
        self.before.setData(grid, before_db)
        self.after.setData(grid, after_db)
        low = max(np.percentile([before_db, after_db], 5), before_db.max() - RANGE_DB) - STEP_DB / 2
        high = max(before_db.max(), after_db.max())
        high += (high - low) / 4  # room for the legend and the directions
        if not (
            0 <= low - self._limits[0] < 2 * STEP_DB and 0 <= self._limits[1] - high < 2 * STEP_DB
        ):
            self._limits = STEP_DB * np.floor(low / STEP_DB), STEP_DB * np.ceil(high / STEP_DB)
            self.spectrum.setYRange(*self._limits, padding=0)

    def show_band(self, band: tuple[float, float] | None) -> None:
        for item in (self.band, *self._edges):
            item.setVisible(band is not None)
        if band is None or self.band.moving or any(line.moving for line in self.band.lines):
            return
        shown = [self._scale.shown(frequency) for frequency in band]
        with QtCore.QSignalBlocker(self.band):
            self.band.setRegion(shown)
        for line, position in zip(self._edges, shown, strict=True):
            line.setValue(position)

    def name_signals(self, signals: Sequence[Signal]) -> None:
        """Writes each one's azimuth over it; of labels that would overlap, the strongest stays."""
        for name in self._names:
            self.spectrum.removeItem(name)
        self._names = []
        grid, levels = self.before.getData()
        if grid is None:
            return
        taken: list[QtCore.QRectF] = []
        for group in sorted(by_channel(signals), key=lambda group: -group[0].snr_db):
            words = (
                f'<b style="color: {direction_colour(signal.azimuth, self._span).name()}">'
                f"{degrees(signal.azimuth)}</b>"
                for signal in group[:3]
            )
            name = pg.TextItem(html=" ".join(words), anchor=(0.5, 1))
            centre = self._scale.shown(sum(centre_of(signal) for signal in group) / len(group))
            name.setPos(centre, levels[abs(grid - centre) < self._scale.width / 40].max())
            self.spectrum.addItem(name, ignoreBounds=True)
            self._names.append(name)
            place = name.sceneBoundingRect()
            name.setVisible(not any(place.intersects(other) for other in taken))
            taken += [place] * name.isVisible()

    def _on_drag(self) -> None:
        self.dragged.emit(*map(self._scale.frequency, self.band.getRegion()))

    def _on_click(self, event: Any) -> None:
        if event.button() != QtCore.Qt.MouseButton.LeftButton:
            return
        for plot in (self.spectrum, self.waterfall):
            if plot.vb.sceneBoundingRect().contains(event.scenePos()):
                point = plot.vb.mapSceneToView(event.scenePos())
                age = int(point.y() / self._row_time) if plot is self.waterfall else -1
                row = self._rows[age] if 0 <= age < len(self._rows) else None
                self.clicked.emit(self._scale.frequency(point.x()), row)
