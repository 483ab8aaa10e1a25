# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import argparse
import itertools
import json
import math
import os
import time
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._files import read_text, replacing
from .._loader import Array
from .._types import Samples
from ..audio import AUDIO_RATE, Demodulator
from ..extraction import Station, extracting
from ..recordings import Recording
from ..recordings.segments import decimated
from ..recordings.sigmf_output import add_bearings, from_boresight, sigmf_metadata
from .beams import read_ahead
from .doa import add_shared_arguments
from .inputs import Band, allow_live, band_of, has_geometry, open_calibrated
from .live import Live
from .outputs import (
    add_audio_arguments,
    check_audible,
    comment_of,
    open_sound,
    progress_bar,
)
from .rows import columns_of, fields_of, table

#: Marks a file as this command's, which alone it replaces.
DESCRIPTION = "one transmitter, from gr-rjio extract"
EXTENSION = {"name": "rjio", "version": "1.0.0", "optional": True}
#: In hertz: a voice starts about this far from its missing carrier, and ends within the second.
VOICE = (250, 4000)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_shared_arguments(parser)
    allow_live(parser)
    parser.add_argument(
        "-o", "--output", required=True, metavar="FOLDER", type=Path, help="made if it is not there"
    )
    add_audio_arguments(parser, "also write each as sound, in a WAV file")


@contextmanager
def folder_at(path: Path) -> Iterator[None]:
    """One that was made for nothing is taken away again."""
    if str(path) == "-" or (path.exists() and not path.is_dir()):
        raise ValueError(f"extract writes a file for each transmitter, and {path} is no folder")
    new = not path.exists()
    path.mkdir(parents=True, exist_ok=True)
    if not os.access(path, os.W_OK | os.X_OK):
        raise ValueError(f"cannot write in {path}")
    try:
        yield
    except BaseException:
        if new:
            with suppress(OSError):
                path.rmdir()
        raise


def is_free(data: Path, description: str) -> bool:
    """Whether nothing has this name but what an earlier run made of the same input."""
    meta, sound = data.with_suffix(".sigmf-meta"), data.with_suffix(".wav")
    if any(path.is_symlink() for path in (data, meta, sound)):
        return False
    if sound.exists() and comment_of(sound) != DESCRIPTION:
        return False
    try:
        return bool(json.loads(read_text(meta))["global"]["core:description"] == description)
    except (OSError, ValueError, KeyError, TypeError):
        return not (meta.exists() or data.exists())


def label_of(station: Station, recording: Recording) -> str:
    """Such as 433.9200MHz_40deg."""
    centre, azimuth = sum(station.signal.band) / 2, station.signal.azimuth
    if recording.sample_rate is None:
        label = f"{centre:+.4f}"
    elif recording.frequency and not recording.real:
        label = f"{(recording.frequency + centre) / 1e6:.4f}MHz"
    else:
        label = f"{(recording.origin + centre) / 1e3:+.1f}kHz"
    return label if math.isnan(azimuth) else f"{label}_{round(azimuth)}deg"


