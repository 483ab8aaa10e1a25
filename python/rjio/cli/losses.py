# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import argparse
import re
from pathlib import Path

from .._files import check_output, write_text
from ..experiments.field import CASES, report

BEGIN, END = "<!-- gr-rjio losses -->", "<!-- end -->"
PLACE = re.compile(f"{BEGIN}.*?{END}", re.S)
MOST_RUNS = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--scene",
        action="append",
        choices=CASES,
        metavar="NAME",
        help=f"{', '.join(CASES)}; repeat it for several (default: all)",
    )
    parser.add_argument("--runs", type=int, default=3, help="draws of each scene (default: 3)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--update",
        type=Path,
        metavar="FILE",
        help=f"also put the tables in this Markdown file, between {BEGIN} and {END}",
    )


def run(args: argparse.Namespace) -> None:
    if not 1 <= args.runs <= MOST_RUNS:
        raise ValueError(f"--runs must be from 1 to {MOST_RUNS}, not {args.runs}")
    if args.update and not PLACE.search(check_output(args.update).read_text("utf-8")):
        raise ValueError(f"{args.update} has no place for the tables: add {BEGIN} and {END}")
    tables = report(args.scene or list(CASES), args.runs, args.seed)
    print(tables)
    if args.update:
        page = args.update.read_text("utf-8")
        write_text(args.update, PLACE.sub(lambda _: f"{BEGIN}\n\n{tables}\n\n{END}", page, 1))
