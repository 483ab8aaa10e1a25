# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks the installation. It imports nothing that might be what is broken."""

from __future__ import annotations

import argparse
import importlib
import importlib.util
import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from .._diagnosis import import_cure

PACKAGE = Path(__file__).absolute().parents[1]
BLOCKS = Path("share/gnuradio/grc/blocks")
A_BLOCK = "rjio_robust_beamformer.block.yml"
PACKAGES = {
    "scipy": "scipy",
    "h5py": "h5py",
    "matplotlib": "matplotlib",
    "tqdm": "tqdm",
    "PyQt5": "pyqt5",
    "pyqtgraph": "pyqtgraph",
    "threadpoolctl": "threadpoolctl",
}


@dataclass(frozen=True)
class Finding:
    name: str
    detail: str
    #: Empty if all is well.
    cure: str = ""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--steps", action="store_true", help="print only what is left to do")


def output_of(*command: str) -> str:
    try:
        return subprocess.run(
            command, capture_output=True, text=True, cwd="/", timeout=60
        ).stdout.strip()
    except (OSError, subprocess.TimeoutExpired):
        return ""


def export(variable: str, folder: Path) -> str:
    return f"export {variable}={shlex.quote(str(folder))}${{{variable}:+:${variable}}}"


def check_interpreter() -> Finding:
    try:
        version = importlib.import_module("gnuradio.gr").version()
    except ImportError as error:
        return Finding("interpreter", str(error), import_cure(ImportError("gnuradio.gr")))
    return Finding("interpreter", f"{sys.executable} has GNU Radio {version}")


def check_compiled_module() -> Iterator[Finding]:
    theirs = output_of("gnuradio-config-info", "--pybind") or "unknown"
    try:
        native = importlib.import_module("gnuradio.rjio._native")
    except ImportError as error:
        name = "pybind11" if "unknown base type" in str(error) else "library path"
        yield Finding(name, str(error), import_cure(error))
        return
    yield Finding("pybind11", f"{native.PYBIND11_VERSION} works with GNU Radio's {theirs}")
    loaded = [
        line.split(None, 5)[-1]
        for line in Path("/proc/self/maps").read_text().splitlines()
        if "libgnuradio-rjio" in line
    ]
    yield Finding("library path", loaded[0])
    target, best = native.simd_target(), native.simd_targets()[0]
    if target != best:
        yield Finding("vector target", f"{target}, though {best} is available", "unset RJIO_SIMD")
    elif target in ("SCALAR", "EMU128"):
        yield Finding(
            "vector target", f"{target}, which is slow", "use a 64-bit system with SSSE3 or NEON"
        )
    else:
        yield Finding("vector target", target)


def interpreters() -> Iterator[list[str]]:
    """This one, and Companion's, which must import the package too and is never in a venv."""
    yield [sys.executable]
    if compiler := shutil.which("grcc"):
        with open(compiler, errors="replace") as script:
            first_line = script.readline()
        if first_line.startswith("#!") and "python" in first_line:
            yield first_line[2:].split()


def check_python_path() -> Finding:
    cure = export("PYTHONPATH", PACKAGE.parents[1])
    for python in interpreters():
        found = output_of(*python, "-Bc", "from gnuradio import rjio; print(rjio.__path__[0])")
        if not found:
            return Finding(
                "Python path", f"{python[-1]} does not search {PACKAGE.parents[1]}", cure
            )
        if not Path(found).samefile(PACKAGE):
            return Finding(
                "Python path", f"another copy comes first: {found}", f"uninstall it, or {cure}"
            )
    return Finding("Python path", str(PACKAGE))


def check_block_path() -> Finding:
    try:
        from gnuradio import gr
        from gnuradio.grc.core.Config import Config

        searched = [Path(folder) for folder in Config(gr.version(), prefs=gr.prefs()).block_paths]
    except ImportError as error:
        return Finding("Companion's block path", str(error), "install GNU Radio Companion")
    ours = next(
        (prefix / BLOCKS for prefix in PACKAGE.parents if (prefix / BLOCKS / A_BLOCK).exists()),
        None,
    )
    if ours is None:
        return Finding(
            "Companion's block path",
            "the block descriptions are missing",
            "run scripts/install again",
        )
    if any(folder.exists() and folder.samefile(ours) for folder in searched):
        return Finding("Companion's block path", str(ours))
    return Finding(
        "Companion's block path",
        f"Companion does not search {ours}",
        export("GRC_BLOCKS_PATH", ours),
    )


def check_command() -> Finding:
    if found := shutil.which("gr-rjio"):
        return Finding("command", found)
    return Finding(
        "command",
        "gr-rjio is not on PATH",
        export("PATH", Path(os.path.abspath(sys.argv[0])).parent),
    )


def check_packages() -> Finding:
    missing = [
        debian for module, debian in PACKAGES.items() if importlib.util.find_spec(module) is None
    ]
    if missing:
        return Finding(
            "Python packages",
            f"missing {', '.join(missing)}",
            f"sudo apt install {' '.join(f'python3-{name}' for name in missing)}",
        )
    return Finding("Python packages", "all there")


def run(args: argparse.Namespace) -> int:
    findings = [
        check_interpreter(),
        *check_compiled_module(),
        check_python_path(),
        check_block_path(),
        check_command(),
        check_packages(),
    ]
    failures = [finding for finding in findings if finding.cure]
    if args.steps:
        if failures:
            print("One step is left. Do this, and keep any export line in your shell's profile:")
            print("\n".join(f"    {finding.cure}" for finding in failures))
        return 0
    for finding in findings:
        print(f"{'FAIL' if finding.cure else 'ok':5}{finding.name}: {finding.detail}")
        if finding.cure:
            print(f"     cure: {finding.cure}")
    return int(bool(failures))
