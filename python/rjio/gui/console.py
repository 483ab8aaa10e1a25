# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from gnuradio import gr
from PyQt5 import QtWidgets

from .._files import PathLike
from .._loader import Array, lcmv
from .console_window import ConsoleWindow
from .listener import Listener
from .survey import Survey
from .take import Tuning

#: Each refill of a buffer wakes every reader, so the usual few thousand samples cost much time.
BUFFER_SNAPSHOTS = 1 << 15


class console(gr.hier_block2):
    """A beamformer with a Qt console: click a signal in the waterfall, and it comes out clean.

    The inputs, the output and the `command`, `weights` and `status` ports are those of
    `robust_beamformer`; the output may be left unconnected. `tuning` gives ("freq", the band's
    centre) when the band changes, for a translating filter to follow. The console examines only as
    much of the stream as it has time for. Put `qwidget()` in a layout.

    Parameters:
        array: where the antennas are, or their number. With a number, nothing shows a direction.
        sample_rate: of the input, in Hz; with 1, frequencies are in cycles a sample.
        look: the azimuth to start at, in degrees. With None, or with no array, the output is the
            strongest signal in the band, or the one that sends `reference`.
        algorithm: one of `ALGORITHMS`, or a function as `create` takes. Only "auto" gives an SINR.
        vector_input: one stream of vectors, in place of a stream for each element.
        origin: the frequency, in Hz, that the centre is shown as; for sound, 0 Hz is the lower
            edge.
        audio: the mode to listen in: "fm", "nfm", "am", "usb", "lsb", or None for no sound.
        volume: from 0 to 1.
        folder: where the Record button writes.
        options: those of `create`, such as `band` (Hz), `sector` (degrees) and `latency`
            (snapshots).

    Example:
        block = rjio.console(rjio.uca(5, 0.4), 2.4e6, look=40, vector_input=True)
        top.connect(source, block, demodulator)
        block.qwidget().show()
    """

    def __init__(
        self,
        array: Array | int,
        sample_rate: float,
        look: float | None = 0,
        algorithm: str | Callable[..., Any] = "auto",
        vector_input: bool = False,
        origin: float = 0,
        audio: str | None = None,
        volume: float = 0.5,
        folder: PathLike = ".",
        **options: Any,
    ) -> None:
        if not isinstance(sample_rate, int | float | np.number) or not 0 < sample_rate < math.inf:
            raise ValueError(f"sample_rate must be positive, not {sample_rate!r}")
        if np.ndim(np.asarray(look)) or options.get("training_input"):
            raise ValueError("a console has one look and no training input")
        if not isinstance(array, Array):
            look = look or None  # any but the default is then refused, with the cause
        #: The block inside, with all of its methods.
        self.beamformer = lcmv(
            array, look, algorithm, sample_rate=sample_rate, vector_input=vector_input, **options
        )
        self._survey = survey = Survey(array, sample_rate, vector_input)
        beamformer = self.beamformer  # and not self, which would keep the console alive for ever
        self._listener = listener = Listener(
            lambda: Tuning(sample_rate, beamformer.band(), survey.frequency), folder
        )
        self.set_audio(audio)
        self.set_volume(volume)
        if QtWidgets.QApplication.instance() is None:
            raise ValueError("console needs a Qt flowgraph: there is no QApplication")
        outputs = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        gr.hier_block2.__init__(self, "console", self.beamformer.input_signature(), outputs)

        self.beamformer.set_min_output_buffer(0, BUFFER_SNAPSHOTS)
        for stream in range(1 if vector_input else survey.elements):
            for block in (self.beamformer, *(sampler.tap for sampler in survey.on_input)):
                self.connect((self, stream), (block, stream))
        self.connect(self.beamformer, self)
        self.connect(self.beamformer, listener.gate, listener)
        for stream in range(2):
            self.connect(self.beamformer, (survey.on_output.tap, stream))
        for sampler in (*survey.on_input, survey.on_output):
            self.msg_connect(sampler.tap, "snapshots", sampler, "snapshots")
        self.message_port_register_hier_in("command")
        self.msg_connect(self, "command", self.beamformer, "command")
        for port in ("weights", "status", "tuning"):
            self.message_port_register_hier_out(port)
            self.msg_connect(survey if port == "tuning" else self.beamformer, port, self, port)
        elevation = float(np.ravel(options.get("elevation") or 0)[0])
        self._window = ConsoleWindow(self.beamformer, survey, listener, elevation, origin)

    def qwidget(self) -> ConsoleWindow:
        """The console, for a Qt layout."""
        return self._window

    def set_look(self, look: float) -> None:
        """Steers to an azimuth in degrees."""
        self.beamformer.set_look(look)

    def set_band(self, band: tuple[float, float] | None) -> None:
        """Chooses (low, high) in Hz from the centre, or the whole band with None."""
        self.beamformer.set_band(band)

    def set_sector(self, sector: float | None) -> None:
        """States the doubt either side of the look, in degrees; None follows the beamwidth."""
        self.beamformer.set_sector(sector)

    def set_adapt(self, adapt: bool) -> None:
        """False freezes the weights."""
        self.beamformer.set_adapt(adapt)

    def set_audio(self, audio: str | None) -> None:
        """Chooses the mode to listen in, or with None turns the sound off."""
        self._listener.set_mode(audio)

    def set_volume(self, volume: float) -> None:
        """From 0 to 1."""
        self._listener.set_volume(volume)

    def set_recording(self, recording: bool) -> None:
        """Works the Record button. A new band or mode starts a new file, named by the time."""
        self._listener.set_recording(recording)
