# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

from PyQt5 import QtCore, QtWidgets

from ..audio import MODES
from .listener import Listener


class SoundControls(QtWidgets.QWidget):
    """Shows a listener's settings, whoever changed them, and asks for the user's changes."""

    #: A setting's name, and the value that the user wants.
    asked = QtCore.pyqtSignal(str, object)

    def __init__(self) -> None:
        super().__init__()
        self.mode = QtWidgets.QComboBox()
        self.mode.addItem("No sound", None)
        for mode in MODES:
            self.mode.addItem(mode.upper(), mode)
        self.mode.setToolTip("For USB the carrier is the band's lower edge, and for LSB its upper")
        self.volume = QtWidgets.QSlider(QtCore.Qt.Orientation.Horizontal)
        self.volume.setMaximum(100)
        self.volume.setToolTip("Volume")
        self.squelch = QtWidgets.QCheckBox("Squelch")
        self.squelch.setToolTip("Silence while there is only noise")
        self.record = QtWidgets.QPushButton("Record")
        self.record.setCheckable(True)
        self.record.setToolTip("Save the clean band as SigMF, and any sound as WAV")

        row = QtWidgets.QHBoxLayout(self)
        row.setContentsMargins(8, 2, 0, 2)
        for part in (self.mode, self.volume, self.squelch, self.record):
            row.addWidget(part)

        self.mode.activated.connect(lambda: self.asked.emit("mode", self.mode.currentData()))
        self.volume.valueChanged.connect(lambda value: self.asked.emit("volume", value / 100))
        self.squelch.clicked.connect(lambda on: self.asked.emit("squelch", on))
        self.record.clicked.connect(lambda on: self.asked.emit("recording", on))

    def show_state(self, listener: Listener) -> None:
        if not self.mode.view().isVisible():
            self.mode.setCurrentIndex([None, *MODES].index(listener.mode))
        with QtCore.QSignalBlocker(self.volume):
            self.volume.setValue(round(100 * listener.volume))
        self.squelch.setChecked(listener.squelch)
        self.record.setChecked(listener.recording)
