# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import argparse
import ast
import itertools
import logging
import math
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import numpy as np
from tqdm import tqdm

from .._channel import Channel
from .._loader import ALGORITHMS, Beamformer, create, simd_target
from .._types import Samples
from .._units import spelt
from ..recordings import Recording, open_output
from ..recordings.recording import CHUNK_SAMPLES
from .inputs import Band, add_band_argument, add_input_arguments, band_of, open_calibrated

#: Enough for `auto` to resolve echoes and to see a packet coming. On a file it costs nothing.
AUTO_LATENCY = 4096
#: It needs neither the array's geometry nor a look.
BLIND = "power-inversion"
SHARED_OPTIONS = {
    "sector": "degrees of doubt either side of the look, as a hard limit (default: by beamwidth)",
    "memory": "snapshots remembered, or inf",
    "rank": "a number, or auto",
    "elevation": "of the wanted signal, in degrees",
    "latency": "snapshots that may be spent on subbands and looking ahead; the delay is taken "
    f"out again (default: {AUTO_LATENCY} for auto and for sound, else 0)",
}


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
    parser.add_argument(
        "-o", "--output", required=True, help="a .npy, .cf32, .sigmf-data or .wav file"
    )
    parser.add_argument(
        "--look",
        type=float,
        action="append",
        metavar="DEGREES",
        help="the wanted signal's azimuth; repeat it for several beams",
    )
    add_band_argument(parser, "where the signal is; the rest is filtered out")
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


def band_to_keep(args: argparse.Namespace, recording: Recording) -> Band | None:
    """In hertz from the centre. With --decimate alone, it is all that fits the new rate."""
    band, rate, step = band_of(args, recording), recording.sample_rate or 1, args.decimate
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


def options_of(args: argparse.Namespace, recording: Recording, band: Band | None) -> dict[str, Any]:
    options = {name: getattr(args, name) for name in SHARED_OPTIONS} | dict(args.option)
    if {"vector_input", "training_input"} & set(options):
        raise ValueError("vector_input and training_input are for flowgraphs, not for --option")
    if {"band", "sample_rate"} & set(options):
        raise ValueError("give the band and the sample rate as --band and --sample-rate")
    options.pop("report_interval", None)  # of messages, which nothing here hears
    # Sound spans octaves, over which no one set of weights steers.
    if options["latency"] is None and (args.algorithm == "auto" or recording.real):
        options["latency"] = AUTO_LATENCY
    return options | {"sample_rate": recording.sample_rate, "band": band}


