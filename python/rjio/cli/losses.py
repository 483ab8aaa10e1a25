# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import argparse
import ast
import re
import runpy
from pathlib import Path
from typing import Any

from .._files import check_output, write_text
from ..experiments.field import CASES, random_report, report
from ..experiments.field.report import BEAMFORMERS, LATENCY

BEGIN, BEGIN_RANDOM = "<!-- gr-rjio losses -->", "<!-- gr-rjio losses --random -->"
END = "<!-- end -->"
MOST_RUNS = 100
MOST_SCENES = 100_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    scenes = parser.add_mutually_exclusive_group()
    scenes.add_argument(
        "--scene",
        action="append",
        choices=CASES,
        metavar="NAME",
        help=f"{', '.join(CASES)}; repeat it for several (default: all)",
    )
    scenes.add_argument(
        "--random", type=int, metavar="N", help="score N random scenes, and give the distribution"
    )
    parser.add_argument(
        "--beamformer",
        action="append",
        metavar="NAME[,OPTION=VALUE...]",
        help="with --random, an algorithm, or FILE.py:FUNCTION for a function(covariance, "
        f"steering) of your own; latency is {LATENCY} unless given. Repeat it for several",
    )
    parser.add_argument("--runs", type=int, help="draws of each named scene (default: 3)")
    parser.add_argument("--seed", type=int, default=0, help="the first (default: 0)")
    parser.add_argument(
        "--update",
        type=Path,
        metavar="FILE",
        help=f"also put the tables in this Markdown file, between {BEGIN} (or {BEGIN_RANDOM}) "
        f"and {END}",
    )


def parse_beamformer(text: str) -> tuple[Any, dict[str, Any]]:
    name, *settings = re.split(r",\s*(?=\w+=)", text)
    options: dict[str, Any] = {"latency": LATENCY}
    for key, value in (setting.split("=", 1) for setting in settings):
        try:
            options[key] = ast.literal_eval(value)
        except (ValueError, SyntaxError):
            options[key] = value  # a word
    path, _, function = name.rpartition(":")
    if not path:
        return name, options
    if not callable(method := runpy.run_path(path).get(function)):
        raise ValueError(f"{path} has no function {function!r}")
    return method, options


def run(args: argparse.Namespace) -> None:
    random, runs = args.random is not None, 3 if args.runs is None else args.runs
    if not 1 <= runs <= MOST_RUNS:
        raise ValueError(f"--runs must be from 1 to {MOST_RUNS}, not {runs}")
    if random and not 1 <= args.random <= MOST_SCENES:
        raise ValueError(f"--random must be from 1 to {MOST_SCENES}, not {args.random}")
    if not 0 <= args.seed < 1 << 31:
        raise ValueError(f"--seed must be from 0 to {(1 << 31) - 1}, not {args.seed}")
    if (args.runs and random) or (args.beamformer and not random):
        raise ValueError("--beamformer goes with --random, and --runs with the named scenes")
    begin = BEGIN_RANDOM if random else BEGIN
    place = re.compile(f"{begin}.*?{END}", re.S)
    if args.update and not place.search(check_output(args.update).read_text("utf-8")):
        raise ValueError(f"{args.update} has no place for the tables: add {begin} and {END}")
    if random:
        chosen = {f"`{text}`": parse_beamformer(text) for text in args.beamformer or ()}
        tables = random_report(args.random, args.seed, chosen or BEAMFORMERS)
    else:
        tables = report(args.scene or list(CASES), runs, args.seed)
    print(tables)
    if args.update:
        page = args.update.read_text("utf-8")
        write_text(args.update, place.sub(lambda _: f"{begin}\n\n{tables}\n\n{END}", page, 1))
