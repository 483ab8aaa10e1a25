# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import math
import time
from collections.abc import Sequence
from typing import Any

import numpy as np
from PyQt5 import QtCore, QtWidgets

from .._loader import Array
from ..audio import MODES
from ..doa import scan_range
from ..scanning import Signal
from .band_view import BandView
from .controls import Controls, SignalTable
from .listener import Listener
from .pattern_view import PatternView, shown_at, snapped
from .sound_controls import SoundControls
from .state import State, hint_for, signal_at, warnings_of
from .survey import SAME_DIRECTION, Row, Survey, centre_of
from .theme import ALERT, FAINT, STYLE, Scale

#: The waterfall moves at every tick; the rest would be unreadable at that rate.
TICK_MS = 40
TICKS_PER_UPDATE = 5
#: How long a passing message stays, and how long without samples counts as a stall.
NOTICE_SECONDS = 4
#: How far a click may miss a signal, as a share of the sample rate.
CLICK_SLACK = 0.01
#: A carrier has no width, but the beamformer needs snapshots to learn from. The narrower of these.
NARROWEST_SHARE, NARROWEST_HERTZ = 0.01, 3e3
#: In degrees, for an algorithm that does not report its own.
USUAL_SECTOR = 3.6
PATTERN_FLOOR_DB = -60


