# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that describe a recording and its array, which three commands share."""

from __future__ import annotations

import argparse
import math
import warnings
from dataclasses import replace

from .._loader import Array
from ..array_spec import FORMS, parse_array
from ..calibration import Calibration, describe_slips
from ..recordings import FORMATS, Recording, open_recording


def positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"must be positive, not {text}")
    return float(text)


def channel_list(text: str) -> list[int]:
    return [int(part) for part in text.replace(",", " ").split()]


def add_input_arguments(parser: argparse.ArgumentParser, calibration: bool = True) -> None:
    parser.add_argument(
        "inputs",
        nargs="+",
        metavar="INPUT",
        help="a recording, a file for each channel, or a folder",
    )
    array = parser.add_argument_group("the array")
    array.add_argument("--array", required=True, help=f"{FORMS}; lengths are in wavelengths")
    array.add_argument(
        "--metres", action="store_true", help="lengths are in metres, at the recording's frequency"
    )
    array.add_argument(
        "--frequency", type=positive, metavar="HZ", help="lengths are in metres, at this frequency"
    )
    array.add_argument("--mirrored", action="store_true", help="reverse the sign of every phase")
    array.add_argument(
        "--order", type=channel_list, metavar="0,2,1,...", help="the element on each channel"
    )
    array.add_argument(
        "--convention",
        default="rjio",
        help="whose angles to use: rjio, kraken, gr-doa, pyargus, paper...",
    )
    if calibration:
        array.add_argument("--calibration", metavar="FILE", help="made by gr-rjio calibrate")
    files = parser.add_argument_group("files that do not describe themselves")
    files.add_argument("--format", help=f"of raw samples: {', '.join(FORMATS)}")
    files.add_argument("--variable", help="the name of the samples in a .mat or .npz file")
    files.add_argument(
        "--channel-axis", type=int, choices=(0, 1), help="which axis holds the channels"
    )
    files.add_argument("--sample-rate", type=positive, metavar="HZ")


def open_inputs(args: argparse.Namespace) -> tuple[Array, Recording]:
    """The recording's paths include every file that was read, so that none is overwritten."""
    in_metres = args.metres or args.frequency is not None
    array = parse_array(
        args.array, 1e9 if in_metres else None, args.mirrored, args.order, args.convention
    )
    recording = open_recording(
        args.inputs, len(array), args.format, args.variable, args.channel_axis
    )
    recording = replace(
        recording,
        paths=(*recording.paths, args.array),
        sample_rate=args.sample_rate or recording.sample_rate,
        tunings=((0, args.frequency),) if args.frequency else recording.tunings,
    )
    if in_metres:
        if recording.frequency is None:
            raise ValueError(f"{recording.name} does not state its frequency: give --frequency")
        array = array.at_frequency(recording.frequency)
    return array, recording


def open_calibrated(args: argparse.Namespace) -> tuple[Array, Recording]:
    array, recording = open_inputs(args)
    if args.calibration:
        recording = Calibration.load(args.calibration).corrected(recording)
        recording = replace(recording, paths=(*recording.paths, args.calibration))
    if slips := describe_slips(recording):
        warnings.warn(f"{slips}: run gr-rjio calibrate, and give --calibration", stacklevel=2)
    return array, recording
