# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import argparse
import ast
import math
import sys
import time
import warnings
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._channel import Channel
from .._loader import ALGORITHMS, Array, create, simd_target
from .._types import Values
from .._units import spelt
from ..audio import MODES, Demodulator
from ..recordings import Recording, open_recording
from .beams import Pass, Receiver
from .inputs import (
    Band,
    add_band_argument,
    add_input_arguments,
    allow_live,
    from_centre,
    has_geometry,
    open_calibrated,
)
from .live import Live
from .outputs import (
    Append,
    Full,
    add_audio_arguments,
    check_audible,
    open_pipe,
    open_samples,
    open_sound,
)

#: Enough for `auto` to resolve echoes and to see a packet coming. On a file it costs nothing.
AUTO_LATENCY = 4096
#: It needs neither the array's geometry nor a look.
BLIND = "power-inversion"
#: Far more than a beamformer takes: the limit is on what is read.
LONGEST_REFERENCE = 1 << 22
SHARED_OPTIONS = {
    "sector": "degrees of doubt either side of the look, as a hard limit (default: by beamwidth)",
    "memory": "snapshots remembered, or inf",
    "rank": "a number, or auto",
    "latency": "snapshots that may be spent on subbands and looking ahead; the delay is taken "
    f"out again (default: {AUTO_LATENCY} for auto, {BLIND} and sound, else 0)",
}


class Beam(NamedTuple):
    look: float | None
    elevation: float | None
    #: In hertz from the centre.
    band: Band | None


def option_value(text: str) -> Any:
    if text.lower() in ("inf", "true", "false"):
        return {"inf": math.inf, "true": True, "false": False}[text.lower()]
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError, RecursionError):
        return text


def named_option(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE")
    return name.strip().replace("-", "_"), option_value(value.strip())


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    allow_live(parser)
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        help="a .npy, .cf32, .sigmf-data or .wav file; or - for a pipe, as cf32 or 16-bit sound",
    )
    parser.add_argument(
        "--look",
        type=float,
        action="append",
        metavar="DEGREES",
        help="the wanted signal's azimuth; repeat it for several beams (default: the strongest "
        "signal, which needs no --array)",
    )
    parser.add_argument(
        "--reference",
        metavar="FILE",
        help="what the wanted signal is known to send, such as a preamble, at the input's rate",
    )
    parser.add_argument(
        "--elevation",
        type=float,
        action="append",
        metavar="DEGREES",
        help="of the wanted signal; one for all the beams, or one each",
    )
    add_band_argument(
        parser, "where the signal is, for all the beams or for each; the rest is filtered out", True
    )
    add_audio_arguments(parser, "write sound; for usb and lsb the band's edge is the carrier")
    parser.add_argument(
        "--decimate",
        type=int,
        metavar="N",
        help="move the band's centre to 0, and keep every Nth sample from the first",
    )
    parser.add_argument(
        "--algorithm",
        default="auto",
        choices=ALGORITHMS,
        metavar="NAME",
        help=f"{', '.join(ALGORITHMS)} (default: auto)",
    )
    for name, meaning in SHARED_OPTIONS.items():
        parser.add_argument(f"--{name}", type=option_value, help=meaning)
    parser.add_argument(
        "--option",
        type=named_option,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="any other option of the algorithm",
    )


def band_to_keep(args: argparse.Namespace, band: Band | None, recording: Recording) -> Band | None:
    """In hertz from the centre. With --decimate alone, it is all that fits the new rate."""
    band, rate, step = (
        band and from_centre(band, recording),
        recording.sample_rate or 1,
        args.decimate,
    )
    if args.audio:
        if step is not None:
            raise ValueError("--audio sets its own rate: leave out --decimate")
        low, high = MODES[args.audio].usual_band
        return band or (max(low, -rate / 2), min(high, rate / 2))
    if step is None:
        return band
    if not 1 <= step <= max(recording.length, 1):
        raise ValueError(
            f"--decimate must be from 1 to the recording's {recording.length} snapshots, not {step}"
        )
    if band is None:
        return None if step == 1 else (-rate / step / 2, rate / step / 2)
    most = math.floor(rate / (band[1] - band[0]) * (1 + 1e-9))
    if step > most:
        raise ValueError(
            f"--decimate {step} leaves too low a rate for the band, which would fold on to "
            f"itself: give at most {most}"
        )
    return band


