# SPDX-License-Identifier: GPL-3.0-or-later
"""`beamform` for the strongest signal, and for the one that sends a reference."""

import numpy as np
import pytest
from gnuradio import rjio
from gnuradio.rjio.cli import main
from stations import fidelity, heard, noise, qpsk

LENGTH, RNG = 1 << 16, np.random.default_rng(3)
SENT = [qpsk(RNG, LENGTH, 0, 2) for _ in range(2)]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    np.save("x.npy", heard(RNG, SENT, rjio.ula(4).steering([10, -35]) * [[5], [30]]))
    return lambda line: (main(line.split()), *capsys.readouterr())


def score(sent):
    return fidelity(np.load("y.npy")[LENGTH // 2 :], sent[LENGTH // 2 :])


def test_with_no_look_and_no_array_it_takes_the_strongest(run):
    status, said, _ = run("beamform x.npy -o y.npy")
    assert (status, "nan" in said, "signal at" in said) == (0, False, False)
    assert score(SENT[1]) > 25
    assert "signal at -35" in run("beamform x.npy --array ula:4 -o y.sigmf-data")[1]


def test_a_reference_picks_the_weaker_signal(run):
    SENT[0][5000:5256].astype(np.complex64).tofile("known.cf32")
    assert "last seen at snapshot 5" in run("beamform x.npy --reference known.cf32 -o y.npy")[1]
    assert score(SENT[0]) > 17
    assert "one of the inputs" in run("beamform x.npy --reference known.cf32 -o known.cf32")[2]


def test_a_reference_that_never_comes_is_reported(run):
    np.save("known.npy", noise(RNG, 256))
    assert "never found" in run("beamform x.npy --reference known.npy -o y.npy")[2]
