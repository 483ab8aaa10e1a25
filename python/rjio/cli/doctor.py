# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks the installation. It imports nothing that might be what is broken."""

from __future__ import annotations

import argparse
import contextlib
import importlib
import inspect
import io
import multiprocessing
import os
import shlex
import shutil
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from types import ModuleType

from .. import _diagnosis

PACKAGE = Path(__file__).absolute().parents[1]
BLOCKS = Path("share/gnuradio/grc/blocks")
A_BLOCK = "rjio_robust_beamformer.block.yml"
#: Each module that we need, with its package on Debian and on conda-forge.
PACKAGES = {
    "scipy": ("python3-scipy", "scipy"),
    "h5py": ("python3-h5py", "h5py"),
    "matplotlib": ("python3-matplotlib", "matplotlib-base"),
    "tqdm": ("python3-tqdm", "tqdm"),
    "PyQt5.QtWidgets": ("python3-pyqt5", "pyqt"),
    "pyqtgraph": ("python3-pyqtgraph", "pyqtgraph"),
    "soundfile": ("python3-soundfile", "pysoundfile"),
    "threadpoolctl": ("python3-threadpoolctl", "threadpoolctl"),
}
COMPANION = ("gnuradio", "gnuradio-grc")
#: Far more than the slowest import takes from a cold disk.
PATIENCE_SECONDS = 60


@dataclass(frozen=True)
class Finding:
    detail: str
    #: Empty if all is well.
    cure: str = ""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--steps", action="store_true", help="print only what is left to do")


def output_of(*command: str) -> str:
    try:
        return subprocess.run(
            command, capture_output=True, text=True, cwd="/", timeout=PATIENCE_SECONDS
        ).stdout.strip()
    except (OSError, subprocess.TimeoutExpired):
        return ""


def export(variable: str, folder: Path) -> str:
    return f"export {variable}={shlex.quote(str(folder))}${{{variable}:+:${variable}}}"


def install_command(*packages: tuple[str, str]) -> str:
    debian, conda = map(" ".join, zip(*packages, strict=True))
    if _diagnosis.in_conda():
        return f"conda install -c conda-forge {conda}"
    return f"sudo apt install {debian}"


def check_interpreter() -> Finding:
    version = importlib.import_module("gnuradio.gr").version()
    return Finding(f"{sys.executable} has GNU Radio {version}")


def check_abi() -> Finding:
    ours = _diagnosis.pybind11_abi(_diagnosis.compiled_modules())
    theirs = _diagnosis.gnuradio_abi()
    if not theirs:
        return Finding("GNU Radio's ABI cannot be read", _diagnosis.interpreter_cure())
    if not ours:
        return Finding("there is no compiled module to read the ABI of", _diagnosis.REBUILD)
    if ours != theirs:
        return Finding(f"our ABI is {ours}, but GNU Radio's is {theirs}", _diagnosis.abi_cure())
    return Finding(f"ABI {ours}, the same as GNU Radio's")


def compiled_module() -> ModuleType:
    return importlib.import_module("gnuradio.rjio._native")


def check_library() -> Finding:
    try:
        compiled_module()
    except ImportError as error:
        return Finding(str(error), _diagnosis.import_cure(error))
    maps = Path("/proc/self/maps").read_text(errors="replace").splitlines()
    return Finding(next(line.split(None, 5)[-1] for line in maps if "libgnuradio-rjio" in line))


def check_vector_target() -> Finding:
    try:
        native = compiled_module()
    except ImportError as error:
        return Finding("unknown until the compiled module loads", _diagnosis.import_cure(error))
    target, best = native.simd_target(), native.simd_targets()[0]
    if target != best:
        return Finding(f"{target}, though {best} is available", "unset RJIO_SIMD")
    if target in ("SCALAR", "EMU128"):
        return Finding(f"{target}, which is slow", "use a 64-bit system with SSSE3 or NEON")
    return Finding(target)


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
            return Finding(f"{python[-1]} does not search {PACKAGE.parents[1]}", cure)
        if not Path(found).samefile(PACKAGE):
            return Finding(f"another copy comes first: {found}", f"uninstall it, or {cure}")
    return Finding(str(PACKAGE))


