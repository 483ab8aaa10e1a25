# SPDX-License-Identifier: GPL-3.0-or-later
"""Plays and records the console's output, in a thread of its own."""

from __future__ import annotations

import collections
import contextlib
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from .._channel import Channel
from .._files import PathLike
from .._types import Samples, Values
from ..audio import MODES, SQUELCH_DB, Demodulator
from .speaker import Speaker
from .take import Take, Tuning

PAUSE_SECONDS = 0.04
#: The gate's buffer covers the times when drawing holds the interpreter.
GATE_SAMPLES = 1 << 19
#: Beyond this backlog samples are dropped, so that the stream is never held up.
MOST_WAITING = 1 << 24


class Listener(gr.sync_block):
    """Connect the beamformer to `gate`, and that to this. While both sound and recording are off,
    no sample reaches Python."""

    def __init__(self, tuning: Callable[[], Tuning], folder: PathLike) -> None:
        gr.sync_block.__init__(self, "console", [np.complex64], None)
        self.gate = blocks.copy(gr.sizeof_gr_complex)
        self.gate.set_enabled(False)
        self.gate.set_tag_propagation_policy(gr.TPP_DONT)
        self.gate.set_min_output_buffer(0, GATE_SAMPLES)
        self.mode: str | None = None
        self.volume, self.squelch, self.recording = 0.5, True, False
        #: The file that is being written, or the last that was.
        self.path: Path | None = None
        #: Sentences, each of which lasts until the user next asks for sound or for a recording.
        self.troubles: dict[str, str] = {}
        self._tuning, self._folder = tuning, Path(folder)
        self._pieces: collections.deque[Samples | None] = collections.deque()
        self._arrived = self._used = 0
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None
        self._speaker: Speaker | None = None
        self._take: Take | None = None
        self._demodulator: Demodulator | None = None
        self._coarse: tuple[Channel | None, Tuning] = None, tuning()
        self._set_for: tuple[Tuning, str | None] | None = None

    def set_mode(self, mode: str | None) -> None:
        if mode is not None and mode not in MODES:
            raise ValueError(f"audio must be one of {', '.join(MODES)}, or None, not {mode!r}")
        if mode and self._tuning().sample_rate == 1:
            raise ValueError("sound needs the sample rate")
        self.mode = mode
        self._on_request("sound")

    def set_volume(self, volume: float) -> None:
        if not 0 <= volume <= 1:
            raise ValueError(f"volume must be from 0 to 1, not {volume!r}")
        self.volume = volume

    def set_squelch(self, squelch: bool) -> None:
        self.squelch = squelch

    def set_recording(self, recording: bool) -> None:
        self.recording = recording
        self._on_request("recording")

    def _on_request(self, kind: str) -> None:
        self.troubles = {k: text for k, text in self.troubles.items() if k not in (kind, "speed")}
        self.gate.set_enabled(bool(self.mode or self.recording))

    def start(self) -> bool:
        self._set_for = None
        self._stopping.clear()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()
        return True

    def stop(self) -> bool:
        self._stopping.set()
        if self._thread:
            self._thread.join()
        return True

    def work(self, inputs: Any, _: Any) -> int:
        if self._arrived - self._used < MOST_WAITING:
            self._arrived += len(inputs[0])
            self._pieces.append(inputs[0].copy())
        else:
            self._pieces.append(None)
        return len(inputs[0])

    def _run(self) -> None:
        last = False
        while not last:
            last = self._stopping.wait(PAUSE_SECONDS)
            run: list[Samples] = []
            for piece in [self._pieces.popleft() for _ in range(len(self._pieces))]:
                if piece is not None:
                    run.append(piece)
                    continue
                self._use(run)
                run = []
                self._set_for = None  # so that everything starts afresh
                self._complain("speed", "The computer is too slow, so samples were left out.")
            self._use(run, last)
        self._end_take()
        self._close_speaker()

    def _use(self, pieces: list[Samples], last: bool = False) -> None:
        samples = np.concatenate([np.zeros(0, np.complex64), *pieces])
        self._used += len(samples)
        wanted, mode = settings = self._tuning(), self.mode
        if settings != self._set_for:
            self._end_take()
            self._set_for, self._demodulator = settings, None
            self._coarse = wanted.coarse_cut()
        channel, tuning = self._coarse
        if channel:
            samples = channel.push(samples[:, None])[:, 0]
            samples = np.append(samples, channel.finish()) if last else samples
        sound = np.zeros(0, np.float32)
        try:
            if mode and len(samples):
                sound = self._hear(samples, mode, tuning)
                self._play(sound)
        except (OSError, ValueError) as error:
            self._complain("sound", f"Nothing can be played: {error}.")
        if not mode:
            self._close_speaker()
        if not self.recording:
            self._end_take()
        elif len(samples):
            with self._writing():
                self._take = self._take or Take(self._folder, tuning)
                self.path = self._take.path
                self._take.add(samples, sound)

    def _hear(self, samples: Samples, mode: str, tuning: Tuning) -> Values:
        self._demodulator = self._demodulator or Demodulator(mode, tuning.sample_rate, tuning.band)
        self._demodulator.squelch = SQUELCH_DB if self.squelch else None
        return self._demodulator.process(samples)

    def _play(self, sound: Values) -> None:
        if "sound" not in self.troubles:  # each try at a missing device prints a page of errors
            self._speaker = self._speaker or Speaker()
            self._speaker.play(self.volume**2 * sound)  # squared, since the ear is not linear

    def _close_speaker(self) -> None:
        speaker, self._speaker = self._speaker, None
        if speaker:
            speaker.close()

    def _end_take(self) -> None:
        take, self._take = self._take, None
        if take:
            with self._writing():
                take.close()

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except (OSError, RuntimeError, AssertionError) as error:  # the last two are soundfile's
            self.set_recording(False)
            cause = getattr(error, "strerror", None) or "the disk is full, or has failed"
            self._complain("recording", f"Cannot record in {self._folder.resolve()}: {cause}.")

    def _complain(self, kind: str, sentence: str) -> None:
        if kind not in self.troubles:
            self.troubles = self.troubles | {kind: sentence}
            self.logger.warn(sentence)
