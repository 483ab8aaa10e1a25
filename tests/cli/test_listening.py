# SPDX-License-Identifier: GPL-3.0-or-later
"""`extract`, sound, and a band for each beam."""

import json
from pathlib import Path

import numpy as np
import pytest
import soundfile
from gnuradio import rjio
from gnuradio.rjio.cli import beamform, main
from stations import fidelity, fm, heard
from support import ROOT

RATE, DIAL, LENGTH = 240e3, 145e6, 1 << 17
TIME, RNG = np.arange(LENGTH) / RATE, np.random.default_rng(1)
TONE = np.exp(2.5j * np.sin(2e3 * np.pi * TIME) + 2j * np.pi * 50e3 * TIME)
SENT = [fm(RNG, LENGTH, -60e3 / RATE, 0.04), TONE, fm(RNG, LENGTH, 50e3 / RATE, 0.04)]
X = heard(RNG, SENT, rjio.ula(4).steering([40, 10, -35]) * [[3], [3], [20]])


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    np.savez("x.npz", x=X, fs=RATE, fc=DIAL)
    return lambda line: (main(line.split()), *capsys.readouterr())


def purity(path):
    """The share of a WAV file's power that is at 1 kHz."""
    sound, rate = soundfile.read(path)
    assert (rate, sound.shape) == (48_000, (round(LENGTH / RATE * rate),))
    power = abs(np.fft.rfft(sound[9600:19200] * np.hanning(9600))) ** 2
    return power[197:204].sum() / power.sum()


def test_each_station_gets_a_recording_that_describes_itself(run):
    rows = json.loads(run("extract x.npz --array ula:4 -o out --audio nfm --json")[1])["signals"]
    rows.sort(key=lambda row: -row["azimuth"])
    assert [row["azimuth"] for row in rows] == pytest.approx([40, 10, -35], abs=0.5)
    assert purity(rows[1]["audio"]) > 0.99
    stored = json.loads((ROOT / "tests/fixtures/extracted-v1.sigmf-meta").read_text())
    for row, sent in zip(rows, SENT, strict=True):
        got = rjio.open_recording(row["file"])
        moved = sent * np.exp(-2j * np.pi * (got.frequency - DIAL) * TIME)
        score = fidelity(got.read()[:, 0], moved[:: round(RATE / got.sample_rate)])
        assert score > 24
        assert min(row["sinr_db"], 35) == pytest.approx(min(score, 35), abs=5)
        assert got.azimuths == pytest.approx([row["azimuth"]])
        meta = json.loads(Path(row["file"]).with_suffix(".sigmf-meta").read_text())
        (note,) = meta["annotations"]
        assert note["core:freq_lower_edge"] == pytest.approx(DIAL + row["low"])
        assert set(note) >= set(stored["annotations"][0])
        assert meta["global"]["core:extensions"] == stored["global"]["core:extensions"]


def test_without_an_array_there_are_no_angles(run):
    rows = json.loads(run("extract x.npz -o out --json --band 144.9M:145M")[1])["signals"]
    assert [row["azimuth"] for row in rows] == [None]
    table = run("extract x.npz -o out --band 144.9M:145M")[1]
    assert "azimuth" not in table
    assert rows[0]["file"] in table


def test_only_its_own_files_are_replaced(run):
    line = "extract x.npz -o out --json --band=-80k:-40k --audio nfm"
    (first,) = json.loads(run(line)[1])["signals"]
    assert json.loads(run(line)[1])["signals"] == [first]
    Path(first["audio"]).write_text("mine")
    (second,) = json.loads(run(line)[1])["signals"]
    meta = Path(second["file"]).with_suffix(".sigmf-meta")
    meta.write_text("mine too")
    assert run(line)[0] == 0
    assert (Path(first["audio"]).read_text(), meta.read_text()) == ("mine", "mine too")
    assert len(list(Path("out").iterdir())) == 9


def test_a_jammed_station_can_be_heard(run):
    assert run("beamform x.npz --array ula:4 --look 10 --band 43k:57k --audio nfm -o y.wav")[0] == 0
    assert purity("y.wav") > 0.99


