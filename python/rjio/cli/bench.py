# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import argparse
import json
from pathlib import Path

from tqdm import tqdm

from .._files import write_text
from .._loader import ALGORITHMS, set_simd_target
from .._plotting import save_figure
from ..benchmark import report
from ..benchmark.comparisons import (
    COMPARED_SIZES,
    RANDOM_SCENES,
    REFERENCE_ELEMENTS,
    compare,
    compare_on_random_scenes,
    compare_without_look,
)
from ..benchmark.measure import describe_machine, measure

SIZES = (4, 5, 8, 16, 32, 64, 128, 256)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        metavar="FOLDER",
        type=Path,
        help="also write bench.json and bench.png there",
    )
    parser.add_argument(
        "--algorithms",
        nargs="+",
        choices=ALGORITHMS,
        default=ALGORITHMS,
        metavar="NAME",
        help="default: all",
    )
    parser.add_argument(
        "--elements",
        nargs="+",
        type=int,
        default=SIZES,
        metavar="M",
        help=f"default: {' '.join(map(str, SIZES))}",
    )
    parser.add_argument(
        "--seconds", type=float, default=0.25, help="for each timing (default: 0.25)"
    )
    parser.add_argument(
        "--random",
        type=int,
        metavar="N",
        help=f"also time auto on N random scenes (default: {RANDOM_SCENES} if all sizes are timed)",
    )
    parser.add_argument("--simd", metavar="TARGET", help="force a vector target, such as AVX2")
    parser.add_argument(
        "--numpy-only", action="store_true", help="skip the flowgraph and memory measurements"
    )
    parser.add_argument("--json", action="store_true", help="print JSON in place of the table")


def run(args: argparse.Namespace) -> None:
    if not 0 < args.seconds <= 600:
        raise ValueError(f"--seconds must be above 0 and at most 600, not {args.seconds}")
    if not all(2 <= elements <= 256 for elements in args.elements):
        raise ValueError(f"--elements must be from 2 to 256, not {args.elements}")
    if args.random is not None and not 0 <= args.random <= 10_000:
        raise ValueError(f"--random must be from 0 to 10000, not {args.random}")
    if args.simd:
        set_simd_target(args.simd)
    if args.output:
        args.output.mkdir(parents=True, exist_ok=True)
    machine = describe_machine()
    cases = [(algorithm, elements) for elements in args.elements for algorithm in args.algorithms]
    rows = [
        measure(algorithm, elements, args.seconds, not args.numpy_only)
        for algorithm, elements in tqdm(cases, disable=None, leave=False)
    ]
    sizes = [size for size in args.elements if size in COMPARED_SIZES and "auto" in args.algorithms]
    comparisons = [row for size in sizes for row in compare(size, args.seconds)]
    if "auto" in args.algorithms and REFERENCE_ELEMENTS in args.elements:
        comparisons += compare_without_look(args.seconds)
    whole = "auto" in args.algorithms and tuple(args.elements) == SIZES
    if scenes := RANDOM_SCENES if args.random is None and whole else args.random:
        comparisons += compare_on_random_scenes(scenes)
    document = json.dumps(
        {"machine": machine, "results": rows, "comparisons": comparisons}, indent=2
    )
    print(document if args.json else report.table(machine, rows))
    if comparisons and not args.json:
        print(f"\n{report.comparison_table(comparisons)}")
    if args.output:
        write_text(args.output / "bench.json", document + "\n")
        save_figure(report.figure(machine, rows), args.output / "bench.png")
