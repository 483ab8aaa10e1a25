# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the commands' samples and sound go: files, of a length that may not be known, or a pipe."""

from __future__ import annotations

import argparse
import os
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from .._files import PathLike, check_output, replacing
from .._types import Values
from ..audio import AUDIO_RATE, MODES, SQUELCH_DB
from ..recordings import Recording, open_output
from ..recordings.recording import CHUNK_SAMPLES
from ..recordings.sound import LARGEST_WAV
from .live import Live

Append = Callable[[Values], object]


def squelch_level(text: str) -> float | None:
    if text.lower() == "off":
        return None
    if not abs(float(text)) < 200:
        raise argparse.ArgumentTypeError(f"must be a number of decibels or off, not {text}")
    return float(text)


def add_audio_arguments(parser: argparse.ArgumentParser, meaning: str) -> None:
    parser.add_argument("--audio", choices=MODES, type=str.lower, help=meaning)
    parser.add_argument(
        "--squelch",
        type=squelch_level,
        default=SQUELCH_DB,
        metavar="DB",
        help=f"the least SNR that is heard, or off (default: {SQUELCH_DB:g})",
    )


def check_audible(recording: Recording) -> None:
    if recording.sample_rate is None:
        raise ValueError(f"--audio needs a rate, and {recording.name} has none: give --sample-rate")


def progress_bar(recording: Recording) -> tqdm[Any]:
    total = None if isinstance(recording, Live) else recording.length
    return tqdm(total=total, unit="S", unit_scale=True, disable=None, leave=False)


def sixteen_bits(sound: Values) -> Values:
    return np.round(32767 * sound).astype("<i2")


@contextmanager
def open_pipe(audio: bool) -> Iterator[Append]:
    if sys.stdout.isatty():
        raise ValueError("standard output is a terminal: pipe it into a program, or name a file")

    def append(values: Values) -> None:
        sys.stdout.buffer.write((sixteen_bits(values) if audio else values.astype("<c8")).tobytes())
        sys.stdout.buffer.flush()

    yield append


@contextmanager
def open_sound(
    path: PathLike, seconds: float, comment: str, channels: int = 1, keep: Iterable[PathLike] = ()
) -> Iterator[Append]:
    """A WAV file at AUDIO_RATE, which appears once it is whole. `seconds` is 0 if unknown."""
    import soundfile

    if Path(path).suffix.lower() != ".wav":
        raise ValueError(f"with --audio the output must end in .wav, or be -, not {path}")
    kind = "WAV" if 2 * channels * seconds * AUDIO_RATE < LARGEST_WAV else "RF64"
    with (
        replacing(path, keep) as file,
        soundfile.SoundFile(
            file.fileno(), "w", AUDIO_RATE, channels, "PCM_16", format=kind, closefd=False
        ) as sound,
    ):
        sound.comment = comment

        def append(values: Values) -> None:
            if kind == "WAV" and 2 * (sound.frames * channels + values.size) > LARGEST_WAV:
                raise Full(f"{path} has reached the 4 GB that a WAV file holds")
            try:
                sound.write(sixteen_bits(values))
            except (RuntimeError, AssertionError):  # the second is how it tells of a full disk
                raise OSError(0, "the disk is full, or has failed") from None

        yield append


class Full(Exception):
    """An output takes no more, but is whole."""


def comment_of(path: Path) -> str:
    """A sound file's, which tells who made it."""
    import soundfile

    try:
        with soundfile.SoundFile(os.fsencode(path)) as sound:
            return str(sound.comment)
    except (soundfile.SoundFileError, ValueError):
        return ""


@contextmanager
def open_samples(
    path: PathLike, source: Recording, beams: int, description: str, **details: Any
) -> Iterator[Append]:
    """As open_output(). Live output waits in a nameless file until its length is known."""
    if not isinstance(source, Live):
        with open_output(path, source, beams, description, **details) as append:
            yield append
        return

    def output(length: int) -> Any:
        ended = replace(source, length=length * details.get("decimate", 1))
        return open_output(path, ended, beams, description, **details)

    try:  # a wrong name must be refused now, and not after an hour
        with output(0):
            raise Full
    except Full:
        pass
    with tempfile.TemporaryFile(dir=check_output(path).parent) as spool:
        yield lambda samples: spool.write(np.ascontiguousarray(samples, np.complex64).data)
        with output(spool.tell() // (8 * beams)) as append:
            spool.seek(0)
            while data := spool.read(8 * beams * CHUNK_SAMPLES):
                append(np.frombuffer(data, np.complex64).reshape(-1, beams))