def metadata_of(
    station: Station, source: Recording, array: Array, convention: str, description: str
) -> dict[str, Any]:
    signal, step, rate = station.signal, station.decimation, source.sample_rate
    dial = (source.frequency or source.origin) if rate else None
    output = replace(
        source,
        length=-(-source.length // step),
        sample_rate=rate and rate / step,
        tunings=() if dial is None else ((0, dial + station.centre),),
        marks=tuple((-(-first // step), name) for first, name in source.marks),
        segments=decimated(source.segments, step, rate),
    )
    metadata = sigmf_metadata(output, 1, description)
    bearing = from_boresight(signal.azimuth, array.heading, convention)
    if math.isfinite(bearing):
        add_bearings(metadata, output.length, [bearing], signal.elevation, array.heading)
    note = metadata["annotations"].pop(0) if math.isfinite(bearing) else {}
    first, last = (round(edge * (rate or 1)) for edge in (signal.start, signal.stop))
    note |= {
        "core:sample_start": first // step,
        "core:sample_count": -(-last // step) - first // step,
        "core:label": label_of(station, source),
        "rjio:sinr_db": round(station.sinr_db, 2),
        "rjio:snr_db": round(signal.snr_db, 2),
    }
    if dial is not None:
        note["core:freq_lower_edge"], note["core:freq_upper_edge"] = (dial + f for f in signal.band)
    metadata["global"].setdefault("core:extensions", []).append(EXTENSION)
    metadata["global"] |= {"rjio:decimation": step, "rjio:shift": station.centre / (rate or 1)}
    metadata["annotations"].append(note)
    metadata["annotations"].sort(key=lambda each: each["core:sample_start"])
    return metadata


def write_samples(
    data: Path, station: Station, metadata: dict[str, Any], source: Recording
) -> None:
    # Entered first, so renamed last: the metadata never describe data that are not there.
    with (
        replacing(data.with_suffix(".sigmf-meta"), source.paths) as meta,
        replacing(data, source.paths) as file,
    ):
        meta.write(json.dumps(metadata, indent=2).encode())
        for chunk in station.chunks(station.decimation):
            file.write(chunk.astype("<c8").data)


def band_to_hear(station: Station, mode: str, asked: Band | None) -> Band:
    """From the station's centre. A sideband's carrier is at the edge of --band, or is guessed."""
    if mode not in ("usb", "lsb"):
        return station.passband
    low, high = station.signal.band
    if asked and asked[1] - asked[0] <= VOICE[1]:
        low, high = asked
    else:
        low, high = low - VOICE[0], high + VOICE[0]
    return low - station.centre, high - station.centre


def write_sound(
    path: Path, station: Station, source: Recording, args: argparse.Namespace, band: Band | None
) -> None:
    rate, step = source.sample_rate or 1, station.decimation
    while step > 1 and rate / step < AUDIO_RATE / 4:
        step //= 2
    heard = band_to_hear(station, args.audio, band)
    demodulator = Demodulator(args.audio, rate / step, heard, args.squelch)
    with open_sound(path, source.length / rate, DESCRIPTION, keep=source.paths) as append:
        for chunk in station.chunks(step):
            append(demodulator.process(chunk))
        append(demodulator.finish())


def watched(recording: Recording) -> Iterator[Samples]:
    with progress_bar(recording) as bar:
        for chunk in read_ahead(recording):
            yield chunk
            bar.update(len(chunk))


def run(args: argparse.Namespace) -> None:
    array, recording = open_calibrated(args, needs_array=False)
    geometry, band = array if has_geometry(args, recording) else None, band_of(args, recording)
    if args.audio:
        check_audible(recording)
    live = isinstance(recording, Live)
    origin = time.strftime("%Y%m%d-%H%M%S") if live else Path(recording.name).stem[:40]
    # Two inputs of one name must not replace each other's files, but a path is private.
    mark = zlib.crc32(os.fsencode(f"{os.getpid()}" if live else os.path.realpath(recording.name)))
    description = f"{DESCRIPTION} of {origin} ({mark:08x})"
    rows: list[dict[str, Any]] = []
    taken: set[Path] = set()
    with (
        folder_at(args.output),
        extracting(recording, geometry, band, args.elevation, args.output) as extractor,
    ):
        extractor.run(watched(recording))
        recording, stations = replace(recording, length=extractor.length), extractor.stations()
        for station in stations:
            name = f"{origin}_{label_of(station, recording)}"
            ends = itertools.chain([""], (f"_{number}" for number in itertools.count(2)))
            paths = (args.output / f"{name}{end}.sigmf-data" for end in ends)
            data = next(path for path in paths if path not in taken and is_free(path, description))
            taken.add(data)
            metadata = metadata_of(station, recording, array, args.convention, description)
            write_samples(data, station, metadata, recording)
            rows.append(fields_of(station.signal) | {"sinr_db": station.sinr_db, "file": str(data)})
            if args.audio:
                write_sound(data.with_suffix(".wav"), station, recording, args, band)
                rows[-1]["audio"] = str(data.with_suffix(".wav"))

    if args.json:
        print(json.dumps({"signals": rows}))
    elif stations:
        columns = columns_of([station.signal for station in stations], recording)
        columns["SINR (dB)"] = [f"{row['sinr_db']:.1f}" for row in rows]
        print(table(columns | {"file": [row.get("audio", row["file"]) for row in rows]}))
    else:
        print("no signal stands above the noise")
    for number, row in enumerate(rows, 1):
        if row["warning"]:
            warnings.warn(f"row {number}: {row['warning']}", stacklevel=1)
