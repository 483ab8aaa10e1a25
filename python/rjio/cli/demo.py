# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import argparse
import os
from dataclasses import dataclass

import numpy as np
from gnuradio import blocks, gr
from matplotlib.figure import Figure

from .._files import check_output
from .._loader import ALGORITHMS, lcmv, simd_target, ula, ula_source
from .._plotting import check_picture, new_figure, save_figure
from .._types import Values

ARRAY = ula(8)
LOOK = 10
JAMMERS = ((-35, 30), (45, 20))
SNAPSHOTS = 50_000
DEFAULT_PICTURE = "rjio-demo.png"


@dataclass(frozen=True)
class Outcome:
    name: str
    output: Values
    sinr_db: float
    pattern_db: Values


GRID = np.linspace(-90, 90, 1441)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help=(
            f"save the picture (default: show it, or save {DEFAULT_PICTURE} where there is no "
            "display)"
        ),
    )
    parser.add_argument(
        "--algorithm", default="auto", choices=ALGORITHMS, metavar="NAME", help="default: auto"
    )
    parser.add_argument("--seed", type=int, default=0)


def simulate(algorithms: list[str], seed: int) -> tuple[list[Outcome], float]:
    flowgraph = gr.top_block()
    source = ula_source(
        ARRAY,
        LOOK + 2,
        True,
        interferers=JAMMERS,
        waveform="qpsk",
        snr_db=15,
        gain_error_db=0.5,
        phase_error=5,
        seed=seed,
    )
    head = blocks.head(gr.sizeof_gr_complex * len(ARRAY), SNAPSHOTS)
    flowgraph.connect(source, head)
    chains = [
        (lcmv(ARRAY, LOOK, name, vector_input=True), blocks.vector_sink_c()) for name in algorithms
    ]
    for beamformer, sink in chains:
        flowgraph.connect(head, beamformer, sink)
    flowgraph.run()
    truth = source.truth()
    return [
        Outcome(
            name,
            np.array(sink.data()),
            truth.sinr_db(beamformer.weights()),
            20 * np.log10(abs(ARRAY.steering(GRID) @ beamformer.weights().conj()) + 1e-9),
        )
        for name, (beamformer, sink) in zip(algorithms, chains, strict=True)
    ], truth.optimum_db


def draw(figure: Figure, outcomes: list[Outcome]) -> None:
    panels = figure.subplot_mosaic([["pattern"] * 3, ["0", "1", "2"]])
    pattern = panels["pattern"]
    for k, outcome in enumerate(outcomes):
        last = k == len(outcomes) - 1
        colour = "C0" if last else ("C7", "C1")[k]
        pattern.plot(
            GRID, outcome.pattern_db, colour, linewidth=2 if last else 1, label=outcome.name
        )
        points = outcome.output[-2000:]
        reach = 1.3 * np.percentile(abs(points), 99)
        panels[str(k)].plot(points.real, points.imag, ".", color=colour, markersize=2)
        panels[str(k)].set(
            title=f"{outcome.name}: SINR {outcome.sinr_db:.1f} dB",
            xlabel="I",
            ylabel="Q",
            xlim=(-reach, reach),
            ylim=(-reach, reach),
            aspect="equal",
        )
    pattern.axvline(LOOK + 2, color="C2", linestyle="--", label="wanted")
    pattern.vlines([azimuth for azimuth, _ in JAMMERS], -60, 20, "C3", ":", label="jammers")
    pattern.set(
        xlabel="azimuth (degrees)",
        ylabel="gain (dB)",
        xlim=(-90, 90),
        ylim=(-60, 20),
        title="Beam patterns, as a perfect array would have them",
    )
    pattern.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    pattern.grid(alpha=0.3)


def run(args: argparse.Namespace) -> None:
    has_display = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    picture = args.output or (None if has_display else DEFAULT_PICTURE)
    if picture:
        check_picture(picture)
        check_output(picture)
    outcomes, optimum = simulate(["delay-sum", "smi", args.algorithm], args.seed)
    print(
        f"QPSK on {len(ARRAY)} miscalibrated elements, 2 degrees off the look, under jammers "
        f"{JAMMERS[0][1]} and {JAMMERS[1][1]} dB stronger ({simd_target()})"
    )
    for label, outcome in zip(("before", "textbook MVDR", "after"), outcomes, strict=True):
        print(f"  SINR {f'{label} ({outcome.name})':26}{outcome.sinr_db:6.1f} dB")
    print(f"  SINR {'optimum':26}{optimum:6.1f} dB", flush=True)
    if not picture:
        from matplotlib import pyplot

        draw(pyplot.figure("gr-rjio demo", (10, 7), layout="constrained"), outcomes)
        if pyplot.get_backend().lower() != "agg":  # Matplotlib's choice if the display is dead
            pyplot.show()
            return
    figure = new_figure(10, 7)
    draw(figure, outcomes)
    save_figure(figure, picture or DEFAULT_PICTURE)
    print(f"wrote {picture or DEFAULT_PICTURE}")
