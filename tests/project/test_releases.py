# SPDX-License-Identifier: GPL-3.0-or-later
"""A flowgraph and a script that were written for each release still give the right result."""

import re
import subprocess
import sys

import numpy as np
import pytest
from flowgraphs import companion, output_of
from support import ROOT, Mixture, measured_sinr

every_release = pytest.mark.parametrize(
    "folder", sorted(ROOT.glob("tests/fixtures/release-*")), ids=lambda folder: folder.name
)


@every_release
def test_its_flowgraph_cleans_the_signal(folder, tmp_path):
    flowgraph = companion().make_flow_graph(str(folder / "headless.grc"))
    flowgraph.rewrite()
    flowgraph.validate()
    assert flowgraph.get_error_messages() == []
    companion().Generator(flowgraph, str(tmp_path)).write()
    sinr, optimum = map(float, re.findall(r"([\d.]+) dB", output_of(tmp_path / "headless.py")))
    assert 20 < optimum < sinr + 1


@every_release
def test_its_script_cleans_the_signal(folder, tmp_path):
    scene = Mixture(elements=4, snr=5, length=30_000)
    np.save(tmp_path / "capture.npy", scene.x)
    subprocess.run([sys.executable, folder / "script.py"], cwd=tmp_path, check=True)
    results = {
        path.name: measured_sinr(np.load(path)[5000:], scene.waveforms[5000:, 0])
        for path in tmp_path.glob("clean-*.npy")
    }
    assert len(results) == (folder / "script.py").read_text().count('"clean-')
    assert min(results.values()) > scene.optimum() - 1.5, results
