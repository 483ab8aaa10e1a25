# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import argparse
import json
import warnings

from .._loader import Array
from ..doa import METHODS, Directions, find_directions
from ..recordings import Recording
from .inputs import add_band_argument, add_input_arguments, band_of, open_calibrated

FIELDS = ("azimuths", "elevations", "snr_db", "alternatives", "sources", "model_fit", "warning")


def add_shared_arguments(parser: argparse.ArgumentParser) -> None:
    """Those of doa and scan alike."""
    add_input_arguments(parser)
    add_band_argument(parser, "where to listen")
    parser.add_argument(
        "--elevation",
        type=float,
        help="of the sources, in degrees (default: searched, if the array can tell it)",
    )
    parser.add_argument("--json", action="store_true", help="print JSON in place of the table")


def open_at_one_tuning(args: argparse.Namespace) -> tuple[Array, Recording]:
    array, recording = open_calibrated(args)
    if array.frequency and len({frequency for _, frequency in recording.tunings}) > 1:
        raise ValueError(
            f"{recording.name} is retuned part of the way through: cut it, or give --frequency"
        )
    return array, recording


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_shared_arguments(parser)
    parser.add_argument("--method", choices=METHODS, default="music")
    parser.add_argument("--sources", type=int, help="how many to look for (default: count them)")
    parser.add_argument(
        "--plot", metavar="FILE", help="draw the spectrum in a .png, .pdf or .svg file"
    )


def plot(found: Directions, array: Array, method: str, path: str, recording: Recording) -> None:
    from .._plotting import new_figure, save_figure  # Matplotlib takes long to import

    figure = new_figure()
    axes = figure.subplots()
    axes.plot(found.grid, found.spectrum_db)
    for azimuth in found.azimuths:
        place = found.grid[0] + (azimuth - found.grid[0]) % 360
        axes.axvline(place, color="C1", linestyle="--", linewidth=1)
        axes.annotate(
            f" {azimuth:.1f}\N{DEGREE SIGN}", (place, 0.02), xycoords=("data", "axes fraction")
        )
    axes.set(
        xlabel=f"{'azimuth' if array.heading is None else 'compass bearing'} (degrees)",
        ylabel="dB",
        title=f"Spatial spectrum ({method})",
        xlim=found.grid[[0, -1]],
    )
    axes.xaxis.set_major_formatter(lambda azimuth, _: f"{array.bearing(azimuth):g}")
    axes.grid(alpha=0.3)
    save_figure(figure, path, recording.paths)


def run(args: argparse.Namespace) -> None:
    array, recording = open_at_one_tuning(args)
    band = band_of(args, recording)
    found = find_directions(recording, array, args.method, args.sources, args.elevation, band)
    if args.plot:
        plot(found, array, args.method, args.plot, recording)
    if found.warning:
        warnings.warn(found.warning, stacklevel=1)
    if args.json:
        print(json.dumps({name: getattr(found, name) for name in FIELDS}))
    elif found.azimuths:
        raised = any(found.elevations)
        print("azimuth  SNR (dB)" + "  elevation" * raised)
        for azimuth, snr_db, elevation in zip(
            found.azimuths, found.snr_db, found.elevations, strict=True
        ):
            print(f"{azimuth:7.1f}  {snr_db:8.1f}" + f"  {elevation:9.1f}" * raised)
    else:
        print("no source stands above the noise")