def beams_of(args: argparse.Namespace, recording: Recording) -> list[Beam]:
    given = {name: getattr(args, name) or [None] for name in Beam._fields}
    count = max(map(len, given.values()))
    if any(len(values) not in (1, count) for values in given.values()):
        counts = ", ".join(f"{len(v)} of --{name}" for name, v in given.items() if len(v) > 1)
        raise ValueError(f"there are {counts}: give each once, or once for every beam")
    given["band"] = [band_to_keep(args, band, recording) for band in given["band"]]
    return list(map(Beam, *(values * (count // len(values)) for values in given.values())))


def read_reference(path: str, recording: Recording) -> Values:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* channels of real samples")
        known, rate = open_recording(path, 1), recording.sample_rate
    if known.length > LONGEST_REFERENCE:
        raise ValueError(f"the reference {path} has {known.length} samples, which is too long")
    if known.real and not recording.real:  # such as a Barker code, which is no sound
        if not path.lower().endswith(".npy"):
            raise ValueError(f"the reference {path} has real samples: save it as complex, or .npy")
        return np.load(path).ravel().astype(np.complex64)
    if known.sample_rate and rate and abs(known.sample_rate / rate - 1) > 1e-4:
        raise ValueError(
            f"the reference {path} is at {spelt(known.sample_rate, 'S/s')}, but the input is at "
            f"{spelt(rate, 'S/s')}: resample it"
        )
    return known.read()[:, 0]


def options_of(args: argparse.Namespace, recording: Recording) -> dict[str, Any]:
    options = {name: getattr(args, name) for name in SHARED_OPTIONS} | dict(args.option)
    if {"vector_input", "training_input"} & set(options):
        raise ValueError("vector_input and training_input are for flowgraphs, not for --option")
    if {"band", "sample_rate"} & set(options):
        raise ValueError("give the band and the sample rate as --band and --sample-rate")
    options.pop("report_interval", None)  # of messages, which nothing here hears
    # No one set of weights steers over the octaves of sound, or matches two unlike antennas.
    if options["latency"] is None and (args.algorithm in ("auto", BLIND) or recording.real):
        options["latency"] = AUTO_LATENCY
    if args.reference:
        options["reference"] = read_reference(args.reference, recording)
    return options | {"sample_rate": recording.sample_rate}


def receivers_of(
    args: argparse.Namespace, array: Array, recording: Recording, beams: list[Beam]
) -> list[Receiver]:
    """Beams that differ only in their look share one."""
    options, rate, receivers = options_of(args, recording), recording.sample_rate or 1, []
    for elevation, band in dict.fromkeys(beam[1:] for beam in beams):
        own = [k for k, beam in enumerate(beams) if beam[1:] == (elevation, band)]
        for group in [own] if args.look else [[k] for k in own]:
            looks: Any = [beams[k].look for k in group] if args.look else None
            beamformer = create(
                args.algorithm,
                array if has_geometry(args, recording) or args.algorithm == BLIND else len(array),
                0 if looks is None and args.algorithm == BLIND else looks,
                **{"elevation": elevation, "band": band} | options,
            )
            channel = (
                Channel(band[0] / rate, band[1] / rate, args.decimate)
                if band and not args.audio
                else None
            )
            ears = [Demodulator(args.audio, rate, band, args.squelch) for _ in group if args.audio]
            receivers.append(Receiver(beamformer, group, channel, ears))
    return receivers


def output_of(
    args: argparse.Namespace, array: Array, recording: Recording, beams: list[Beam]
) -> AbstractContextManager[Append]:
    if args.output == "-":
        return open_pipe(bool(args.audio))
    looks = [beam.look for beam in beams if beam.look is not None]
    towards = f" towards {', '.join(map(str, looks))} degrees" if looks else ""
    description = f"{args.algorithm} beam{towards}"
    if args.audio:
        seconds = (
            0 if isinstance(recording, Live) else recording.length / (recording.sample_rate or 1)
        )
        return open_sound(args.output, seconds, description, len(beams), recording.paths)
    centres = [sum(beam.band) / 2 if beam.band and args.decimate else 0 for beam in beams]
    if len(set(centres)) > 1:  # a file has one frequency for all its channels
        dials = (spelt((recording.frequency or 0) + centre) for centre in centres)
        description += f", centred on {', '.join(dials)}"
        recording = replace(recording, tunings=())
    return open_samples(
        args.output,
        recording,
        len(beams),
        description,
        decimate=args.decimate or 1,
        centre=centres[0],
        azimuths=looks,
        elevation=[beam.elevation for beam in beams],
        heading=array.heading,
        convention=args.convention,
    )


def summary(status: dict[str, Any], look: float | None, power: float) -> str:
    level = f"output power {10 * math.log10(power + 1e-30):.1f} dB"
    parts = [level if look is None else f"look {look:g} degrees: {level}"]
    if "sinr_db" in status:
        placed = math.isfinite(status.get("azimuth", math.nan))
        if not status["wanted_present"]:
            parts.append("no clear signal" + " there" * (look is not None))
        elif placed:
            parts.append(f"signal at {status['azimuth']:.1f}")
        sinr = "unknown" if math.isnan(status["sinr_db"]) else f"{status['sinr_db']:.1f} dB"
        parts.append(f"estimated SINR {sinr}")
        if placed or look is not None:
            others = ", ".join(f"{azimuth:.1f}" for azimuth in status["interferers"])
            parts.append(f"interferers: {others or 'none found'}")
    if math.isfinite(seen := status.get("reference_seen", math.nan)):
        parts.append(f"reference last seen at snapshot {seen:.0f}")
    parts += [f"{name} {status[name]:.3g}" for name in ("rank", "loading") if name in status]
    return "; ".join(parts)


def warn_of(args: argparse.Namespace, status: dict[str, Any], name: str) -> None:
    doubts = [status.get("warning")]
    if args.reference and math.isnan(status.get("reference_seen", 0)):
        doubts.append(f"the reference {args.reference} was never found")
    for doubt in filter(None, doubts):
        warnings.warn(name + doubt, stacklevel=1)


def run(args: argparse.Namespace) -> None:
    if not args.look and args.algorithm not in ("auto", BLIND):
        raise ValueError(
            f"--look is required for {args.algorithm}: gr-rjio doa finds the directions. Without "
            f"one, auto takes the strongest signal, and {BLIND} cancels it"
        )
    if args.reference and args.algorithm != "auto":
        raise ValueError(f"--reference is for auto, not for {args.algorithm}")
    array, recording = open_calibrated(args, bool(args.look) and args.algorithm != BLIND)
    if args.reference:
        recording = replace(recording, paths=(*recording.paths, args.reference))
    if args.audio:
        check_audible(recording)
    beams = beams_of(args, recording)
    receivers = receivers_of(args, array, recording, beams)
    # Until its subbands are learnt it would pass the whole of the noise.
    rehearsal = 4 * receivers[0].beamformer.delay * (args.algorithm == BLIND)
    whole, began = Pass(receivers, recording, rehearsal), time.perf_counter()
    with output_of(args, array, recording, beams) as append:
        try:
            for piece in whole:
                append(piece)
        except Full as full:
            return warnings.warn(f"{full}, so this run ends here", stacklevel=1)

    say = partial(print, file=sys.stderr if args.output == "-" else sys.stdout)
    speed = whole.length / (time.perf_counter() - began)
    say(
        f"{args.algorithm}: {whole.length} snapshots of {recording.channels} channels, at "
        f"{speed / 1e6:.1f} MS/s on {simd_target()}"
    )
    outcomes = [each for r in receivers for each in zip(r.beams, r.statuses, r.powers, strict=True)]
    for number, status, power in sorted(outcomes):
        look = beams[number].look
        say(summary(status, look, power))
        name = f"beam {number}: " if look is None else f"look {look:g}: "
        warn_of(args, status, name * (len(beams) > 1))
    if faults := [f"{name} ({count})" for name, count in receivers[0].events.items() if count]:
        warnings.warn(f"faults in the input: {', '.join(faults)}", stacklevel=1)
    rate = args.decimate and recording.sample_rate and recording.sample_rate / args.decimate
    if args.output != "-" or rate:
        say(f"wrote {args.output}" + (f", at {spelt(rate, 'S/s')}" if rate else ""))
