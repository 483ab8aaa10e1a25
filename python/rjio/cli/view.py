# SPDX-License-Identifier: GPL-3.0-or-later
"""Plays live input, or a recording round and round, through the console."""

from __future__ import annotations

import argparse
import os
import shlex
import signal
from typing import Any

import pmt
from gnuradio import blocks, gr

from .._loader import ALGORITHMS
from .._types import Values
from ..audio import MODES
from ..recordings.source import ChunkSource, recording_source
from .beamform import AUTO_LATENCY, BLIND, read_reference
from .inputs import (
    add_band_argument,
    add_input_arguments,
    allow_live,
    band_of,
    has_geometry,
    open_calibrated,
)
from .live import Live

#: The reader is Python too. It stays this far ahead, so that drawing cannot make it late.
READ_AHEAD_SAMPLES = 1 << 21
WINDOW_PIXELS = (1280, 720)


class LiveSource(ChunkSource):
    def __init__(self, recording: Live) -> None:
        super().__init__("live_source", recording.channels, True)
        #: Why playing stopped early, if it did.
        self.error: Exception | None = None
        self._chunks = recording.chunks()
        self._tags = (
            {"rx_freq": pmt.from_double(recording.frequency)} if recording.frequency else {}
        )

    def next_chunk(self) -> tuple[Values, dict[str, Any]] | None:
        tags, self._tags = self._tags, {}
        try:
            return next(self._chunks).T, tags
        except StopIteration:
            return None
        except Exception as error:  # raising here would hang the flowgraph
            self.error = error
            return None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    allow_live(parser)
    add_band_argument(parser, "the band to start with")
    aim = parser.add_mutually_exclusive_group()
    aim.add_argument("--look", type=float, help="the azimuth to start at, in degrees (default: 0)")
    aim.add_argument(
        "--strongest",
        action="store_true",
        help="take the strongest signal in the band, as is done with no array",
    )
    parser.add_argument("--reference", metavar="FILE", help="take the signal with this preamble")
    parser.add_argument("--audio", choices=MODES, help="the mode to start listening in")
    parser.add_argument("--sector", type=float, help="degrees of doubt either side of the look")
    parser.add_argument("--elevation", type=float, help="of the look, in degrees")
    parser.add_argument("--algorithm", default="auto", choices=ALGORITHMS, metavar="NAME")
    parser.add_argument(
        "--latency",
        type=int,
        help=f"snapshots of delay to allow (default: {AUTO_LATENCY} for auto, else 0)",
    )


def choice_of(beamformer: Any, origin: float, reference: str | None = None) -> str:
    """The options with which `beamform` extracts what the console was receiving."""
    words = [] if beamformer.look() is None else ["--look", f"{beamformer.look():g}"]
    words += ["--reference", reference] if reference else []
    if band := beamformer.band():
        words += ["--band", ":".join(f"{edge + origin:.7g}" for edge in band)]
    if beamformer.sector() is not None:
        words += ["--sector", f"{beamformer.sector():g}"]
    return shlex.join(words)


def run(args: argparse.Namespace) -> None:
    if (args.strongest or args.reference) and args.algorithm != "auto":
        raise ValueError(f"--strongest and --reference are for auto, not for {args.algorithm}")
    aimed = args.look is not None or args.algorithm not in ("auto", BLIND)
    array, recording = open_calibrated(args, needs_array=aimed)
    known = has_geometry(args, recording)
    unaimed = args.look is None and (args.strongest or args.reference or not known)
    reference = read_reference(args.reference, recording) if args.reference else None
    band = band_of(args, recording)
    # Without one Qt would abort, with a page about plugins.
    if not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        raise ValueError(
            "view needs a display, and there is none: gr-rjio scan --plot draws a file"
        )
    from PyQt5 import QtWidgets

    from ..gui.console import BUFFER_SNAPSHOTS, console
    from ..gui.survey import ROWS_A_SECOND, USUAL_RATE

    application = QtWidgets.QApplication.instance() or QtWidgets.QApplication(["gr-rjio"])
    latency = AUTO_LATENCY if args.algorithm == "auto" else 0
    viewer = console(
        array if known else len(array),
        recording.sample_rate or 1,
        None if unaimed else args.look or 0,
        args.algorithm,
        vector_input=True,
        origin=recording.origin,
        audio=args.audio,
        band=band,
        reference=reference,
        sector=args.sector,
        elevation=args.elevation,
        latency=latency if args.latency is None else args.latency,
    )
    live = recording if isinstance(recording, Live) else None
    source = (
        LiveSource(live) if live else recording_source(recording, repeat=True, vector_output=True)
    )
    source.set_min_output_buffer(0, READ_AHEAD_SAMPLES // len(array))
    rate = recording.sample_rate or USUAL_RATE
    # A pipe may hold a file, which needs a pace; but a receiver must be able to catch up.
    throttle = blocks.throttle(gr.sizeof_gr_complex * len(array), rate * (1.1 if live else 1))
    # At the rates of sound, a whole buffer would be seconds at a time.
    throttle.set_max_noutput_items(max(round(rate / ROWS_A_SECOND / 2), 1))
    throttle.set_min_output_buffer(0, BUFFER_SNAPSHOTS)
    top = gr.top_block("view")
    top.connect(source, throttle, viewer)

    window = viewer.qwidget()
    window.setWindowTitle(
        f"gr-rjio view: {live.name if live else os.path.basename(recording.name)}"
    )
    window.resize(*WINDOW_PIXELS)
    window.show()
    for number in (signal.SIGINT, signal.SIGTERM):  # raised inside Qt, it would abort the program
        signal.signal(number, lambda *_: application.quit())
    top.start()
    try:
        application.exec()
    finally:
        if live:
            live.feed.ended = True
        top.stop()
        top.wait()
    if source.error:
        raise source.error
    choice = choice_of(viewer.beamformer, recording.origin, args.reference)
    print(f"To extract this signal, give gr-rjio beamform {choice or 'no look and no band'}")
