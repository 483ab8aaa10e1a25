# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import argparse
import json
import warnings

from ..doa import METHODS, Directions, find_directions
from ..recordings import Recording
from .inputs import add_input_arguments, open_calibrated


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    parser.add_argument("--method", choices=METHODS, default="music")
    parser.add_argument("--sources", type=int, help="how many to look for (default: count them)")
    parser.add_argument("--elevation", type=float, default=0, help="of the sources, in degrees")
    parser.add_argument("--json", action="store_true", help="print JSON in place of the table")
    parser.add_argument(
        "--plot", metavar="FILE", help="draw the spectrum in a .png, .pdf or .svg file"
    )


def plot(found: Directions, method: str, path: str, recording: Recording) -> None:
    from .._plotting import new_figure, save_figure  # Matplotlib takes long to import

    figure = new_figure()
    axes = figure.subplots()
    axes.plot(found.grid, found.spectrum_db)
    for azimuth in found.azimuths:
        axes.axvline(azimuth, color="C1", linestyle="--", linewidth=1)
        axes.annotate(
            f" {azimuth:.1f}\N{DEGREE SIGN}", (azimuth, 0.02), xycoords=("data", "axes fraction")
        )
    axes.set(
        xlabel="azimuth (degrees)",
        ylabel="dB",
        title=f"Spatial spectrum ({method})",
        xlim=found.grid[[0, -1]],
    )
    axes.grid(alpha=0.3)
    save_figure(figure, path, recording.paths)


def run(args: argparse.Namespace) -> None:
    array, recording = open_calibrated(args)
    if array.frequency and len({frequency for _, frequency in recording.tunings}) > 1:
        raise ValueError(
            f"{recording.name} is retuned part of the way through: cut it, or give --frequency"
        )
    found = find_directions(recording, array, args.method, args.sources, args.elevation)
    if args.plot:
        plot(found, args.method, args.plot, recording)
    if found.warning:
        warnings.warn(found.warning, stacklevel=1)
    if args.json:
        print(
            json.dumps(
                {
                    name: getattr(found, name)
                    for name in ("azimuths", "snr_db", "sources", "model_fit", "warning")
                }
            )
        )
    elif found.azimuths:
        print("azimuth  SNR (dB)")
        for azimuth, snr_db in zip(found.azimuths, found.snr_db, strict=True):
            print(f"{azimuth:7.1f}  {snr_db:8.1f}")
    else:
        print("no source stands above the noise")