def read_ahead(recording: Recording) -> Iterator[tuple[int, Samples]]:
    """Each piece with its start; none spans a retune. The next is read while this one is used."""
    regular = range(0, recording.length, CHUNK_SAMPLES // recording.channels)
    retunes = (first for first, _ in recording.tunings if first < recording.length)
    edges = sorted({*regular, *retunes, recording.length})
    with ThreadPoolExecutor(1) as reader:
        reads = (
            (start, reader.submit(recording.read, start, stop - start))
            for start, stop in itertools.pairwise(edges)
        )
        following = next(reads, None)
        while following:
            (start, read), following = following, next(reads, None)
            yield start, read.result()


@contextmanager
def fault_lines_to(listener: Callable[[str], object]) -> Iterator[None]:
    """In place of the log, which would print them bare."""

    def divert(record: logging.LogRecord) -> bool:
        listener(record.getMessage())
        return False

    logger = logging.getLogger("gnuradio.rjio")
    logger.addFilter(divert)
    try:
        yield
    finally:
        logger.removeFilter(divert)


class Pass:
    """A beamformer's output for a whole recording: sample n belongs to snapshot n."""

    def __init__(self, beamformer: Beamformer, recording: Recording) -> None:
        self._beamformer, self._recording = beamformer, recording
        #: As they stood at the last snapshot, before any padding.
        self.status: list[dict[str, Any]] = []
        self.events: dict[str, int] = {}

    def __iter__(self) -> Iterator[Samples]:
        early = self._beamformer.delay
        for piece in self._delayed():
            if len(piece) > early:
                yield piece[early:]
            early = max(early - len(piece), 0)

    def _delayed(self) -> Iterator[Samples]:
        beamformer, recording = self._beamformer, self._recording
        tunings = dict(recording.tunings) if beamformer.frequency else {}
        with tqdm(
            total=recording.length, unit="S", unit_scale=True, disable=None, leave=False
        ) as bar:
            for start, samples in read_ahead(recording):
                if start in tunings:
                    beamformer.frequency = tunings[start]
                with fault_lines_to(warnings.warn):
                    output = beamformer.process(samples)
                yield output
                bar.update(len(samples))
        self.status, self.events = beamformer.status, beamformer.events
        with fault_lines_to(lambda _: None):  # this silence is no fault of the recording's
            output = beamformer.process(np.zeros((beamformer.delay, recording.channels), complex))
        yield output


def summary(status: dict[str, Any], look: float | None, power: float) -> str:
    level = f"output power {10 * math.log10(power + 1e-30):.1f} dB"
    parts = [level if look is None else f"look {look:g} degrees: {level}"]
    if "sinr_db" in status:
        found = (
            f"signal at {status['azimuth']:.1f}"
            if status["wanted_present"]
            else "no clear signal there"
        )
        sinr = "unknown" if math.isnan(status["sinr_db"]) else f"{status['sinr_db']:.1f} dB"
        others = ", ".join(f"{azimuth:.1f}" for azimuth in status["interferers"]) or "none found"
        parts += [found, f"estimated SINR {sinr}", f"interferers: {others}"]
    parts += [f"{name} {status[name]:.3g}" for name in ("rank", "loading") if name in status]
    return "; ".join(parts)


def warn_of(statuses: list[dict[str, Any]], looks: list[float], events: dict[str, int]) -> None:
    for status, look in zip(statuses, looks, strict=True):
        if text := status.get("warning"):
            warnings.warn(f"look {look:g}: {text}" if len(looks) > 1 else text, stacklevel=1)
    if faults := [f"{name} ({count})" for name, count in events.items() if count]:
        warnings.warn(f"faults in the input: {', '.join(faults)}", stacklevel=1)


def run(args: argparse.Namespace) -> None:
    if not args.look and args.algorithm != BLIND:
        raise ValueError(
            f"--look is required: gr-rjio doa finds the directions. To cancel a jammer that is "
            f"stronger than the signal, --algorithm {BLIND} needs none"
        )
    looks = args.look or [0.0]
    array, recording = open_calibrated(args, needs_array=args.algorithm != BLIND)
    band, rate = band_to_keep(args, recording), recording.sample_rate or 1
    beamformer = create(args.algorithm, array, looks, **options_of(args, recording, band))
    channel = Channel(band[0] / rate, band[1] / rate, args.decimate) if band else None
    towards = f" towards {', '.join(map(str, args.look))} degrees" if args.look else ""

    energies, count, began = np.zeros(len(looks)), 0, time.perf_counter()
    whole = Pass(beamformer, recording)
    with open_output(
        args.output,
        recording,
        len(looks),
        f"{args.algorithm} beam{towards}",
        decimate=args.decimate or 1,
        centre=sum(band) / 2 if band and args.decimate else 0,
        azimuths=args.look or (),
        elevation=args.elevation,
        heading=array.heading,
    ) as append:
        for piece in channel.cut(whole) if channel else whole:
            append(piece)
            energies += np.square(abs(piece), dtype=float).sum(axis=0)
            count += len(piece)
    speed = recording.length / (time.perf_counter() - began)

    print(
        f"{args.algorithm}: {recording.length} snapshots of {recording.channels} channels, at "
        f"{speed / 1e6:.1f} MS/s on {simd_target()}"
    )
    for status, look, energy in zip(whole.status, args.look or [None], energies, strict=True):
        print(summary(status, look, energy / max(count, 1)))
    warn_of(whole.status, looks, whole.events)
    slower = args.decimate and recording.sample_rate
    print(f"wrote {args.output}" + (f", at {spelt(rate / args.decimate, 'S/s')}" if slower else ""))