def test_each_look_has_its_own_band(run):
    beams = "--look 10 --band 42k:58k --look 40 --band=-68k:-52k --look -35 --band 42k:58k"
    assert run(f"beamform x.npz --array ula:4 {beams} --decimate 10 -o y.npy")[0] == 0
    for beam, k, centre in zip(np.load("y.npy").T, (1, 0, 2), (50e3, -60e3, 50e3), strict=True):
        assert (
            fidelity(beam[3000:], (SENT[k] * np.exp(-2j * np.pi * centre * TIME))[30_000::10]) > 20
        )


def test_each_look_has_its_own_elevation(run):
    array = rjio.uca(7, 0.5)
    np.save("sky.npy", heard(RNG, SENT[1:], 10 * array.steering([30, 30], [10, 70])))
    beams = "--look 30 --elevation 10 --elevation 70 --algorithm lcmv-rls --memory 300"
    assert run(f"beamform sky.npy --array uca:7:0.5 {beams} -o y.sigmf-data")[0] == 0
    notes = json.loads(Path("y.sigmf-meta").read_text())["annotations"]
    assert [note["spatial:signal_bearing"]["elevation"] for note in notes] == [10, 70]
    for beam, sent in zip(rjio.open_recording("y.sigmf-data").read().T, SENT[1:], strict=True):
        assert fidelity(beam[999:], sent[999:]) > 9


def test_a_noise_antenna_needs_no_further_option(run):
    hash_ = 40 * heard(RNG, np.zeros((1, LENGTH)), [[0]])[:, 0]
    echoed = np.convolve(hash_, [0.8j, 0.3, -0.15j])[:LENGTH]
    np.save("two.npy", heard(RNG, [TONE, echoed, hash_], [[4, 0], [1, 0], [0, 2]]))
    assert run("beamform two.npy --algorithm power-inversion -o y.npy")[0] == 0
    assert fidelity(np.load("y.npy")[LENGTH // 2 :], TONE[LENGTH // 2 :]) > 8


@pytest.mark.parametrize(
    ("array", "channels"), [("ula:3", "1-3"), ("ula:4", "0,1,3"), ("ula:3 --mirrored", "2,1,0")]
)
def test_the_array_is_of_the_chosen_channels_or_of_them_all(run, array, channels):
    found = run(f"doa x.npz --band=-70k:-50k --json --array {array} --use-channels {channels}")[1]
    assert json.loads(found)["azimuths"] == pytest.approx([40], abs=0.5)


def test_a_reference_of_real_numbers_is_not_taken_for_sound(run):
    np.save("code.npy", code := RNG.choice([-1, 1], 65))
    assert beamform.read_reference("code.npy", rjio.open_recording("x.npz")).tolist() == [*code]


def test_a_calibration_of_all_the_channels_serves_some(run):
    gains = np.exp([0, 1j, 2j, -2j])
    rjio.Calibration((0,) * 4, tuple(gains)).save("cal.json")
    np.savez("x.npz", x=X * gains, fs=RATE)
    line = "doa x.npz --band=-70k:-50k --json --array ula:4 --use-channels 0,1,3 --calibration"
    assert json.loads(run(f"{line} cal.json")[1])["azimuths"] == pytest.approx([40], abs=0.5)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("extract x.npz -o x.npz", "no folder"),
        ("extract x.npz -o out --use-channels 1", "at least 2"),
        ("extract bare.npy -o out --audio am", "--sample-rate"),
        ("extract bare.npy -o out", "1024 are needed"),
        ("info x.npz --use-channels 1,4", "from 0 to 3"),
        ("info x.npz --use-channels 1,1", "each once"),
        ("info x.npz --use-channels one", "such as 0,2,1"),
        ("info - --format cf32 --channels 2", "inputs to scan"),
        ("beamform x.npz --array ula:4 --look 1 --audio am -o y.npy", ".wav"),
        ("beamform x.npz --array ula:4 --look 1 --audio am --decimate 2 -o y.wav", "--decimate"),
        (
            "beamform x.npz --array ula:4 --look 1 --look 2 --look 3 -o y.npy"
            " --band 0:1k --band 1k:2k",
            "2 of --band",
        ),
        ("beamform x.npz --reference x.npz -o y.npy", "4 channels"),
    ],
)
def test_refusals_name_the_cause_and_leave_nothing(run, line, cause):
    np.save("bare.npy", X[:500])
    status, _, errors = run(line)
    assert (status, cause in errors) == (2, True), errors
    assert sorted(path.name for path in Path().iterdir()) == ["bare.npy", "x.npz"]
