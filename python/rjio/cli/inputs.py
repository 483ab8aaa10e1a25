# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that describe a recording, its array and a band, which the commands share."""

from __future__ import annotations

import argparse
import math
import re
import warnings
from dataclasses import replace

import numpy as np

from .._loader import Array
from .._units import hertz, spelt
from ..array_spec import FORMS, Layout, parse_layout
from ..calibration import Calibration, describe_slips
from ..recordings import FORMATS, Recording, open_recording
from .live import Live, is_live, open_live

Band = tuple[float, float]


def positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"must be positive, not {text}")
    return float(text)


def parse_frequency(text: str) -> float:
    """Hertz, of either sign, from `433M`, `2.4e6`, `1 GHz` or `2.4 MS/s`. An argparse type."""
    try:
        return hertz(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def positive_frequency(text: str) -> float:
    if (value := parse_frequency(text)) <= 0:
        raise argparse.ArgumentTypeError(f"must be positive, not {text}")
    return value


def parse_band(text: str) -> Band:
    """(low, high) in hertz from `-50k:50k` or `380 kHz:580 kHz`. An argparse type."""
    edges = [parse_frequency(edge) for edge in text.split(":")] if text.count(":") == 1 else []
    if not edges or edges[0] >= edges[1]:
        raise argparse.ArgumentTypeError(
            f"{text[:60]!r} is not LOW:HIGH with the lower first, such as -50k:50k"
        )
    return edges[0], edges[1]


def channel_list(text: str) -> list[int]:
    """From `0,2,1` or `1-4`."""
    channels: list[int] = []
    for part in text.replace(",", " ").split():
        if not (match := re.fullmatch(r"(\d{1,3})(?:-(\d{1,3}))?", part)):
            raise argparse.ArgumentTypeError(f"{text[:60]!r} is not channels such as 0,2,1 or 1-4")
        first, last = int(match[1]), int(match[2] or match[1])
        channels += range(first, last + 1) if first <= last else range(first, last - 1, -1)
    return channels


def accept_negative_values(parser: argparse.ArgumentParser) -> None:
    """Before Python 3.14, argparse takes `-50k:50k` and `-1e3` for options."""
    parser._negative_number_matcher = re.compile(r"-\.?\d")


def add_band_argument(
    parser: argparse.ArgumentParser, meaning: str = "where the signal is", repeats: bool = False
) -> None:
    """Adds --band. Read it with band_of(), once the recording is open."""
    accept_negative_values(parser)
    parser.add_argument(
        "--band",
        type=parse_band,
        action="append" if repeats else "store",
        metavar="LOW:HIGH",
        help=f"{meaning}, in hertz from the centre (-50k:50k) or on the dial (433.9M:434M); for "
        "sound, from 0 Hz (300:3400)",
    )


def band_of(args: argparse.Namespace, recording: Recording) -> Band | None:
    """--band in hertz from the recording's centre, or in cycles a sample if it has no rate.

    To print a frequency that --band takes back, add `recording.origin` to it.
    """
    return None if args.band is None else from_centre(args.band, recording)


def from_centre(band: Band, recording: Recording) -> Band:
    low, high = band
    half = (recording.sample_rate or 1) / 2
    # What does not fit as it is usually meant may be a frequency on the dial, or from the centre.
    for origin in (recording.origin, recording.frequency or 0, 0):
        if max(abs(low - origin), abs(high - origin)) <= half * (1 + 1e-9):
            return max(low - origin, -half), min(high - origin, half)
    if recording.sample_rate is None:
        raise ValueError(
            f"--band needs a sample rate, and {recording.name} states none: give --sample-rate"
        )
    raise ValueError(
        f"--band {spelt(low)} to {spelt(high)} is outside the recording, which covers "
        f"{spelt(recording.origin - half)} to {spelt(recording.origin + half)}"
    )


def add_file_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs",
        nargs="+",
        metavar="INPUT",
        help="a recording, a file for each channel, or a folder",
    )
    parser.add_argument(
        "--use-channels",
        type=channel_list,
        metavar="0,1,3,...",
        help="only these, counted from 0 and in this order; --array is of these or of them all",
    )
    files = parser.add_argument_group("files that do not describe themselves")
    files.add_argument(
        "--format",
        help=f"of raw samples: {', '.join(FORMATS)}...; of columns of numbers: real, iq or iiqq",
    )
    files.add_argument("--variable", help="the name of the samples in a .mat, .npz or HDF5 file")
    files.add_argument(
        "--channel-axis", type=int, choices=range(4), help="which axis holds the channels"
    )
    files.add_argument("--channels", type=int, metavar="N", help="how many, if no array is given")
    files.add_argument("--sample-rate", type=positive_frequency, metavar="HZ", help="such as 2.4M")


def allow_live(parser: argparse.ArgumentParser) -> None:
    """For a command that can read a `Live` recording."""
    parser.set_defaults(takes_live=True)
    (inputs,) = (action for action in parser._actions if action.dest == "inputs")
    inputs.help = f"{inputs.help}; - for raw samples from a pipe; or kraken://HOST"


