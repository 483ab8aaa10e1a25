import json

import numpy as np
import pytest
from field_scenes import gaussian
from gnuradio.rjio.cli import main
from saved_files import pairs, save_sigmf
from scipy.io import wavfile
from support import Mixture

X = Mixture(((10, -20),), 4, snr=40, length=20_000).x


@pytest.fixture
def info(capsys):
    def run(*arguments):
        assert main(["info", *map(str, arguments)]) == 0
        return capsys.readouterr().out

    return run


def test_a_sound_recording(tmp_path, info):
    save_sigmf(tmp_path / "a", X + 0.01, "ci16_le", "<i2")
    text = info(tmp_path / "a")
    for expected in (
        "20000 samples, 0.01 s",
        "2 MS/s",
        "1 GHz",
        "in step    yes",
        "no fault found",
    ):
        assert expected in text
    report = json.loads(info(tmp_path / "a", "--json"))
    assert report["level_db"] == pytest.approx([-20] * 4, abs=0.2)
    assert report["dc_db"] == pytest.approx([-40] * 4, abs=1.5)
    assert report["coherence"] == pytest.approx([0.99] * 4, abs=0.005)


def spoilt(channel, change):
    x = X.copy()
    x[:, channel] = change(x[:, channel])
    return x


@pytest.mark.parametrize("channel", [0, 2])
@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda x: 0, ": silent"),
        (lambda x: x / 10, ": over 15 dB weaker"),
        (lambda x: x + 0.2, ": more DC"),
        (lambda x: np.clip(x.real, -0.2, 0.2) + 1j * x.imag, ": clipped"),
        (lambda x: np.where(np.arange(len(x)) == 5, np.nan, x), ": NaN"),
        (lambda x: 0.1 * gaussian(np.random.default_rng(5), len(x)), ": nothing shared"),
        (lambda x: np.roll(x, 7), " is +7 samples out of step"),
    ],
)
def test_each_fault_is_named_with_its_channel_alone(tmp_path, info, channel, change, fault):
    np.save(tmp_path / "x.npy", spoilt(channel, change))
    [found] = json.loads(info(tmp_path / "x.npy", "--json"))["faults"]
    assert found.startswith(f"channel {channel}{fault}")


def test_an_oscillator_of_its_own(tmp_path, info):
    np.save(tmp_path / "x.npy", spoilt(3, lambda x: x * np.exp(2e-4j * np.arange(len(x)))))
    assert "channel 3: phase changes" in info(tmp_path / "x.npy")


def test_noise_is_not_coherent_and_a_tone_cannot_show_a_lag(tmp_path, info):
    noise = 0.1 * gaussian(np.random.default_rng(0), 20_000, 4)
    for x, coherent in (
        (noise, False),
        (noise + np.exp(0.1j * np.arange(20_000))[:, None] / 2, True),
    ):
        pairs(x, "i1").tofile(tmp_path / "x.cs8")
        report = json.loads(info(tmp_path / "x.cs8", "--channels", 4, "--json"))
        assert (report["coherent"], report["in_step"], max(report["clipped"])) == (
            coherent,
            None,
            0,
        )


def test_real_samples_are_described_as_the_file_has_them(tmp_path, info):
    sound = np.clip(np.sin(np.arange(9001))[:, None] * [0.1, 0.5, 2] + [0.01, 0, 0], -1, 1)
    wavfile.write(tmp_path / "x.wav", 8000, sound)
    report = json.loads(info(tmp_path / "x.wav", "--json"))
    assert (report["real"], report["length"], report["sample_rate"]) == (True, 9001, 8000)
    assert (report["level_db"][0], report["dc_db"][0]) == pytest.approx((-20, -40), abs=0.1)
    assert report["clipped"] == pytest.approx([0, 0, 2 / 3], abs=0.01)
