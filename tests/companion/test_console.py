"""The console, through `gr-rjio view`. tests/drive_console.py holds what the user does and sees."""

import os
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from flowgraphs import XVFB, tone_db
from gnuradio import rjio
from gnuradio.rjio.gui.survey import Row
from support import LINE, ROOT, Mixture, command


def played(folder, scenario, x, *arguments, array=("--array", "ula:4:0.5")):
    np.save(folder / "x.npy", x)
    call = [ROOT / "tests/drive_console.py", scenario, "x.npy", *array, *arguments]
    result = subprocess.run(
        [*XVFB, sys.executable, *call], cwd=folder, stdout=subprocess.PIPE, text=True, timeout=300
    )
    print(result.stdout)  # with the standard error, which xvfb-run may join to it
    assert result.returncode == 0
    assert "played to the end" in result.stdout
    assert "could not be drawn" not in result.stdout
    assert "ignored on port" not in result.stdout
    return result.stdout


def test_clicks_keys_and_commands_move_every_control(tmp_path):
    scene = Mixture(((20, 0), (-35, 20), (55, 5)), 4, snr=9, length=1 << 18)
    frequencies = np.fft.fftfreq(len(scene.x), 1e-3)[:, None]
    inside = abs(frequencies - [200, 200, -300]) < [40, 60, 50]
    spectra = np.fft.fft(scene.waveforms, axis=0) * inside / np.sqrt(inside.mean(axis=0))
    scene.waveforms = np.fft.ifft(spectra, axis=0)
    start = ("--sample-rate", "1M", "--look", "-70", "--sector", "10")
    said = played(tmp_path, "busy_band", scene.mixed(1), *start)

    options = said.split("gr-rjio beamform")[1].splitlines()[0].split()
    chosen = dict(zip(options[::2], options[1::2], strict=True))
    assert float(chosen["--look"]) == pytest.approx(55, abs=1)
    assert [*map(float, chosen["--band"].split(":"))] == pytest.approx([-350e3, -250e3], abs=12e3)


@pytest.mark.parametrize("device", [True, False])
def test_a_station_is_heard_and_recorded_and_a_missing_device_is_named(
    tmp_path, monkeypatch, device
):
    # ALSA's own file plugin stands for the sound card.
    card = f'pcm.default {{ type file; slave.pcm {{ type null }}; file "{tmp_path}/card.raw" }}'
    (tmp_path / "alsa.conf").write_text(card * device)
    monkeypatch.setenv("ALSA_CONFIG_PATH", str(tmp_path / "alsa.conf"))
    monkeypatch.setenv("GR_CONF_AUDIO_AUDIO_MODULE", "alsa")
    scene = Mixture(((20, 0), (-35, 20)), 4, snr=20, length=250_000)
    seconds = np.arange(250_000) / 500e3
    scene.waveforms[:, 0] = np.exp(
        2j * np.pi * 103.3e3 * seconds + 3j * np.sin(2e3 * np.pi * seconds)
    )
    said = played(tmp_path, "narrow_station", scene.mixed(1), "--sample-rate", "500k")

    assert ("there is no sound device" in said.split("Saved rjio-")[0].splitlines()[-1]) != device
    [sound], [data] = tmp_path.glob("rjio-*.wav"), tmp_path.glob("rjio-*.sigmf-data")
    assert tone_db(soundfile.read(sound)[0][-24_000:], 1 / 48) > 25
    recording = rjio.open_recording(data)
    clean = recording.read()[1000:-1000, 0]
    assert 16e3 < recording.sample_rate < 32e3
    assert tone_db(np.angle(clean[1:] * clean[:-1].conj()), 1e3 / recording.sample_rate) > 20
    if device:
        heard = np.fromfile(tmp_path / "card.raw", np.int32)[-24_000:] / 2**31
        # In parts, since on a busy machine the device may have been given too much at once.
        assert np.median([tone_db(part, 1 / 48) for part in np.split(heard, 10)]) > 25


def test_with_no_array_a_click_takes_a_band_and_no_direction_is_shown(tmp_path):
    scene = Mixture(((20, 0), (-35, 20)), 4, snr=14, length=1 << 17, gains=[1, -1j, 1j, -1])
    inside = abs(np.fft.fftfreq(len(scene.x), 1e-3)[:, None] - [200, -300]) < 40
    spectra = np.fft.fft(scene.waveforms, axis=0) * inside / np.sqrt(inside.mean(axis=0))
    scene.waveforms = np.fft.ifft(spectra, axis=0)
    said = played(tmp_path, "no_array", scene.mixed(1), "--sample-rate", "1M", array=())
    assert "beamform --band 1" in said


@pytest.mark.parametrize("sent", [True, False])
def test_a_preamble_picks_the_weaker_signal_or_is_reported_missing(tmp_path, sent):
    scene = Mixture(((20, 0), (-35, 20)), 4, length=1 << 15)
    np.save(tmp_path / "known.npy", scene.waveforms[1000:1256, 0][:: 1 if sent else -1])
    played(tmp_path, "preamble" if sent else "no_preamble", scene.x, "--reference", "known.npy")


def test_faulty_input_is_named_and_still_drawn(tmp_path):
    x = Mixture(elements=4, length=150_000).x
    x[20_000:21_000], x[50_000:90_000], x[:, 3] = np.nan, 0, 0
    played(tmp_path, "faulty", x)


def test_a_burst_that_has_left_the_list_can_be_taken_from_the_waterfall():
    levels, azimuths = np.zeros(100), np.full(100, 40.0)
    levels[60:80], azimuths[70:] = 20, -10
    burst = Row(levels, azimuths).signal_at(130, 1000)
    assert (burst.low, burst.high, burst.azimuth) == pytest.approx((95, 195, 40))
    assert Row(levels, azimuths).signal_at(-200, 1000) is None


def test_view_refuses_sound_without_a_sample_rate(tmp_path):
    np.save(tmp_path / "x.npy", Mixture(elements=4).x)
    options = ("--array", "ula:4:0.5", "--audio", "am")
    unseen = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    result = command("view", tmp_path / "x.npy", *options, env=unseen, timeout=60)
    assert result.returncode == 2
    assert "sound needs the sample rate" in result.stderr


def test_with_no_array_each_occupied_band_is_listed_once():
    power = np.ones(100)
    power[10:20], power[21], power[70:74] = 1e4, 10, 10
    bands = [signal.band for signal in Row.of_power(power).signals(100)]
    assert np.ravel(bands) == pytest.approx([-40.5, -30.5, 19.5, 23.5])


def test_view_without_a_display_says_so(tmp_path):
    np.save(tmp_path / "x.npy", Mixture(elements=4).x)
    blind = {k: v for k, v in os.environ.items() if "DISPLAY" not in k and k != "QT_QPA_PLATFORM"}
    result = command("view", tmp_path / "x.npy", "--array", "ula:4:0.5", env=blind)
    assert result.returncode == 2
    assert "needs a display" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"sample_rate": 0}, "sample_rate"),
        ({"look": [0, 20]}, "one look"),
        ({"band": (4e5, 6e5)}, "band"),
        ({"audio": "cw"}, "audio must be one of"),
        ({"audio": "am", "sample_rate": 1}, "needs the sample rate"),
        ({"volume": 2}, "volume"),
        ({}, "QApplication"),
    ],
)
def test_what_the_console_cannot_do_is_refused_with_the_cause(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        rjio.console(LINE, **{"sample_rate": 1e6, **arguments})
