# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import contextlib
import fcntl
import os

from gnuradio import blocks, gr

from .._types import Values
from ..audio import AUDIO_RATE

#: Over a second of sound, since a receiver may deliver half a second at once.
PIPE_BYTES = 1 << 18


class Speaker:
    """The default sound device, in a flowgraph of its own, so that its clock paces nothing else."""

    def __init__(self) -> None:
        self._top = gr.top_block("speaker")
        reading, self._pipe = os.pipe()
        os.set_blocking(self._pipe, False)
        with contextlib.suppress(PermissionError):  # the user's pipes are over their quota
            fcntl.fcntl(self._pipe, fcntl.F_SETPIPE_SZ, PIPE_BYTES)
        source = blocks.file_descriptor_source(gr.sizeof_float, reading)  # which closes it
        try:
            from gnuradio import audio

            self._top.connect(source, audio.sink(AUDIO_RATE, "", True))
            self._top.start()
        except (ImportError, RuntimeError):
            os.close(self._pipe)
            raise OSError("there is no sound device") from None

    def play(self, sound: Values) -> None:
        """Drops what the device has no room for."""
        with contextlib.suppress(BlockingIOError):
            os.write(self._pipe, sound.astype("float32").tobytes())

    def close(self) -> None:
        os.close(self._pipe)
        self._top.stop()
        self._top.wait()
