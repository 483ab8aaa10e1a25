"""Loads and compiles the examples with Companion's own code, and runs what it writes."""

import functools
import subprocess
import sys

import numpy as np
import yaml
from gnuradio.grc.core.platform import Platform
from gnuradio.rjio.cli.doctor import companion_settings
from support import ROOT

XVFB = ("xvfb-run", "-a", "-s", "-screen 0 1280x720x24")


@functools.cache
def companion():
    platform = Platform(name="tests", **companion_settings())
    platform.build_library()
    return platform


def loaded(name, options=None, folder=ROOT / "examples", **changes):
    """Each change replaces a block's id or parameters; an unknown name adds a block."""
    data = yaml.safe_load((ROOT / f"examples/{name}.grc").read_text())
    data["options"]["parameters"].update(options or {})
    known = [block["name"] for block in data["blocks"]]
    data["blocks"] += [
        {"name": new, "parameters": {}, "states": {}} for new in changes if new not in known
    ]
    for block in data["blocks"]:
        block["parameters"].update(changes.get(block["name"], {}))
        block["id"] = block["parameters"].pop("id", block.get("id"))
    flowgraph = companion().make_flow_graph()
    flowgraph.grc_file_path = str(folder / f"{name}.grc")
    flowgraph.import_data(data)
    flowgraph.rewrite()
    flowgraph.validate()
    return flowgraph


def compiled(folder, name, options=None, **changes):
    flowgraph = loaded(name, options, folder, **changes)
    assert flowgraph.get_error_messages() == []
    companion().Generator(flowgraph, str(folder)).write()
    return folder / f"{name}.py"


def output_of(*call):
    return subprocess.run(
        [sys.executable, *call], check=True, stdout=subprocess.PIPE, text=True, timeout=120
    ).stdout


def window(script, condition, *settings):
    """Exits with 0 once `condition` holds of the running flowgraph, `top`."""
    driver = ROOT / "tests/drive_example.py"
    picture = script.with_suffix(".png")
    return subprocess.Popen([*XVFB, sys.executable, driver, script, condition, picture, *settings])


def tone_db(audio, frequency):
    """A tone of so many cycles a sample, against all the rest."""
    if len(audio) < 10 / frequency:
        return -np.inf
    phases = 2 * np.pi * frequency * np.arange(len(audio))
    basis = np.column_stack([np.cos(phases), np.sin(phases)])
    tone = basis @ np.linalg.lstsq(basis, audio, None)[0]
    return 10 * np.log10(np.var(tone) / np.var(audio - tone))
