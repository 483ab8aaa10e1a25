# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._files import PathLike
from .._types import Values
from .opening import open_recording
from .recording import CHUNK_SAMPLES, Recording

WORK_DONE = -1
LONGEST_PADDING = 1 << 24


class ChunkSource(gr.sync_block):
    """Plays (channels, snapshots) chunks, so that Python runs once for thousands of samples."""

    def __init__(self, name: str, channels: int, vector_output: bool) -> None:
        signature = [(np.complex64, channels)] if vector_output else [np.complex64] * channels
        gr.sync_block.__init__(self, name, None, signature)
        for port in range(len(signature)):
            self.set_min_output_buffer(port, max(CHUNK_SAMPLES // 4 // channels, 4096))
        self._vector_output = vector_output
        self._chunk: Values = np.zeros((channels, 0), np.complex64)

    def next_chunk(self) -> tuple[Values, dict[str, Any]] | None:
        """Samples, which may be none for now, with the tags for the first; None at the end."""
        raise NotImplementedError

    def work(self, _: Sequence[Values], outputs: Sequence[Values]) -> int:
        if self._chunk.shape[1] == 0:
            following = self.next_chunk()
            if following is None:
                return WORK_DONE
            self._chunk, tags = following
            for port in range(len(outputs)):
                for key, value in tags.items():
                    self.add_item_tag(port, self.nitems_written(port), pmt.intern(key), value)
        count = min(len(outputs[0]), self._chunk.shape[1])
        played, self._chunk = self._chunk[:, :count], self._chunk[:, count:]
        for output, values in zip(
            outputs, [played.T] if self._vector_output else played, strict=True
        ):
            output[:count] = values
        return count


class recording_source(ChunkSource):
    """Plays anything that open_recording() opens, with `rx_rate` and `rx_freq` tags.

    Where the file tells of lost samples or of an overdriven receiver, a `gap` or an `overdrive` tag
    marks the place. `hints` are the further arguments of open_recording().
    """

    def __init__(
        self,
        paths: Recording | PathLike | Sequence[PathLike],
        channels: int | None = None,
        repeat: bool = False,
        vector_output: bool = False,
        **hints: Any,
    ) -> None:
        recording = (
            paths if isinstance(paths, Recording) else open_recording(paths, channels, **hints)
        )
        super().__init__("recording_source", recording.channels, vector_output)
        self.recording = recording
        #: Why playing stopped early, if it did.
        self.error: Exception | None = None
        self._repeat = repeat
        self._position = self._padding = 0

    def set_padding(self, snapshots: int) -> None:
        """Follows the recording with zeros. A beamformer's delay() of them bring out its end."""
        if snapshots not in range(LONGEST_PADDING + 1):
            raise ValueError(f"padding must be from 0 to {LONGEST_PADDING}, not {snapshots!r}")
        self._padding = int(snapshots)

    def next_chunk(self) -> tuple[Values, dict[str, Any]] | None:
        recording, start = self.recording, self._position
        if start == recording.length:
            if not self._repeat:
                count, self._padding = self._padding, 0
                zeros = np.broadcast_to(np.complex64(0), (recording.channels, count))
                return (zeros, {"rjio_padding": pmt.PMT_T}) if count else None
            start = 0
        tunings = dict(recording.tunings)
        tags = {
            "rx_rate": recording.sample_rate if start == 0 else None,
            "rx_freq": tunings.get(start),
        }
        end = min(
            [
                start + CHUNK_SAMPLES // recording.channels,
                *(first for first, _ in (*recording.tunings, *recording.marks) if first > start),
            ]
        )
        try:
            samples = recording.read(start, end - start)
        except Exception as error:  # raising here would hang the flowgraph
            self.error = error
            self.logger.error(str(error))
            return None
        self._position = start + len(samples)
        numbers = {key: pmt.from_double(value) for key, value in tags.items() if value}
        return samples.T, numbers | {name: pmt.PMT_T for at, name in recording.marks if at == start}
