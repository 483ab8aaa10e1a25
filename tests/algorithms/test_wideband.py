"""Weights that vary with frequency."""

import subprocess
import sys

import numpy as np
import pytest
from gnuradio import rjio
from scipy.io import loadmat
from support import measured_sinr
from wide_scenes import WideScene

JAMMERS = [(-35, 45, 0, 1), (50, 45, 0, 1)]
STATIONS = [
    (a, 35, f, 0.04)
    for a, f in zip((-60, 40, -25, 65, -40, 50), np.linspace(-0.2, 0.2, 6), strict=True)
]
SCENES = {
    "ripple": WideScene([(10, 15, 0, 0.5), *JAMMERS], ripple=0.03),
    "more stations than antennas": WideScene([(5, 15, 0, 0.5), *STATIONS]),
    "under the noise": WideScene([(10, -15, 0, 0.8), *JAMMERS], ripple=0.03),
    "an octave": WideScene([(20, 15, 0, 0.8), (-35, 40, 0, 1), (55, 35, 0, 1)], 8, stretch=0.8),
}
FLAT = WideScene([(10, 15, 0, 0.5), *JAMMERS], elements=6)


@pytest.mark.parametrize("name", SCENES)
def test_auto_nulls_across_frequency_with_a_delay_and_asks_for_one_without(name):
    scene = SCENES[name]
    delayed, prompt = scene.create(latency=4096), scene.create()
    assert scene.loss_of(delayed) < 1
    assert delayed.status["subbands"] > 1
    assert "latency" not in delayed.status["warning"]
    assert scene.loss_of(prompt) > 3
    assert "latency=4096" in prompt.status["warning"]


@pytest.mark.parametrize("algorithm", ["rjio-rls", "rjio-sg", "loaded-smi"])
def test_the_other_algorithms_run_in_each_subband(algorithm):
    scene = SCENES["ripple"]
    beamformer = scene.create(algorithm, latency=4096)
    assert scene.loss_of(beamformer) < 2
    assert beamformer.status["subbands"] == 64


@pytest.mark.parametrize("algorithm", ["auto", "loaded-smi"])
@pytest.mark.parametrize("subbands", [1, 24, 128])
def test_the_number_of_subbands_can_be_fixed(algorithm, subbands):
    scene = SCENES["ripple"]
    beamformer = scene.create(algorithm, subbands=subbands, latency=2048)
    assert (scene.loss_of(beamformer) < 2) == (subbands > 1)
    assert beamformer.status["subbands"] == subbands


@pytest.mark.parametrize("look", [44.2, 44.7, 45.3, 46])
def test_a_long_array_is_not_thrown_by_a_small_error_in_azimuth(look):
    sources = [(45, 10, 0, 0.5), (-35, 40, 0, 1), (20, 40, 0, 1)]
    scene = WideScene(sources, 32, stretch=0.3)
    beamformer = scene.create(latency=4096)
    beamformer.look = look
    assert scene.loss_of(beamformer) < 1.5


def test_a_tone_beside_a_signal_under_the_noise_does_not_flatter_the_sinr():
    tones = [(a, 10, f, 0.001) for a, f in ((-65, -0.2), (24, -0.15), (-42, -0.09))]
    scene = WideScene([(10, -15, 0, 0.8), *JAMMERS, *tones], ripple=0.05)
    beamformer = scene.create(latency=4096)
    assert scene.loss_of(beamformer) < 1.5
    assert not beamformer.status["sinr_db"] > -3


def test_a_flat_scene_keeps_flat_weights_and_gets_no_advice():
    delayed, prompt = FLAT.create(latency=4096), FLAT.create()
    assert FLAT.loss_of(delayed) < 0.2
    assert FLAT.loss_of(prompt) < 0.2
    assert (delayed.status["subbands"], prompt.status["warning"]) == (1, "")


@pytest.mark.parametrize("name", ["more stations than antennas", "an octave"])
def test_the_signal_comes_out_with_flat_gain_and_linear_phase(name):
    scene = SCENES[name]
    beamformer = scene.create(latency=4096)
    beamformer.process(scene.x)
    gains = scene.gains(scene.weights(beamformer))
    line = np.polyval(np.polyfit(scene.probes, np.unwrap(np.angle(gains)), 1), scene.probes)
    distortion = gains / (abs(gains).mean() * np.exp(1j * line)) - 1
    assert abs(gains).mean() == pytest.approx(1, abs=0.1)
    assert 10 * np.log10(np.mean(abs(distortion) ** 2)) < -30


def test_the_stated_sinr_is_that_of_the_subband_weights():
    scene = WideScene([(20, 15, 0, 1), (-35, 40, 0, 1), (55, 35, 0, 1)], 8, stretch=0.5)
    beamformer = scene.create(latency=4096, band=False)
    loss = scene.loss_of(beamformer)
    assert beamformer.status["subbands"] > 1
    assert beamformer.status["sinr_db"] == pytest.approx(15 + 10 * np.log10(8) - loss, abs=2)


def test_talkers_nearly_in_line_at_low_frequencies_are_told_apart():
    scene = WideScene([(20, 30, -0.25, 0.35), (-40, 30, -0.25, 0.35)], stretch=2)
    assert scene.loss_of(scene.create(latency=4096, look=20)) < 4
    assert scene.loss_of(scene.create("delay-sum", latency=4096, look=20)) > 15


def test_subbands_are_taken_up_when_the_scene_comes_to_need_them():
    scene = SCENES["ripple"]
    beamformer = scene.create(latency=4096)
    beamformer.process(WideScene(scene.sources[:1], ripple=0.03).x)
    assert beamformer.status["subbands"] == 1
    for _ in range(3):
        loss = scene.loss_of(beamformer)
    assert loss < 1


def test_steering_keeps_the_nulls_in_every_subband():
    scene = SCENES["ripple"]
    beamformer = scene.create(latency=4096)
    beamformer.process(scene.x)
    beamformer.look = 9
    assert scene.loss(scene.weights(beamformer)) < 1


def test_every_steady_floor_of_the_field_scoreboard_holds(shared):
    call = [sys.executable, "-B", shared / "scoreboard/field", "--kind", "steady"]
    result = subprocess.run(call, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout
    assert "0 of 12 missed" in result.stdout


@pytest.mark.parametrize(("wanted", "other"), [(72, 106), (118, 70), (104, 105), (137, 68)])
def test_a_delay_costs_nothing_on_narrowband_recordings_that_fit_badly(shared, wanted, other):
    first, second = (loadmat(shared / f"recordings/aalto/signal{n}.mat") for n in (wanted, other))
    x = first["X"] / first["X"].std() + np.roll(second["X"], 20_000, axis=0) / second["X"].std()
    waveform = first["X"] @ np.linalg.eigh(first["X"].T @ first["X"].conj())[1][:, -1].conj()
    look, scores = np.degrees(first["theta_rad"].item()), []
    for delay in (0, 4096):
        output = rjio.create("auto", rjio.ula(9), look, latency=delay).process(x)
        scores.append(measured_sinr(output[delay:][30_000:60_000], waveform[30_000:60_000]))
    assert scores[1] > scores[0] - 1
