# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import argparse
import logging
import os
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from ..experiments.paper import reproduce


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", required=True, metavar="FOLDER", type=Path)
    parser.add_argument("--runs", type=int, default=200, help="default: 200")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--jobs",
        type=int,
        default=len(os.sched_getaffinity(0)),
        help="processes (default: one a core)",
    )
    parser.add_argument(
        "--scatter-presumed",
        action="store_true",
        help="add the scattering to the presumed vector, as printed, not to the actual one",
    )


def run(args: argparse.Namespace) -> None:
    for name, least, most in (("runs", 1, 100_000), ("seed", 0, 10**9), ("jobs", 1, 1024)):
        if not least <= getattr(args, name) <= most:
            raise ValueError(f"--{name} must be from {least} to {most}, not {getattr(args, name)}")
    args.output.mkdir(parents=True, exist_ok=True)
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for the workers, which have a core each
    # The search for parameters makes the printed recursions diverge, which need not be logged.
    executor = ProcessPoolExecutor(args.jobs, get_context("spawn"), logging.disable)
    try:
        print(reproduce(args.output, executor, args.runs, args.seed, args.scatter_presumed))
    finally:
        executor.shutdown(cancel_futures=True)
    print(f"wrote figures and CSV files to {args.output}")
