"""What `gr-rjio beamform` does about bands, delay and sound."""

import json

import numpy as np
import pytest
from gnuradio import rjio
from gnuradio.rjio._channel import Channel
from gnuradio.rjio.cli import beamform, main
from scipy.io import wavfile
from support import Mixture, measured_sinr

SCENE = Mixture(elements=4, length=50_001)
BEAMFORM = "beamform x.npz --array ula:4:0.5 --look 10"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    np.savez("x.npz", x=SCENE.x, fs=1e6, fc=100e6)
    return lambda line: (main(line.split()), *capsys.readouterr())


def tone(frequency, length):
    return np.exp(2j * np.pi * frequency * np.arange(length))


@pytest.mark.parametrize("length", [20, 1000, 5000, 140_000])
def test_the_delay_is_taken_out_and_no_sample_is_lost_at_either_end(run, length):
    sent = Mixture(((10, 0),), 4, snr=60, length=length)
    np.savez("x.npz", x=sent.x)
    status, _, errors = run(f"{BEAMFORM} -o y.npy")
    assert (status, errors) == (0, "")
    assert np.load("y.npy") == pytest.approx(sent.waveforms[:, 0], abs=0.1)


def test_the_command_takes_a_latency_unless_told_not_to(run):
    twin = rjio.create("auto", rjio.ula(4), 10, latency=4096)
    padded = twin.process(np.pad(SCENE.x, ((0, twin.delay), (0, 0))))
    run(f"{BEAMFORM} -o y.npy")
    assert np.array_equal(np.load("y.npy"), padded[twin.delay :])
    run(f"{BEAMFORM} -o y.npy --latency 0")
    assert np.array_equal(np.load("y.npy"), rjio.create("auto", rjio.ula(4), 10).process(SCENE.x))


def test_a_channel_is_cut_out_with_its_rate_frequency_and_bearing(run):
    spectrum = np.fft.fft(SCENE.waveforms[:, 0])
    wanted = np.fft.ifft(spectrum * (abs(np.fft.fftfreq(len(spectrum)) + 0.2) < 0.05))
    assert run(f"{BEAMFORM} -o y.sigmf-data --band -250k:-150k --decimate 8")[0] == 0
    output = np.fromfile("y.sigmf-data", np.complex64)
    assert len(output) == 6251
    assert measured_sinr(output[1000:], (wanted * tone(0.2, len(wanted)))[8000::8]) > 10
    with open("y.sigmf-meta") as file:
        meta = json.load(file)
    assert meta["global"]["core:sample_rate"] == 125e3
    assert meta["captures"][0]["core:frequency"] == 99.8e6
    assert meta["annotations"][0]["spatial:signal_bearing"]["azimuth"] == 10


@pytest.mark.parametrize("decimation", [None, 1, 7])
@pytest.mark.parametrize("piece", [333, 50_000])
def test_a_channel_is_flat_to_its_edges_keeps_time_and_rejects_its_neighbours(decimation, piece):
    inside = tone(0.1, 20_000) + tone(0.2, 20_000)
    x = np.column_stack([inside, tone(0.094, 20_000) + tone(-0.15, 20_000)]).astype(np.complex64)
    pieces = np.split(x, range(piece, len(x), piece))
    output = np.concatenate(list(Channel(0.1, 0.2, decimation).cut(pieces)))
    expected = (inside * tone(-0.15 if decimation else 0, 20_000))[:: decimation or 1]
    assert len(output) == len(expected)
    assert output[600:-600, 0] == pytest.approx(expected[600:-600], abs=1e-3)
    assert abs(output[600:-600, 1]).max() < 2e-4


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--band 400k:600k", "outside the recording"),
        ("--band 0:200k --decimate 6", "at most 5"),
        ("--decimate 0", "--decimate must be"),
        ("--latency -1", "latency"),
        ("--latency 1e12", "latency"),
        ("--option band=(0,1)", "--band"),
    ],
)
def test_a_wrong_band_or_latency_is_refused_with_the_cause(run, options, cause):
    status, _, errors = run(f"{BEAMFORM} -o y.npy {options}")
    assert status == 2
    assert cause in errors


def test_power_inversion_does_without_an_array_and_a_look(run):
    scene = Mixture(((0, 0), (60, 45)), elements=2, snr=-10, length=20_000)
    np.save("two.npy", scene.x)
    assert run("beamform two.npy -o y.npy --algorithm power-inversion")[0] == 0
    assert measured_sinr(np.load("y.npy")[999:], scene.waveforms[999:, 0]) > scene.optimum() - 1
    assert "--look is required" in run("beamform two.npy -o y.npy --array ula:2 --algorithm smi")[2]
    assert "--array is required" in run("beamform two.npy -o y.npy --look 0")[2]


def test_faults_are_told_in_words(run):
    np.savez("x.npz", x=SCENE.x * [1, 1, 0, 1])
    assert "gr-rjio: warning: channel 2: no signal" in run(f"{BEAMFORM} -o y.npy")[2]


def test_an_sinr_that_cannot_be_told_is_unknown():
    status = {"sinr_db": np.nan, "wanted_present": False, "interferers": []}
    assert "estimated SINR unknown;" in beamform.summary(status, 0, 1)


@pytest.mark.filterwarnings("ignore:Chunk")
@pytest.mark.parametrize("algorithm", ["auto", "loaded-smi"])
def test_sound_goes_in_and_comes_out_as_sound(run, algorithm):
    rng, rate, length = np.random.default_rng(0), 16_000, 120_001
    hertz = np.fft.rfftfreq(length, 1 / rate)
    voices = np.fft.rfft(rng.normal(size=(2, length))) * (abs(hertz - 2000) < 1400)
    lead = np.outer(np.sin(np.radians([20, -40])), 0.04 * np.arange(4)) / 343
    heard = np.einsum("sf,smf->fm", voices, np.exp(2j * np.pi * lead[..., None] * hertz))
    sound = np.fft.irfft(heard, length, axis=0) + 0.01 * rng.normal(size=(length, 4))
    wavfile.write("x.wav", rate, (0.1 * sound).astype(np.float32))
    line = "beamform x.wav -o y.wav --array ula:4:0.04 --speed 343 --look 20 --band 500:3500"
    assert run(f"{line} --algorithm {algorithm}")[0] == 0
    written_rate, output = wavfile.read("y.wav")
    assert (written_rate, output.shape) == (rate, (length,))
    assert measured_sinr(output[60_000:], np.fft.irfft(voices[0], length)[60_000:]) > 23
