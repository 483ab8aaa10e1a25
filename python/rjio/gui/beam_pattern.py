# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from PyQt5 import QtCore, QtWidgets

from .._loader import Array
from .._messages import fields_of, listen, unpack_pdu
from ..doa import scan_range
from .pattern_view import PatternView, apart, shown_at, snapped

REFRESH_MS = 100
#: A source that the beam passes this much less than its look is being rejected.
REJECTED_DB = -10


class beam_pattern(gr.basic_block):
    """Shows a beamformer's `weights` over a direction finder's `directions`.

    A click sends a `command` that steers the nearest beam, to the source beside the pointer if
    there is one. Put qwidget() in a layout.

    Parameters:
        array: where the antennas are.
        polar: polar axes, in place of Cartesian ones.
        floor_db: the least gain drawn, from -200 to -10.
        elevation: of the cut that is drawn, in degrees.
        title: plain text to go above it.
    """

    def __init__(
        self,
        array: Array,
        polar: bool = False,
        floor_db: float = -60,
        elevation: float = 0,
        title: str = "",
    ) -> None:
        if not -200 <= floor_db <= -10:
            raise ValueError(f"floor_db must be from -200 to -10, not {floor_db!r}")
        array.steering(0, elevation)  # refuses a bad one now
        if QtWidgets.QApplication.instance() is None:
            raise ValueError("beam_pattern needs a Qt flowgraph: there is no QApplication")
        gr.basic_block.__init__(self, "beam_pattern", None, None)
        self._array, self._elevation = array, elevation
        self._span = scan_range(array)
        self._grid = np.linspace(*self._span, 1441)
        self._responses = array.steering(self._grid, elevation)
        self._looks: list[float] = []
        self._sources: list[float] = []
        # The handlers run in the block's thread, so they only leave messages for Qt's to draw.
        self._latest: dict[str, Any] = {}
        listen(self, "weights", lambda message: self._latest.update(weights=message))
        listen(self, "directions", lambda message: self._latest.update(directions=message))
        self.message_port_register_out(pmt.intern("command"))

        self.view = PatternView(self._span, polar, floor_db)
        self.view.clicked.connect(self._steer)
        heading = QtWidgets.QLabel(title)
        heading.setAlignment(QtCore.Qt.AlignmentFlag.AlignCenter)
        heading.setTextFormat(QtCore.Qt.TextFormat.PlainText)
        self._widget = QtWidgets.QWidget()
        self._widget.setMinimumSize(380, 260)
        self._widget.setSizePolicy(*[QtWidgets.QSizePolicy.Policy.Ignored] * 2)
        layout = QtWidgets.QVBoxLayout(self._widget)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(heading)
        layout.addWidget(self.view)
        heading.setVisible(bool(title))
        self._timer = QtCore.QTimer(self._widget)
        self._timer.timeout.connect(self._refresh)
        self._timer.start(REFRESH_MS)

    def qwidget(self) -> QtWidgets.QWidget:
        return self._widget

    def _refresh(self) -> None:
        for port, draw in (("weights", self._draw_weights), ("directions", self._draw_spectrum)):
            if port in self._latest:
                try:
                    draw(self._latest.pop(port))
                except Exception as error:  # PyQt would end the program
                    self.logger.warn(f"ignored on port {port}: {error}")

    def _draw_weights(self, message: Any) -> None:
        metadata, weights = unpack_pdu(message, -len(self._array))
        # Of weights that vary with frequency, the first are those of the centre.
        weights = weights[:, : weights.shape[1] // metadata.get("bins", 1)]
        if (
            self._array.frequency
            and metadata.get("rx_freq", self._array.frequency) != self._array.frequency
        ):
            self._array = self._array.at_frequency(metadata["rx_freq"])
            self._responses = self._array.steering(self._grid, self._elevation)
        gains = 20 * np.log10(abs(self._responses @ weights.conj()).T + 1e-12)
        # A NaN after each beam lifts the pen.
        azimuths = np.tile(np.append(self._grid, np.nan), len(gains))
        self.view.draw(self.view.pattern, azimuths, np.pad(gains, ((0, 0), (0, 1))).ravel())
        self._looks = [float(look) for look in metadata.get("looks", [])]
        self.view.mark_looks([shown_at(look, self._span) for look in self._looks])
        best = gains.max(axis=0)
        self.view.mark_interferers(
            [a for a in self._sources if np.interp(a, self._grid, best) < REJECTED_DB]
        )

    def _draw_spectrum(self, message: Any) -> None:
        fields = fields_of(message)
        self.view.draw_spectrum(fields["grid"], fields["spectrum_db"])
        self._sources = [shown_at(azimuth, self._span) for azimuth in fields.get("azimuths", ())]

    def _steer(self, clicked: float) -> None:
        azimuth = snapped(clicked, self._sources)
        looks = list(self._looks) or [azimuth]
        distances = [apart(shown_at(look, self._span), azimuth) for look in looks]
        looks[int(np.argmin(distances))] = azimuth
        value = (
            pmt.from_double(azimuth) if len(looks) == 1 else pmt.init_f64vector(len(looks), looks)
        )
        self.message_port_pub(pmt.intern("command"), pmt.cons(pmt.intern("look"), value))