def companion_settings() -> dict[str, object]:
    """The arguments that Companion's Config and Platform need, in this version of it."""
    from gnuradio import gr
    from gnuradio.grc.core.Config import Config

    settings = {"version": gr.version(), "prefs": gr.prefs()}
    if "install_prefix" in inspect.signature(Config).parameters:  # 3.10.12 has it, 3.10.5 not
        settings["install_prefix"] = gr.prefix()
    return settings


def check_block_path() -> Finding:
    from gnuradio.grc.core.Config import Config

    searched = [Path(folder) for folder in Config(**companion_settings()).block_paths]
    ours = next(
        (prefix / BLOCKS for prefix in PACKAGE.parents if (prefix / BLOCKS / A_BLOCK).exists()),
        None,
    )
    if ours is None:
        return Finding("the block descriptions are missing", "run scripts/install again")
    if any(folder.exists() and folder.samefile(ours) for folder in searched):
        return Finding(str(ours))
    return Finding(f"Companion does not search {ours}", export("GRC_BLOCKS_PATH", ours))


def check_command() -> Finding:
    if found := shutil.which("gr-rjio"):
        return Finding(found)
    launcher = Path(os.path.abspath(sys.argv[0]))
    if launcher.name != "gr-rjio":  # run with python -m
        launchers = (prefix / "bin/gr-rjio" for prefix in PACKAGE.parents)
        launcher = next(filter(Path.exists, launchers), launcher)
    if launcher.name != "gr-rjio":
        return Finding("gr-rjio is missing", "run scripts/install again")
    return Finding("gr-rjio is not on PATH", export("PATH", launcher.parent))


def check_packages() -> Finding:
    faults = {}
    for module in PACKAGES:
        try:
            importlib.import_module(module)
        except ModuleNotFoundError:
            faults[module] = f"missing {module}"
        except Exception as error:  # a package built for another NumPy may raise anything
            faults[module] = f"{module} is broken ({error})"
    if faults:
        return Finding(
            ", ".join(faults.values()), install_command(*map(PACKAGES.__getitem__, faults))
        )
    return Finding("all there")


def checks() -> Iterator[tuple[str, Callable[[], Finding], str]]:
    """Each row's name, its check, and the cure if the check itself cannot finish."""
    yield "interpreter", check_interpreter, _diagnosis.interpreter_cure()
    yield "pybind11", check_abi, _diagnosis.REBUILD
    yield "library path", check_library, _diagnosis.REBUILD
    yield "vector target", check_vector_target, f"unset RJIO_SIMD, or {_diagnosis.REBUILD}"
    yield "Python path", check_python_path, export("PYTHONPATH", PACKAGE.parents[1])
    yield "Companion's block path", check_block_path, install_command(COMPANION)
    yield "command", check_command, "run scripts/install again"
    yield "Python packages", check_packages, install_command(*PACKAGES.values())


def send_finding(check: Callable[[], Finding], cure: str, pipe: Connection) -> None:
    try:
        with contextlib.redirect_stdout(io.StringIO()):  # --steps is read by shells
            pipe.send(check())
    except (Exception, SystemExit) as error:
        pipe.send(Finding(f"{type(error).__name__}: {error}", cure))


def examine(check: Callable[[], Finding], cure: str) -> Finding:
    """Runs the check in a process of its own, since a mismatched library can crash or hang it."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=send_finding, args=(check, cure, sender))
    process.start()
    sender.close()
    try:
        if not receiver.poll(PATIENCE_SECONDS):
            return Finding(f"the check did not end in {PATIENCE_SECONDS} s", cure)
        return receiver.recv()
    except EOFError:
        process.join()
        status = process.exitcode or 0
        ending = signal.strsignal(-status) if status < 0 else f"status {status}"
        return Finding(f"the check crashed ({ending})", cure)
    finally:
        process.kill()
        process.join()


def run(args: argparse.Namespace) -> int:
    findings = {name: examine(check, cure) for name, check, cure in checks()}
    cures = list(dict.fromkeys(finding.cure for finding in findings.values() if finding.cure))
    if args.steps:
        if cures:
            print("One step is left. Do this, and keep any export line in your shell's profile:")
            print("\n".join(f"    {cure}" for cure in cures))
        return 0
    for name, finding in findings.items():
        detail = " ".join(finding.detail.splitlines())
        print(f"{'FAIL' if finding.cure else 'ok':5}{name}: {detail}")
        if finding.cure:
            print(f"     cure: {finding.cure}")
    return int(bool(cures))
