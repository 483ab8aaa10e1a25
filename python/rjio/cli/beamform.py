# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import argparse
import ast
import math
import threading
import time
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from gnuradio import gr
from tqdm import tqdm

from .._loader import ALGORITHMS, beamformer_block, lcmv, simd_target
from .._types import Samples, Values
from ..recordings import Recording, open_output
from ..recordings.source import WORK_DONE, recording_source
from .inputs import add_input_arguments, open_calibrated

BUFFER_SAMPLES = 1 << 16
SHARED_OPTIONS = {
    "sector": "degrees of doubt either side of the look",
    "memory": "snapshots remembered, or inf",
    "rank": "a number, or auto",
    "elevation": "of the wanted signal, in degrees",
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
    parser.add_argument("-o", "--output", required=True, help="a .npy, .cf32 or .sigmf-data file")
    parser.add_argument(
        "--look",
        type=float,
        action="append",
        required=True,
        metavar="DEGREES",
        help="the wanted signal's azimuth; repeat it for several beams",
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


class OutputSink(gr.sync_block):
    """Unlike GNU Radio's file sink, it keeps a write error for the caller instead of hanging."""

    def __init__(self, beams: int, append: Callable[[Samples], None]) -> None:
        gr.sync_block.__init__(self, "output", [np.complex64] * beams, None)
        self.append = append
        self.count = 0
        self.energies = np.zeros(beams)
        self.error: Exception | None = None

    def work(self, inputs: Sequence[Values], _: Sequence[Values]) -> int:
        samples = np.column_stack(inputs)
        try:
            self.append(samples)
        except OSError as error:
            self.error = error
            return WORK_DONE
        self.count += len(samples)
        self.energies += np.square(abs(samples), dtype=float).sum(axis=0)
        return len(samples)


def stream(recording: Recording, beamformer: beamformer_block, sink: OutputSink) -> None:
    flowgraph = gr.top_block()
    source = recording_source(recording)
    for channel in range(recording.channels):
        flowgraph.connect((source, channel), (beamformer, channel))
    for beam in range(len(sink.energies)):
        beamformer.set_min_output_buffer(beam, BUFFER_SAMPLES)
        flowgraph.connect((beamformer, beam), (sink, beam))
    finished = threading.Event()

    def wait() -> None:
        flowgraph.wait()
        finished.set()

    flowgraph.start()
    threading.Thread(target=wait, daemon=True).start()
    try:
        with tqdm(
            total=recording.length, unit="S", unit_scale=True, disable=None, leave=False
        ) as bar:
            while not finished.wait(0.1):
                bar.update(sink.count - bar.n)
    finally:
        flowgraph.stop()
        finished.wait()
    if error := source.error or sink.error:
        raise error


def summary(status: dict[str, Any], look: float, power: float) -> str:
    parts = [f"look {look:g} degrees: output power {10 * math.log10(power + 1e-30):.1f} dB"]
    if "sinr_db" in status:
        found = (
            f"signal at {status['azimuth']:.1f}"
            if status["wanted_present"]
            else "no clear signal there"
        )
        others = ", ".join(f"{azimuth:.1f}" for azimuth in status["interferers"]) or "none found"
        parts += [found, f"estimated SINR {status['sinr_db']:.1f} dB", f"interferers: {others}"]
    parts += [f"{name} {status[name]:.3g}" for name in ("rank", "loading") if name in status]
    return "; ".join(parts)


def run(args: argparse.Namespace) -> None:
    options = {name: getattr(args, name) for name in SHARED_OPTIONS} | dict(args.option)
    if {"vector_input", "training_input"} & set(options):
        raise ValueError("vector_input and training_input are for flowgraphs, not for --option")
    array, recording = open_calibrated(args)
    beamformer = lcmv(array, args.look, args.algorithm, **options)
    description = f"{args.algorithm} beam towards {', '.join(map(str, args.look))} degrees"
    began = time.perf_counter()
    with open_output(args.output, recording, len(args.look), description) as append:
        sink = OutputSink(len(args.look), append)
        stream(recording, beamformer, sink)
    rate = recording.length / (time.perf_counter() - began)

    print(
        f"{args.algorithm}: {recording.length} snapshots of {recording.channels} channels, at "
        f"{rate / 1e6:.1f} MS/s on {simd_target()}"
    )
    for beam, look in enumerate(args.look):
        status = beamformer.status(beam)
        print(summary(status, look, sink.energies[beam] / recording.length))
        if status.get("warning"):
            warnings.warn(status["warning"], stacklevel=1)
    if faults := [f"{name} ({count})" for name, count in beamformer.events().items() if count]:
        warnings.warn(f"faults in the input: {', '.join(faults)}", stacklevel=1)
    print(f"wrote {args.output}")
