# SPDX-License-Identifier: GPL-3.0-or-later
"""The gr-rjio command. Each subcommand is a module with add_arguments(parser) and run(args)."""

from __future__ import annotations

import argparse
import importlib
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from typing import NoReturn

from .. import __version__

COMMANDS = {
    "scan": "list what is on the air: band, time and direction",
    "info": "say what a recording holds, and what is wrong with its channels",
    "beamform": "remove the interference from a recording",
    "extract": "write every transmitter to a clean file of its own",
    "doa": "find the directions of the signals in a recording",
    "view": "watch a recording in the console, and click the signal that you want",
    "calibrate": "measure each channel's delay, phase and gain",
    "measure": "fit the array's pattern to recordings from known bearings",
    "demo": "watch a jammed signal come clean",
    "paper": "run the RJIO paper's experiments and draw its figures",
    "losses": "measure the dB lost on wide, crowded and restless scenes",
    "bench": "measure the sample rate of every algorithm",
    "doctor": "check the installation",
}
FAILURE = 2
INTERRUPTED = 130


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def report(kind: str, message: object) -> None:
    print(f"gr-rjio: {kind}: {' '.join(str(message).splitlines())}", file=sys.stderr)


def dispatch(arguments: Sequence[str]) -> int:
    parser = Parser(prog="gr-rjio", description="Robust adaptive beamforming for GNU Radio.")
    parser.add_argument("--version", action="version", version=f"gr-rjio {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        # Only the chosen one is imported, so that doctor runs where the others cannot.
        if name in arguments[:1]:
            module = importlib.import_module(f"{__name__}.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    args = parser.parse_args(arguments)
    with ExitStack() as args.until_exit:
        return args.run(args) or 0


def main(arguments: Sequence[str] | None = None) -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that temporary files are removed
    if signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:  # nohup ignores it
        signal.signal(signal.SIGHUP, signal.default_int_handler)
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: report("warning", message)
        try:
            return dispatch(sys.argv[1:] if arguments is None else arguments)
        except BrokenPipeError:  # the reader has had enough; Python must not flush to it at exit
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        except (ValueError, TypeError, OSError, ImportError, MemoryError) as error:
            report("error", str(error) or type(error).__name__)
            return FAILURE
        except KeyboardInterrupt:
            report("error", "interrupted")
            return INTERRUPTED
