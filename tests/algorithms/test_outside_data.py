"""The scoreboard and the real recordings, which the project does not ship."""

import json
import subprocess
import sys

import numpy as np
import pytest
from gnuradio import rjio
from scipy.io import loadmat
from support import command, measured_sinr


@pytest.mark.parametrize("seed", [0, 1])
def test_every_floor_of_the_scoreboard_holds(shared, seed):
    call = [sys.executable, "-B", shared / "scoreboard/run", "--seed", str(seed)]
    result = subprocess.run(call, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout
    assert "60 of 60" in result.stdout
    row = next(
        line.split()
        for line in result.stdout.splitlines()
        if line.split()[:2] == ["air-jammed", "rjio-rls"]
    )
    assert float(row[3]) - float(row[4]) >= 4.5


def test_auto_and_rjio_hold_their_floors_over_all_recordings(shared):
    call = [sys.executable, "-B", shared / "scoreboard/air", "auto", "rjio-rls"]
    result = subprocess.run(call, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout
    assert result.stdout.count(": lone lost 0,") == 2


#: `wild` has no suffix, and its pool must find it by name.
WILD = """
import sys, types
from pathlib import Path
path, task, count, slack = sys.argv[1:]
sys.path.insert(0, str(Path(path).parent))
wild = sys.modules["wild"] = types.ModuleType("wild")
wild.__file__ = path
exec(compile(Path(path).read_text(), path, "exec"), vars(wild))
missed = wild.report(task, "auto", range(int(count)), slack=float(slack))
sys.exit(", ".join(missed) or None)
"""


@pytest.mark.parametrize("task", ["look", "instant", "alone", "strongest", "reference", "extract"])
def test_random_scenes_hold_their_floors(shared, task):
    """The floors are for 200 scenes. With this slack, a floor of 1.5% allows one scene of 40."""
    count = "120" if task in ("look", "instant") else "40"
    call = [sys.executable, "-B", "-c", WILD, shared / "scoreboard/wild", task, count, "1.7"]
    result = subprocess.run(call, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    assert result.stdout.startswith(f"{task}: ")


@pytest.mark.parametrize("number", [92, 101, 104, 105, 106, 112, 117, 118])
def test_a_lone_transmitter_is_found_and_kept(shared, number):
    contents = loadmat(shared / f"recordings/aalto/signal{number}.mat")
    x, azimuth = contents["X"], np.degrees(contents["theta_rad"].item())
    for method in rjio.doa.METHODS:
        assert rjio.find_directions(x, rjio.ula(9), method).azimuths[0] == pytest.approx(
            azimuth, abs=4
        )
    principal = x @ np.linalg.eigh(x.T @ x.conj())[1][:, -1].conj()
    output = rjio.create("auto", rjio.ula(9), azimuth).process(x)
    assert measured_sinr(output[4000:], principal[4000:]) > 20


def test_the_command_runs_on_a_recording_as_it_is(shared, tmp_path):
    path = shared / "recordings/aalto/signal118.mat"
    options = ("--array", "ula:9:0.5", "--look", -30, "--latency", 0)
    result = command("beamform", path, "-o", tmp_path / "y.npy", *options)
    assert result.returncode == 0, result.stderr
    expected = rjio.create("auto", rjio.ula(9), -30).process(loadmat(path)["X"])
    assert np.array_equal(np.load(tmp_path / "y.npy"), expected)


def test_the_command_keeps_a_transmitter_that_fits_no_plane_wave(shared, tmp_path):
    path = shared / "recordings/aalto/signal81.mat"
    options = ("--array", "ula:9:0.5", "--look", -20)
    result = command("beamform", path, "-o", tmp_path / "y.npy", *options)
    assert "warning" not in result.stderr
    x = loadmat(path)["X"]
    principal = x @ np.linalg.eigh(x.T @ x.conj())[1][:, -1].conj()
    assert measured_sinr(np.load(tmp_path / "y.npy")[4000:], principal[4000:]) > 18


def test_calibration_aligns_channels_that_are_far_out_of_step(shared, tmp_path):
    path, file = shared / "recordings/aalto/signal1.mat", tmp_path / "c.json"
    assert "channel 4" in command("doa", path, "--array", "ula:9:0.5").stderr
    assert (
        command("calibrate", path, "--array", "ula:9:0.5", "-o", file, "--azimuth", 20).returncode
        == 0
    )
    result = command("doa", path, "--array", "ula:9:0.5", "--calibration", file, "--json")
    assert json.loads(result.stdout)["azimuths"][0] == pytest.approx(20, abs=0.2)
    powers = np.linalg.eigvalsh(
        np.corrcoef(rjio.Calibration.load(file).apply(loadmat(path)["X"]).T)
    )
    assert powers[-1] > 0.9 * powers.sum()


@pytest.mark.parametrize(("cell", "expected"), [(107, [2.2]), (60, [6.9, -13.3])])
def test_radar_targets_are_found(shared, cell, expected):
    raw = np.load(shared / "recordings/radar/doppler_example_1.npy")
    real, imaginary = (part.astype(np.int64).astype(np.int16) for part in (raw.real, raw.imag))
    x = np.fft.fft(real + 1j * imaginary)[:, :, cell]
    found = rjio.find_directions(x, rjio.ula(8)).azimuths
    assert sorted(found[: len(expected)]) == pytest.approx(sorted(expected), abs=1.5)
