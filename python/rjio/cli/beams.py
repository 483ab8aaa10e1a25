# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a recording through beamformers, so that output sample n belongs to snapshot n."""

from __future__ import annotations

import itertools
import logging
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import numpy as np

from .._channel import Channel
from .._loader import Beamformer
from .._types import Samples, Values
from ..audio import Demodulator
from ..recordings import Recording
from ..recordings.recording import CHUNK_SAMPLES
from .live import Live
from .outputs import progress_bar


def read_ahead(recording: Recording) -> Iterator[Samples]:
    """In pieces, none of which spans a retune. The next is read while this one is used."""
    if isinstance(recording, Live):
        yield from recording.chunks()
        return
    regular = range(0, recording.length, CHUNK_SAMPLES // recording.channels)
    retunes = (first for first, _ in recording.tunings if first < recording.length)
    edges = sorted({*regular, *retunes, recording.length})
    with ThreadPoolExecutor(1) as reader:
        reads = (
            reader.submit(recording.read, start, stop - start)
            for start, stop in itertools.pairwise(edges)
        )
        following = next(reads, None)
        while following:
            read, following = following, next(reads, None)
            yield read.result()


@contextmanager
def fault_lines_to(listener: Callable[[str], object]) -> Iterator[None]:
    """In place of the log, which would print them bare."""

    def divert(record: logging.LogRecord) -> bool:
        listener(record.getMessage())
        return False

    logger = logging.getLogger("gnuradio.rjio")
    logger.addFilter(divert)
    try:
        yield
    finally:
        logger.removeFilter(divert)


class Receiver:
    """One beamformer, and the filter or the demodulators after it."""

    def __init__(
        self,
        beamformer: Beamformer,
        beams: Sequence[int],
        channel: Channel | None,
        demodulators: Sequence[Demodulator],
    ) -> None:
        self.beamformer, self.beams = beamformer, list(beams)
        #: For each beam, as it stood at the last snapshot, before any padding.
        self.statuses: list[dict[str, Any]] = []
        self.events: dict[str, int] = {}
        self._channel, self._demodulators = channel, demodulators
        self._early, self._energies, self._count = beamformer.delay, np.zeros(len(beams)), 0

    @property
    def powers(self) -> Values:
        return self._energies / max(self._count, 1)

    def push(self, samples: Samples) -> Values:
        """(samples, beams)."""
        output = self.beamformer.process(samples).reshape(len(samples), len(self.beams))
        output, self._early = output[self._early :], max(self._early - len(output), 0)
        return self._deliver(self._channel.push(output) if self._channel else output)

    def finish(self) -> Values:
        status, self.events = self.beamformer.status, self.beamformer.events
        self.statuses = status if isinstance(status, list) else [status]
        with fault_lines_to(lambda _: None):  # this silence is no fault of the recording's
            rest = self.push(np.zeros((self.beamformer.delay, len(self.beamformer.array)), complex))
        if self._channel:
            return np.concatenate([rest, self._deliver(self._channel.finish())])
        if self._demodulators:
            return np.concatenate([rest, np.column_stack([d.finish() for d in self._demodulators])])
        return rest

    def _deliver(self, output: Samples) -> Values:
        self._energies += np.square(abs(output), dtype=float).sum(axis=0)
        self._count += len(output)
        if not self._demodulators:
            return output
        pairs = zip(self._demodulators, output.T, strict=True)
        return np.column_stack([demodulator.process(beam) for demodulator, beam in pairs])


class Pass:
    """Yields every receiver's beams side by side, in the order of their numbers."""

    def __init__(
        self, receivers: Sequence[Receiver], recording: Recording, rehearsal: int = 0
    ) -> None:
        """The first `rehearsal` snapshots are learnt from before the run, so its start is clean."""
        self._receivers, self._recording, self._rehearsal = receivers, recording, rehearsal
        #: The snapshots so far.
        self.length = 0

    def __iter__(self) -> Iterator[Values]:
        order = np.argsort([beam for receiver in self._receivers for beam in receiver.beams])
        held: list[Values] = []
        for made in self._outputs():
            if len(made) == 1:
                yield from filter(len, made)
                continue
            held = [np.concatenate(pair) for pair in zip(held, made, strict=True)] if held else made
            if ready := min(map(len, held)):
                yield np.hstack([each[:ready] for each in held])[:, order]
                held = [each[ready:] for each in held]

    def _pieces(self) -> Iterator[Samples]:
        pieces = read_ahead(self._recording)
        first: list[Samples] = []
        while sum(map(len, first)) < self._rehearsal and (piece := next(pieces, None)) is not None:
            first.append(piece)
        if first:
            samples = np.resize(np.concatenate(first), (self._rehearsal, self._recording.channels))
            with fault_lines_to(warnings.warn):
                for receiver in self._receivers:
                    receiver.beamformer.process(np.nan_to_num(samples, posinf=0, neginf=0))
        return itertools.chain(first, pieces)

    def _outputs(self) -> Iterator[list[Values]]:
        tunings = dict(self._recording.tunings)
        with progress_bar(self._recording) as bar:
            for samples in self._pieces():
                for beamformer in (receiver.beamformer for receiver in self._receivers):
                    if self.length in tunings and beamformer.frequency:
                        beamformer.frequency = tunings[self.length]
                with fault_lines_to(warnings.warn):
                    made = [receiver.push(samples) for receiver in self._receivers]
                self.length += len(samples)
                bar.update(len(samples))
                yield made
        yield [receiver.finish() for receiver in self._receivers]
