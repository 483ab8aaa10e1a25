# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV, RF64 and the other files of libsndfile, from sound cards and from SDR programs."""

from __future__ import annotations

import functools
import io
import re
import struct
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from .._types import Values
from .._units import hertz
from . import riff
from .columns import Columns
from .extent import Extent
from .recording import Hints

SUFFIXES = (".wav", ".wave", ".rf64", ".w64", ".flac", ".aiff", ".aif")
#: A WAV file's sizes have 32 bits, and its header takes some of them.
LARGEST_WAV = (1 << 32) - (1 << 16)
#: Those whose frames all have one size, so that any can be found.
PLAIN_TYPES = ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ULAW", "ALAW")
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

    chunks = riff.chunks_of(path)
    stated, rest = chunks.get(b"data", (0, None))
    read, length = rows, info.frames
    if rest and (size := riff.true_size(stated, rest)) > stated:
        if info.subtype not in PLAIN_TYPES:
            raise ValueError(f"{path} is longer than its header says, and is compressed")
        if (size - stated) % riff.WRAP:
            warnings.warn(
                f"{path} is longer than its header says, as after a crash: all of it is read",
                stacklevel=2,
            )
        frame = int.from_bytes(chunks[b"fmt "][1].head(14)[12:], "little")
        read, length = functools.partial(rows_past_header, rest, frame, info), size // frame
    elif re.search(r"^data *: \d+ \(should be \d+\)", info.extra_info, re.M):
        warnings.warn(f"{path} is not as long as its header says: was it cut short?", stacklevel=2)
    form = f"{info.format} of {info.subtype_info.lower()}"
    frequency = None
    if b"auxi" in chunks:
        size, auxi = chunks[b"auxi"]
        frequency = auxi_frequency(auxi.head(min(size, 1 << 16)))
    real = info.channels % 2 or (hints.channels == info.channels and not hints.one_of_several)
    if not real:  # `tone_440Hz.wav` names no tuning
        frequency = frequency or named_frequency(path.name)
    return Columns(path, info.channels, length, read, form, info.samplerate, frequency, True)


def rows_past_header(samples: Extent, frame: int, info: Any, start: int, count: int) -> Values:
    """Read as headerless, since libsndfile stops where the header says."""
    import soundfile

    raw = io.BytesIO(samples.after(start * frame, count * frame).head(count * frame))
    layout = info.samplerate, info.channels, info.subtype, "LITTLE", "RAW"
    with soundfile.SoundFile(raw, "r", *layout) as sound:
        return sound.read(dtype="float32", always_2d=True)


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
