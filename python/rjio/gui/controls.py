# SPDX-License-Identifier: GPL-3.0-or-later
"""The console's row of settings, and its list of signals."""

from __future__ import annotations

import math
from collections.abc import Sequence

from PyQt5 import QtCore, QtWidgets

from ..scanning import Signal
from .state import State
from .survey import centre_of
from .theme import GOOD, INK, Scale, degrees, direction_colour

DEGREE = "\N{DEGREE SIGN}"


def spin_box(
    low: float, high: float, decimals: int, step: float, unit: str, tip: str
) -> QtWidgets.QDoubleSpinBox:
    box = QtWidgets.QDoubleSpinBox()
    box.setDecimals(decimals)
    box.setRange(low, high)
    box.setSingleStep(step)
    box.setSuffix(unit)
    box.setToolTip(tip)
    box.setKeyboardTracking(False)
    return box


def group(*parts: QtWidgets.QWidget | str) -> QtWidgets.QWidget:
    widget = QtWidgets.QWidget()
    row = QtWidgets.QHBoxLayout(widget)
    row.setContentsMargins(0, 0, 16, 0)
    for part in parts:
        row.addWidget(QtWidgets.QLabel(part) if isinstance(part, str) else part)
    return widget


class Controls(QtWidgets.QWidget):
    """Shows the beamformer's settings, whoever changed them, and asks for the user's changes."""

    #: A setting's name, and the value that the user wants.
    asked = QtCore.pyqtSignal(str, object)

    def __init__(self, scale: Scale, span: tuple[float, float]) -> None:
        super().__init__()
        self._scale = scale
        self.look = spin_box(*span, 1, 1, DEGREE, "Where the wanted signal is")
        self.look.setWrapping(span[1] - span[0] == 360)
        self.sector = spin_box(
            0, 90, 1, 1, DEGREE, "The doubt either side of the look; 0 leaves it to the beamformer"
        )
        self.low, self.high = (
            spin_box(*scale.edges, scale.decimals + 1, scale.width / 1000, "", tip)
            for tip in ("The band's lower edge", "The band's upper edge")
        )
        self.whole = QtWidgets.QPushButton("Whole band")
        self.frozen = QtWidgets.QCheckBox("Freeze")
        self.frozen.setToolTip("Hold the weights as they are")
        self.sinr = QtWidgets.QLabel()
        self.sinr.setToolTip("The beamformer's own estimate, in the band")

        row = QtWidgets.QHBoxLayout(self)
        row.setContentsMargins(8, 4, 8, 0)
        self._aim = [group("Look", self.look), group("Sector \N{PLUS-MINUS SIGN}", self.sector)]
        band = group("Band", self.low, "to", self.high, scale.unit, self.whole)
        for part in (*self._aim, band, self.frozen):
            row.addWidget(part)
        row.addStretch()
        row.addWidget(self.sinr)

        self.look.valueChanged.connect(lambda value: self.asked.emit("look", value))
        self.sector.valueChanged.connect(lambda value: self.asked.emit("sector", value or None))
        self.low.valueChanged.connect(self._ask_for_band)
        self.high.valueChanged.connect(self._ask_for_band)
        self.whole.clicked.connect(lambda: self.asked.emit("band", None))
        self.frozen.clicked.connect(lambda frozen: self.asked.emit("adapt", not frozen))

    def show_state(self, state: State) -> None:
        low, high = map(self._scale.shown, state.band) if state.band else self._scale.edges
        values = {self.low: low, self.high: high}
        if state.look is not None:
            values |= {self.look: state.look, self.sector: state.sector}
        for part in self._aim:
            part.setVisible(state.look is not None)
        for box, value in values.items():
            # Setting a value again would wipe out what is being typed.
            if box.value() != round(value, box.decimals()):
                with QtCore.QSignalBlocker(box):
                    box.setValue(value)
        self.whole.setEnabled(state.band is not None)
        self.frozen.setChecked(not state.adapt)
        known = not math.isnan(state.sinr_db)
        self.sinr.setText(f"SINR {state.sinr_db:.1f} dB" if known else "SINR unknown")
        style = f"font-size: 20px; font-weight: bold; color: {GOOD if state.sinr_db > 0 else INK}"
        if style != self.sinr.styleSheet():
            self.sinr.setStyleSheet(style)

    def _ask_for_band(self) -> None:
        self.asked.emit(
            "band", tuple(self._scale.frequency(box.value()) for box in (self.low, self.high))
        )


class SignalTable(QtWidgets.QTableWidget):
    """A row for each transmitter, with the one that is being received selected."""

    chosen = QtCore.pyqtSignal(object)
    COLUMNS = ("Frequency", "Width", "Azimuth", "SNR")

    def __init__(self, scale: Scale, span: tuple[float, float], directions: bool) -> None:
        super().__init__(0, len(self.COLUMNS))
        self.setColumnHidden(self.COLUMNS.index("Azimuth"), not directions)
        self._scale, self._span = scale, span
        self.signals: Sequence[Signal] = ()
        self.setHorizontalHeaderLabels(self.COLUMNS)
        self.horizontalHeader().setSectionResizeMode(QtWidgets.QHeaderView.ResizeMode.Stretch)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.setShowGrid(False)
        self.setEditTriggers(self.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
        self.setSelectionMode(self.SelectionMode.SingleSelection)
        self.setAutoScroll(False)
        self.cellPressed.connect(lambda row, _: self.chosen.emit(self.signals[row]))

    def show_signals(self, signals: Sequence[Signal]) -> None:
        self.signals = signals
        self.setRowCount(len(signals))
        for row, signal in enumerate(signals):
            texts = (
                self._scale.text(centre_of(signal)),
                self._scale.width_text(signal.high - signal.low),
                "" if math.isnan(signal.azimuth) else degrees(signal.azimuth),
                f"{signal.snr_db:.0f} dB",
            )
            for column, text in enumerate(texts):
                item = QtWidgets.QTableWidgetItem(text.removesuffix(" cycles/sample"))
                item.setTextAlignment(QtCore.Qt.AlignmentFlag.AlignCenter)
                if self.COLUMNS[column] == "Azimuth":
                    item.setForeground(direction_colour(signal.azimuth, self._span))
                self.setItem(row, column, item)

    def mark(self, signal: Signal | None) -> None:
        if signal is None:
            self.clearSelection()
        elif not self.item(row := self.signals.index(signal), 0).isSelected():
            self.selectRow(row)
            self.scrollToItem(self.item(row, 0))
