# SPDX-License-Identifier: GPL-3.0-or-later
"""Indoor scenes, preambles, and the scenes that are drawn at random."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio import rjio
from gnuradio.rjio.experiments.field import random_judge, random_losses, random_scene
from gnuradio.rjio.scenes import Emitter, Scene
from scipy.signal import correlate, istft, stft
from support import command

CHIRP = np.exp(1j * np.pi * np.arange(300) ** 2 / 1500)


def test_indoors_each_path_has_a_vector_that_is_no_plane_wave():
    line = rjio.ula(16)
    scene = Scene(line, 0, [Emitter(0, echoes=[(0, 2, 0)])], snr_db=60, indoors=True)
    simulator = scene.simulator(3)
    samples, waveforms = simulator.generate_all(4000)
    sent = np.column_stack([waveforms, np.roll(waveforms[:, 1], 2)])
    paths = np.linalg.lstsq(sent[2:], samples[2:], rcond=None)[0]
    assert np.allclose(paths[0], simulator.truth(0).wanted, atol=1e-3)
    assert np.allclose(np.mean(abs(paths) ** 2, axis=1), 1, atol=1e-3)
    assert np.max(abs(np.triu(paths @ paths.conj().T / 16, 1))) < 0.7
    assert np.max(abs(paths.conj() @ line.steering(np.arange(-90, 90)).T / 16)) < 0.7


def test_each_packet_begins_with_the_preamble():
    scene = Scene(rjio.ula(2), centre=0.1, width=0.3, pulses=(700, 1100), preamble=3 * CHIRP)
    sent = scene.draw(11_000).reference
    starts = np.flatnonzero(np.diff(sent != 0, prepend=False) & (sent != 0))
    found = np.flatnonzero(abs(correlate(sent, CHIRP, "valid")) / 300 > 0.999)
    assert len(starts) == 10
    assert found.tolist() == starts.tolist()
    assert np.allclose(abs(sent[starts[:, None] + np.arange(300)]), 1, atol=1e-4)
    payloads = sent[starts[:2, None] + np.arange(300, 700)]
    assert abs(np.vdot(*payloads)) / 400 < 0.3


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"preamble": CHIRP}, "needs pulses"),
        ({"preamble": 0 * CHIRP, "pulses": (400, 500)}, "not all zero"),
        ({"indoors": True, "motion": 1e-3}, "give fading"),
    ],
)
def test_a_senseless_scene_is_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        Scene(rjio.ula(2), **options)


def test_ofdm_repeats_a_fifth_of_itself_after_a_symbol():
    sent = Scene(rjio.ula(2), waveform="ofdm", width=53 / 128).draw(64_000).reference
    lagged = (sent[128:] * sent[:-128].conj())[: 160 * 399].reshape(-1, 160).mean(axis=0)
    assert np.sum(abs(lagged) > 0.7) == pytest.approx(32, abs=3)


def test_difficulties_come_together_and_interferers_stay_off_the_look():
    scenes = [random_scene(seed) for seed in range(60)]
    assert scenes[7].interferers == random_scene(7).interferers
    counts = [
        bool(scene.ripple)
        + sum(
            any(getattr(source, name) for source in (scene, *scene.interferers))
            for name in ("pulses", "motion", "fading", "echoes", "hops")
        )
        for scene in scenes
    ]
    assert np.mean(np.array(counts) >= 3) > 0.25
    for scene in scenes:
        for other in scene.interferers:
            look, wave = scene.array.steering([scene.look, other.azimuth])
            assert abs(np.vdot(look, wave) / len(look)) ** 2 < 0.3


def test_a_random_indoor_link_sends_its_preamble():
    scene = random_scene(4, interferers=0, indoors=True, preamble=True)
    matches = abs(correlate(scene.draw(40_000).reference, scene.preamble, "valid"))
    assert matches.max() == pytest.approx(
        np.linalg.norm(scene.preamble) * len(scene.preamble) ** 0.5
    )


@pytest.mark.parametrize("seed", range(4))
def test_weights_that_know_the_truth_reach_the_optimum(seed):
    """They are fixed in time, so the scene is made to stand still."""
    still = {"motion": 0, "fading": 0, "pulses": None, "hops": None}
    drawn = random_scene(seed)
    others = [replace(other, **still) for other in drawn.interferers]
    scene = replace(drawn, interferers=others, gain_step_db=0, phase_drift=0, **still)
    judge, simulator = random_judge(scene, seed), scene.simulator(seed)
    cut = {"nperseg": 512, "noverlap": 384}
    hertz, _, heard = stft(judge.samples.T, scene.sample_rate, return_onesided=False, **cut)
    sent = stft(simulator.generate_all(len(judge.samples))[1].T, return_onesided=False, **cut)[2]
    powers = np.mean(abs(sent) ** 2, axis=-1) * 512 / 1.5
    output = np.empty_like(heard[0])
    for k, frequency in enumerate(hertz):
        wanted, *rest = simulator.responses(0, frequency)
        unwanted = 10 ** (-scene.snr_db / 10) * np.eye(len(wanted))
        for power, each in zip(powers[1:, k], rest, strict=True):
            unwanted = unwanted + power * np.outer(each, each.conj())
        weights = np.linalg.solve(unwanted, wanted)
        output[k] = weights.conj() @ heard[:, k] / np.vdot(weights, wanted)
    reached = judge.sinr_db(istft(output, input_onesided=False, **cut)[1])
    assert reached == pytest.approx(judge.optimum_db, abs=1)


def test_the_command_scores_a_function_of_ones_own_and_fills_in_its_own_table(tmp_path):
    (tmp_path / "mine.py").write_text("def plain(covariance, steering):\n    return steering\n")
    page = tmp_path / "page.md"
    named = "<!-- gr-rjio losses -->kept<!-- end -->\n"
    page.write_text(named + "<!-- gr-rjio losses --random -->old<!-- end -->")
    own = "mine.py:plain,latency=0"
    arguments = "--random", 3, "--seed", 5, "--beamformer", own, "--update", page
    table = command("losses", *arguments, cwd=tmp_path).stdout
    assert page.read_text() == f"{named}<!-- gr-rjio losses --random -->\n\n{table}\n<!-- end -->"
    plain, mine = (line.split(" | ")[1:] for line in table.splitlines()[2:])
    assert mine == plain
    (lost,) = random_losses([5, 6, 7], {"": ("delay-sum", {})}).values()
    assert mine[3] == f"{lost.max():.1f} ({5 + lost.argmax()})"
