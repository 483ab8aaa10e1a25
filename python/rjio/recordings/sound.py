# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV, RF64 and the other files of libsndfile, from sound cards and from SDR programs."""

from __future__ import annotations

import re
import struct
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from .._types import Values
from .._units import hertz
from .columns import Columns
from .recording import Hints

SUFFIXES = (".wav", ".wave", ".rf64", ".w64", ".flac", ".aiff", ".aif")
#: A WAV file's sizes have 32 bits, and its header takes some of them.
LARGEST_WAV = (1 << 32) - (1 << 16)
MOST_CHUNKS = 64
#: The `auxi` chunk of SpectraVue, SDRuno, HDSDR and SDRangel: two times, then the frequency.
AUXI = struct.Struct("<32xI")


def open_sound(path: Path, hints: Hints) -> Columns:
    import soundfile

    with path.open("rb") as file:
        info = soundfile.info(file)

    def rows(start: int, count: int) -> Values:
        with path.open("rb", buffering=0) as file:
            values, _ = soundfile.read(
                file.fileno(), count, start, dtype="float32", always_2d=True, closefd=False
            )
        if len(values) < count:
            raise ValueError(f"{path} ended before its stated length")
        return values

    if re.search(r"^data *: \d+ \(should be \d+\)", info.extra_info, re.M):
        warnings.warn(f"{path} is not as long as its header says: was it cut short?", stacklevel=2)
    form = f"{info.format} of {info.subtype_info.lower()}"
    frequency = stored_frequency(path) or named_frequency(path.name)
    if info.channels % 2 or (hints.channels == info.channels and not hints.one_of_several):
        frequency = stored_frequency(path)  # `tone_440Hz.wav` names no tuning
    return Columns(path, info.channels, info.frames, rows, form, info.samplerate, frequency, True)


def stored_frequency(path: Path) -> float | None:
    with path.open("rb") as file:
        if not re.fullmatch(rb"(RIFF|RF64|BW64)....WAVE", file.read(12), re.S):
            return None
        for _ in range(MOST_CHUNKS):
            if len(header := file.read(8)) < 8:
                break
            size = int.from_bytes(header[4:], "little")
            if header[:4] == b"auxi":
                return auxi_frequency(file.read(min(size, 1 << 16)))
            file.seek(size + size % 2, 1)
    return None


def auxi_frequency(chunk: bytes) -> float | None:
    text = chunk.replace(b"\0", b"")  # SDR Console writes XML there, in UTF-16
    if text.lstrip(b"\xff\xfe").startswith(b"<?xml"):
        match = re.search(rb'RadioCenterFreq="(\d{1,15})"', text)
        return float(match[1]) if match else None
    return (float(AUXI.unpack_from(chunk)[0]) or None) if len(chunk) >= AUXI.size else None


def named_frequency(name: str) -> float | None:
    """As in SDRSharp_20240101_120000Z_433920000Hz_IQ.wav."""
    found = re.findall(r"(?<![a-z\d.])\d{1,12}(?:\.\d+)?[kmg]?hz(?![a-z])", name.lower())
    return (hertz(found[0]) or None) if len(found) == 1 else None


@contextmanager
def writing(
    file: IO[bytes], channels: int, length: int, rate: float
) -> Iterator[Callable[[Values], None]]:
    """Gives a function that appends rows. They are floats, so that nothing is clipped."""
    import soundfile

    if not 1 <= rate < 1 << 31:
        raise ValueError(f"a WAV file cannot hold a sample rate of {rate:g} Hz")
    if abs(round(rate) - rate) > 1e-6 * rate:
        warnings.warn(f"a WAV file's rate is whole: {rate:g} Hz is rounded", stacklevel=2)
    kind = "WAV" if 4 * channels * length < LARGEST_WAV else "RF64"
    try:
        with soundfile.SoundFile(
            file.fileno(), "w", round(rate), channels, "FLOAT", format=kind, closefd=False
        ) as sound:

            def append(rows: Values) -> None:
                try:
                    sound.write(rows)
                except (RuntimeError, AssertionError):  # the second is how it tells of a full disk
                    raise OSError(0, "the disk is full, or has failed") from None

            yield append
    except soundfile.SoundFileError as error:
        raise OSError(0, str(error)) from None
