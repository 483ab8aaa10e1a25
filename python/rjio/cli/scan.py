# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import argparse
import json
import math
import warnings
from collections.abc import Sequence
from dataclasses import asdict

from tqdm import tqdm

from .._types import Values
from ..recordings import Recording
from ..scanning import Signal, scan
from .doa import add_shared_arguments, open_at_one_tuning
from .inputs import band_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_shared_arguments(parser)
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


def table(signals: Sequence[Signal], recording: Recording) -> str:
    known = recording.sample_rate is not None
    dial = 0 if recording.real or not known else recording.frequency or 0
    hertz, seconds = ("MHz" if dial else "kHz", "s") if known else ("cycles", "snapshots")
    size, digits = {"MHz": (1e6, 4), "kHz": (1e3, 2), "cycles": (1, 4)}[hertz]
    rows = [
        [
            "",
            f"centre ({hertz})",
            f"width ({'kHz' if known else hertz})",
            f"start ({seconds})",
            "stop",
            "azimuth",
            "elevation",
            "SNR (dB)",
            "to beamform it",
        ]
    ]
    for number, signal in enumerate(signals, 1):
        width = signal.high - signal.low
        options = (
            f"--band {typed_band(signal, recording)} --look {round(signal.azimuth, 1) + 0:.1f}"
        )
        rows.append(
            [
                str(number),
                f"{(dial + recording.origin + signal.low + width / 2) / size:.{digits}f}",
                f"{width / 1e3:.2f}" if known else f"{width:.4f}",
                *(f"{time:.{4 * known}f}" for time in (signal.start, signal.stop)),
                *(
                    f"{round(value, 1) + 0:.1f}"
                    for value in (signal.azimuth, signal.elevation, signal.snr_db)
                ),
                options + f" --elevation {signal.elevation:.0f}" * bool(round(signal.elevation)),
            ]
        )
    widths = [max(len(row[k]) for row in rows) for k in range(len(rows[0]) - 1)]
    return "\n".join("  ".join([*map(str.rjust, row, widths), row[-1]]) for row in rows)


def run(args: argparse.Namespace) -> None:
    array, recording = open_at_one_tuning(args)
    band, picture = band_of(args, recording), None
    if len({frequency for _, frequency in recording.tunings}) > 1:
        raise ValueError(f"{recording.name} is retuned part of the way through: cut it")
    if args.plot:
        from .._plotting import check_picture, save_figure  # Matplotlib takes long to import
        from ..scanning.picture import Picture

        check_picture(args.plot)
        picture = Picture(recording, array, args.elevation)

    with tqdm(total=recording.length, unit="S", unit_scale=True, leave=False, disable=None) as bar:

        def watch(spectra: Values) -> None:
            bar.update(spectra.shape[1] * spectra.shape[2] // 2)
            if picture:
                picture.add(spectra)

        signals = scan(recording, array, None, band, args.elevation, args.bins, watch)
    if picture:
        save_figure(picture.draw(signals), args.plot, recording.paths)
    if args.json:
        rows = [{**asdict(signal), "warning": signal.warning} for signal in signals]
        print(json.dumps({"signals": rows}))
    else:
        print(table(signals, recording) if signals else "no signal stands above the noise")
    for number, signal in enumerate(signals, 1):
        if signal.warning:
            warnings.warn(f"row {number}: {signal.warning}", stacklevel=1)