def add_input_arguments(parser: argparse.ArgumentParser, calibration: bool = True) -> None:
    accept_negative_values(parser)
    array = parser.add_argument_group("the array")
    array.add_argument(
        "--array",
        help=f"{FORMS}; lengths with no unit are in wavelengths (default: what a SigMF file gives)",
    )
    array.add_argument(
        "--metres", action="store_true", help="lengths are in metres, at the recording's frequency"
    )
    array.add_argument(
        "--frequency",
        type=positive_frequency,
        metavar="HZ",
        help="lengths are in metres, at this frequency, such as 433.92M",
    )
    array.add_argument(
        "--speed",
        type=positive,
        metavar="M_PER_S",
        help="lengths are in metres, and waves this fast: 343 in air, 1500 in water",
    )
    array.add_argument(
        "--heading",
        type=float,
        metavar="DEGREES",
        help="boresight's compass bearing; every azimuth is then a compass bearing",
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
    add_file_arguments(parser)


def with_channels(recording: Recording, used: list[int]) -> Recording:
    if not used or len(set(used)) < len(used) or max(used) >= recording.channels:
        raise ValueError(
            f"--use-channels must name channels of {recording.name}, from 0 to "
            f"{recording.channels - 1} and each once, not {','.join(map(str, used))[:60]!r}"
        )
    return replace(
        recording,
        channels=len(used),
        fetch=lambda start, count: recording.fetch(start, count)[:, used],
        positions=tuple(recording.positions[k] for k in used if recording.positions),
    )


def open_files(args: argparse.Namespace, elements: int | None = None) -> Recording:
    """The recording alone, from the options of add_file_arguments()."""
    used = args.use_channels
    if used is not None and elements == len(used):
        elements = None  # the array is of the chosen channels, and does not tell the file's
    elif used is not None and elements and max(used, default=0) >= elements:
        raise ValueError(
            f"--use-channels names {len(used)} channels, but the array has {elements} elements"
        )
    if elements and args.channels not in (None, elements):
        raise ValueError(f"--channels is {args.channels}, but the array has {elements} elements")
    channels = elements or args.channels
    if not any(map(is_live, args.inputs)):
        hints = args.format, args.variable, args.channel_axis
        recording = open_recording(args.inputs, channels, *hints)
    elif len(args.inputs) > 1 or not getattr(args, "takes_live", False):
        raise ValueError(
            "- and kraken:// stand alone, as inputs to scan, beamform, extract or view"
        )
    else:
        recording = args.until_exit.enter_context(open_live(args.inputs[0], channels, args.format))
    recording = recording.at_rate(args.sample_rate)
    return recording if used is None else with_channels(recording, used)


def open_inputs(args: argparse.Namespace, needs_array: bool = True) -> tuple[Array, Recording]:
    """The recording's paths include every file that was read, so that none is overwritten.

    For work that uses no geometry, `needs_array=False` lets a half-wave line stand in.
    """
    layout = None if args.array is None else parse_layout(args.array)
    recording = open_files(args, layout.elements if layout else None)
    # A frequency inside a band of real samples is the signal's, and tunes nothing.
    inside = recording.real and recording.frequency and (args.frequency or 0) < 2 * recording.origin
    if args.frequency and not inside:
        recording = replace(recording, tunings=((0, args.frequency),))
    heading = args.heading
    if layout:
        recording = replace(recording, paths=(*recording.paths, args.array))
    elif recording.positions:
        layout = Layout("positions", recording.channels, np.array(recording.positions), 1)
        heading = recording.heading if heading is None else heading
    elif needs_array:
        raise ValueError(f"--array is required, as {recording.name} has no positions: {FORMS}")
    elif recording.channels < 2:
        raise ValueError(f"{recording.name} has one channel, and an array needs at least 2")
    else:
        return Layout("ula", recording.channels, None, None).build(), recording

    in_metres = args.metres or args.frequency or args.speed or not args.array
    in_metres = in_metres or (layout.unit and recording.frequency)
    if in_metres and recording.frequency is None:
        lacking = "rate: give --sample-rate" if recording.real else "frequency: give --frequency"
        raise ValueError(
            f"the array is in metres, but {recording.name} does not state its {lacking}"
        )
    speed = args.speed or (layout.measured and layout.measured.speed)
    if in_metres and recording.real and not speed and (recording.frequency or 0) < 1e5:
        raise ValueError(f"{recording.name} seems to be sound: give --speed, 343 in air")
    frequency = recording.frequency if in_metres else None
    array = layout.build(frequency, args.mirrored, args.order, args.convention, args.speed, heading)
    return array if len(array) == recording.channels else array.subset(args.use_channels), recording


def has_geometry(args: argparse.Namespace, recording: Recording) -> bool:
    """Whether the array from open_inputs() is the real one."""
    return bool(args.array or recording.positions)


def open_calibrated(args: argparse.Namespace, needs_array: bool = True) -> tuple[Array, Recording]:
    array, recording = open_inputs(args, needs_array)
    if args.calibration:
        calibration, used = Calibration.load(args.calibration), args.use_channels
        if used and len(used) < calibration.channels > max(used):
            delays, gains = (
                np.take(part, used) for part in (calibration.delays, calibration.gains)
            )
            calibration = replace(calibration, delays=tuple(delays), gains=tuple(gains))
        recording = calibration.corrected(recording)
        recording = replace(recording, paths=(*recording.paths, args.calibration))
    if not isinstance(recording, Live) and (slips := describe_slips(recording, array)):
        warnings.warn(f"{slips}: run gr-rjio calibrate, and give --calibration", stacklevel=2)
    return array, recording