class ConsoleWindow(QtWidgets.QWidget):
    """Draws a survey and a beamformer block. It only ever polls them, so it cannot hold them up."""

    def __init__(
        self,
        beamformer: Any,
        survey: Survey,
        listener: Listener,
        elevation: float,
        origin: float,
    ) -> None:
        super().__init__()
        self._beamformer, self._survey, self._listener = beamformer, survey, listener
        self._array, self._elevation = survey.array, elevation
        self._span = scan_range(self._array) if self._array else (0.0, 360.0)
        self._scale = Scale(survey.sample_rate, origin)
        self._grid = np.linspace(*self._span, 721)
        self._signals: Sequence[Signal] = ()
        self._events: dict[str, int] = {}
        #: When each kind of fault was last counted, and the last refusal with its time.
        self._faults: dict[str, float] = {}
        self._notice = ("", -math.inf)
        self._ticks, self._last_row = 0, time.monotonic()
        self._centre: float | None = None
        self._band = beamformer.band()

        self.controls = Controls(self._scale, self._span)
        self.band_view = BandView(self._scale, self._span, survey.row_time)
        self.pattern = PatternView(self._span, False, PATTERN_FLOOR_DB, console=True)
        self.table = SignalTable(self._scale, self._span, bool(self._array))
        self.sound = SoundControls()
        self.message = QtWidgets.QLabel()
        self._lay_out()

        self.controls.asked.connect(lambda name, value: self._change(**{name: value}))
        self.sound.asked.connect(lambda name, value: self._change(listener, **{name: value}))
        self.band_view.dragged.connect(lambda *band: self._change(band=band))
        self.band_view.clicked.connect(self._on_band_click)
        self.pattern.clicked.connect(self._on_pattern_click)
        self.table.chosen.connect(self._receive)
        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self._tick)
        self._timer.start(TICK_MS)

    def _lay_out(self) -> None:
        self.setAttribute(QtCore.Qt.WidgetAttribute.WA_StyledBackground)
        self.setStyleSheet(STYLE)
        self.setMinimumSize(860, 460)
        self.setSizePolicy(*[QtWidgets.QSizePolicy.Policy.Expanding] * 2)
        self.message.setTextFormat(QtCore.Qt.TextFormat.PlainText)
        self.message.setWordWrap(True)
        self.message.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 4)
        self.message.setIndent(8)
        grid = QtWidgets.QGridLayout(self)
        grid.setContentsMargins(4, 4, 8, 2)
        grid.setSpacing(2)
        grid.addWidget(self.controls, 0, 0, 1, 2)
        grid.addWidget(self.band_view, 1, 0, 3, 1)
        grid.addWidget(self.pattern, 1, 1)
        grid.addWidget(self.table, 2, 1)
        grid.addWidget(self.sound, 3, 1)
        grid.addWidget(self.message, 4, 0, 1, 2)
        for widget in (self.band_view, self.pattern, self.table):
            widget.setSizePolicy(*[QtWidgets.QSizePolicy.Policy.Ignored] * 2)
        for index, (column, row) in enumerate(((5, 5), (3, 4))):
            grid.setColumnStretch(index, column)
            grid.setRowStretch(index + 1, row)
        if not self._array:
            self.pattern.hide()
            grid.addWidget(self.table, 1, 1, 2, 1)

    def state(self) -> State:
        block, status = self._beamformer, self._beamformer.status()
        if status.get("sources", 0) >= self._survey.elements - 1 and block.look() is not None:
            status["wanted_present"] = False  # with no noise dimension left, it cannot tell
        if "azimuth" in status:
            status["azimuth"] = shown_at(status["azimuth"], self._span)
        if block.look() is None:
            return State(None, SAME_DIRECTION, block.band(), block.adapt(), status)
        sector = status.get("sector", USUAL_SECTOR if block.sector() is None else block.sector())
        return State(
            shown_at(block.look(), self._span), sector, block.band(), block.adapt(), status
        )

    def _tick(self) -> None:
        try:
            if rows := self._survey.take_rows():
                self.band_view.add_rows(rows)
                self._last_row = time.monotonic()
            if self._ticks % TICKS_PER_UPDATE == 0:
                self._update()
        except Exception as error:  # PyQt would end the program
            self._survey.logger.warn(f"the console could not be drawn: {error}")
        self._ticks += 1

    def _update(self) -> None:
        state = self.state()
        if (centre := self._survey.frequency) != self._centre:
            self._centre = centre
            self.band_view.name_centre(centre)
        if state.band != self._band:
            self._band = state.band
            self._survey.announce(sum(state.band or (0, 0)) / 2)
        if spectra := self._survey.spectra():
            self.band_view.show_spectra(*spectra)
        if (signals := self._survey.signals) is not self._signals:
            self._signals = signals
            self.table.show_signals(signals)
            self.band_view.name_signals(signals if self._array else ())
        self.controls.show_state(state)
        self.sound.show_state(self._listener)
        self.band_view.show_band(state.band)
        self.table.mark(state.wanted(signals))
        if self._array:
            self._draw_pattern(state, self._array)
        self._say(state)

    def _draw_pattern(self, state: State, array: Array) -> None:
        wanted = state.wanted(self._signals)
        offset = sum(state.band) / 2 if state.band else centre_of(wanted) if wanted else 0
        tuned = self._beamformer.frequency()
        if tuned and tuned + offset > 0:
            array = array.at_frequency(tuned + offset)
        responses = (
            array.steering(self._grid, self._elevation) @ self._beamformer.weights_at(offset).conj()
        )
        view = self.pattern
        view.draw(view.pattern, self._grid, 20 * np.log10(abs(responses) + 1e-12))
        view.mark_look(state.look, state.sector)
        view.mark_interferers([signal.azimuth for signal in state.interferers(self._signals)])
        view.name_frequency(self._scale.text(offset))

    def _say(self, state: State) -> None:
        now, events = time.monotonic(), self._beamformer.events()
        self._faults |= {name: now for name in events if events[name] > self._events.get(name, 0)}
        self._events = events
        if not self._beamformer.weights_at(0).all():  # it is counted once, but it lasts
            self._faults |= {name: now for name in events if events[name] and "channel" in name}
        faults = [name for name, when in self._faults.items() if now - when < NOTICE_SECONDS]
        if now - self._last_row > NOTICE_SECONDS:
            sentences = ["No samples are arriving."]
        else:
            sentences = warnings_of(state, self._signals, faults)
        sentences[:0] = self._listener.troubles.values()
        if now - self._notice[1] < NOTICE_SECONDS:
            sentences.insert(0, self._notice[0])
        path = self._listener.path
        saved = [f"{'Recording' if self._listener.recording else 'Saved'} {path}."] * bool(path)
        self.message.setText("  ".join([*(sentences or [hint_for(state)]), *saved]))
        if (style := f"color: {ALERT if sentences else FAINT}") != self.message.styleSheet():
            self.message.setStyleSheet(style)

    def _change(self, target: Any = None, **settings: Any) -> None:
        try:
            self._notice = ("", -math.inf)
            for name, value in settings.items():
                getattr(target or self._beamformer, f"set_{name}")(value)
        except (ValueError, RuntimeError) as error:
            self._notice = (f"Not changed: {error}.", time.monotonic())
        self._ticks = 0

    def _receive(self, signal: Signal) -> None:
        rate, centre = self._scale.sample_rate, centre_of(signal)
        half = max(signal.high - centre, min(NARROWEST_SHARE * rate, NARROWEST_HERTZ) / 2)
        if mode := self._listener.mode:  # a moment's width says little of a station's channel
            half = float(np.ptp(MODES[mode].usual_band)) / 2
        band = max(centre - half, -rate / 2), min(centre + half, rate / 2)
        if self._beamformer.look() is None:
            self._change(band=band)
        else:
            self._change(band=band, look=round(signal.azimuth, 1))

    def _on_band_click(self, frequency: float, row: Row | None) -> None:
        state, rate = self.state(), self._scale.sample_rate
        under = row.signal_at(frequency, rate) if row else None
        current = state.wanted(self._signals) if state.band else None
        azimuth = under.azimuth if under else math.nan
        listed = signal_at(frequency, azimuth, CLICK_SLACK * rate, self._signals, current)
        if signal := listed or under:
            self._receive(signal)
        else:
            self._notice = (
                f"There is no signal at {self._scale.text(frequency)}.",
                time.monotonic(),
            )

    def _on_pattern_click(self, azimuth: float) -> None:
        if self._beamformer.look() is None:
            return
        sources = [signal.azimuth for signal in self.state().in_band(self._signals)]
        self._change(look=round(snapped(azimuth, sources), 1))
