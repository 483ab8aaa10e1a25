# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import argparse
import json
import math
import warnings
from collections.abc import Iterable, Iterator
from datetime import datetime, timezone

import numpy as np

from .._loader import Array
from .._types import Samples, Values
from ..doa import Signal, scan
from ..monitoring.logbook import INTERVAL, USUAL_RATE, Entry, Logbook
from ..recordings import Recording
from .doa import add_shared_arguments, open_at_one_tuning
from .inputs import Band, allow_live, band_of, positive
from .live import Live
from .outputs import progress_bar
from .rows import columns_of, fields_of, table

#: Live input is searched in stretches of about this many seconds, and within these snapshots.
STRETCH_SECONDS, SHORTEST_STRETCH, LONGEST_STRETCH = 0.25, 1 << 14, 1 << 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_shared_arguments(parser)
    allow_live(parser)
    parser.add_argument(
        "--interval",
        type=positive,
        default=INTERVAL,
        metavar="SECONDS",
        help=f"on live input, how often to list what is still on (default: {INTERVAL:g})",
    )
    parser.add_argument(
        "--bins",
        type=int,
        metavar="N",
        help="across the band, a power of two (default: up to 1024); more part closer channels",
    )
    parser.add_argument(
        "--plot", metavar="FILE", help="draw a waterfall in a .png, .pdf or .svg file"
    )


def typed_band(signal: Signal, recording: Recording) -> str:
    """As --band takes it, rounded outwards by no more than a twentieth of its width."""
    half = (recording.sample_rate or 1) / 2
    step = 10.0 ** math.floor(math.log10((signal.high - signal.low) / 20))
    origin = recording.origin
    low = max(math.floor((origin + signal.low) / step) * step, origin - half)
    high = min(math.ceil((origin + signal.high) / step) * step, origin + half)
    size, prefix = (1e6, "M") if half >= 2e6 else (1e3, "k") if half >= 1e4 else (1, "")
    return f"{low / size:.12g}{prefix}:{high / size:.12g}{prefix}"


def options_for(signal: Signal, recording: Recording) -> str:
    options = f"--band {typed_band(signal, recording)} --look {round(signal.azimuth, 1) + 0:.1f}"
    return options + f" --elevation {signal.elevation:.0f}" * bool(round(signal.elevation))


def stretches(chunks: Iterable[Samples], size: int) -> Iterator[Samples]:
    """Of that many snapshots, and then the rest."""
    held: list[Samples] = []
    for chunk in chunks:
        held.append(chunk)
        while sum(map(len, held)) >= size:
            joined = np.concatenate(held)
            held = [joined[size:]]
            yield joined[:size]
    yield np.concatenate(held)


def print_entries(entries: list[Entry], recording: Recording) -> None:
    for entry in entries:
        now = datetime.now(timezone.utc).isoformat(timespec="milliseconds")
        row = {"id": entry.number, "time": now, "ended": entry.ended}
        if recording.frequency and recording.sample_rate:
            row["frequency"] = recording.frequency + sum(entry.signal.band) / 2
        print(json.dumps(row | fields_of(entry.signal)), flush=True)


def log(args: argparse.Namespace, array: Array, recording: Live, band: Band | None) -> None:
    if args.plot:
        raise ValueError("--plot needs a file: gr-rjio view shows live input")
    rate = recording.sample_rate
    size = np.clip(STRETCH_SECONDS * (rate or USUAL_RATE), SHORTEST_STRETCH, LONGEST_STRETCH)
    logbook, start = Logbook(args.interval * (1 if rate else USUAL_RATE)), 0
    for samples in stretches(recording.chunks(), 1 << round(math.log2(size))):
        if start and len(samples) < max(SHORTEST_STRETCH // 4, 2 * (args.bins or 0)):
            break
        signals = scan(samples, array, rate, band, args.elevation, args.bins)
        times = (edge / (rate or 1) for edge in (start, start + len(samples)))
        print_entries(logbook.add(signals, *times), recording)
        start += len(samples)
    print_entries(logbook.close(), recording)


def run(args: argparse.Namespace) -> None:
    array, recording = open_at_one_tuning(args)
    band, picture = band_of(args, recording), None
    if len({frequency for _, frequency in recording.tunings}) > 1:
        raise ValueError(f"{recording.name} is retuned part of the way through: cut it")
    if isinstance(recording, Live):
        return log(args, array, recording, band)
    if args.plot:
        from .._plotting import check_picture, save_figure  # Matplotlib takes long to import
        from ..doa.picture import Picture

        check_picture(args.plot)
        picture = Picture(recording, array, args.elevation)

    with progress_bar(recording) as bar:

        def watch(spectra: Values) -> None:
            bar.update(spectra.shape[1] * spectra.shape[2] // 2)
            if picture:
                picture.add(spectra)

        signals = scan(recording, array, None, band, args.elevation, args.bins, watch)
    if picture:
        save_figure(picture.draw(signals), args.plot, recording.paths)
    if args.json:
        print(json.dumps({"signals": [*map(fields_of, signals)]}))
    elif signals:
        options = [options_for(signal, recording) for signal in signals]
        print(table(columns_of(signals, recording) | {"to beamform it": options}))
    else:
        print("no signal stands above the noise")
    for number, signal in enumerate(signals, 1):
        if signal.warning:
            warnings.warn(f"row {number}: {signal.warning}", stacklevel=1)
