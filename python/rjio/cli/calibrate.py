# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import argparse

import numpy as np

from ..calibration import calibrate
from ..calibration.model import check_replaceable
from .inputs import add_input_arguments, open_inputs


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser, calibration=False)
    parser.add_argument(
        "-o", "--output", required=True, metavar="FILE", help="the JSON file to write"
    )
    parser.add_argument(
        "--azimuth",
        type=float,
        help="of a transmitter (default: a noise source wired to every channel)",
    )


def run(args: argparse.Namespace) -> None:
    array, recording = open_inputs(args, needs_array=args.azimuth is not None)
    check_replaceable(args.output, recording.paths)
    calibration = calibrate(recording, array, args.azimuth)
    calibration.save(args.output, recording.paths)
    print("channel  delay (samples)  gain (dB)  phase (degrees)")
    for channel, (delay, gain) in enumerate(
        zip(calibration.delays, calibration.gains, strict=True)
    ):
        print(
            f"{channel:7}  {delay:15.2f}  {20 * np.log10(abs(gain)):9.2f}  "
            f"{np.angle(gain, deg=True):15.1f}"
        )
    print(f"wrote {args.output}")
