"""Scenes in which `auto` can lock on the wrong source, or lose the right one."""

import numpy as np
import pytest
from field_scenes import gaussian
from gnuradio import rjio
from gnuradio.rjio.experiments.field import Judge, aligned_output
from gnuradio.rjio.experiments.field.catalogue import RATE, scene
from gnuradio.rjio.scenes import Emitter
from support import Mixture
from wide_scenes import WideScene

seeds = pytest.mark.parametrize("seed", range(3))


def loss(made, seed, tile=2048, length=1 << 18):
    judge = Judge(made, length, tile, seed=seed)
    output = aligned_output(made, judge.samples, "auto", latency=4096)
    return judge.optimum_db - judge.sinr_db(output)


@seeds
@pytest.mark.parametrize("azimuth", [-22, 48])
def test_a_tone_in_the_main_lobe_is_not_taken_for_the_signal(seed, azimuth):
    tone = Emitter(azimuth, 18, waveform="tone", centre=0.03 * RATE)
    assert loss(scene(rjio.ula(2), [tone], waveform="ofdm", width=RATE / 4, snr_db=12), seed) < 2


@seeds
def test_a_sweep_through_uneven_receivers_gets_narrow_tiles(seed):
    jammers = [Emitter(-30, 40), Emitter(60, 30, waveform="sweep", width=0.8 * RATE)]
    flaws = {"ripple": 0.08, "skew": 0.2}
    made = scene(rjio.ula(5), jammers, waveform="gaussian", width=0.7 * RATE, snr_db=10, **flaws)
    assert loss(made, seed, tile=16_384) < 2


@seeds
def test_a_moving_jammer_is_nulled_through_uneven_receivers(seed):
    jammer = Emitter(-50, 35, motion=150)
    assert loss(scene(rjio.ula(5), [jammer], ripple=0.05, skew=0.1), seed) < 4


@seeds
def test_a_second_talker_does_not_pull_the_beam_during_pauses(seed):
    rng, length = np.random.default_rng(seed), 1 << 17
    frequency = np.fft.fftfreq(length)
    timbre = ((frequency > -0.4) & (frequency < 0)) / np.hypot(1, (frequency + 0.5) / 0.09)
    spectra = []
    for _ in range(2):
        syllables = np.fft.ifft(gaussian(rng, length) * (abs(frequency) < 6e-4)).real.clip(0)
        voice = np.fft.ifft(gaussian(rng, length) * timbre) * syllables
        spectra.append(np.fft.fft(voice / voice.std()))
    room = WideScene([(20, 40, 0, 1), (-40, 40, 0, 1)], stretch=2, length=256)
    x = sum(own[:, None] * room.vectors(k, frequency) for k, own in enumerate(spectra))
    x = np.fft.ifft(x, axis=0) + gaussian(rng, length, 4)
    beamformer = room.create(look=20, band=False, latency=4096)
    heard = beamformer.process(x.astype(np.complex64))[beamformer.delay :][length // 2 :]
    said = 100 * np.fft.ifft(spectra[0])[length // 2 :][: len(heard)]
    heard, said = (np.fft.fft(v.reshape(-1, 256) * np.hanning(256))[:, 150:] for v in (heard, said))
    fitted = said * np.sum(heard * said.conj(), 0) / np.sum(abs(said) ** 2, 0)
    assert np.sum(abs(heard - fitted) ** 2) < np.sum(abs(fitted) ** 2) / 10**1.5


@seeds
def test_weights_that_rest_on_subbands_give_way_to_a_new_jammer(seed):
    sources = [(10, 15, 0, 0.5), (-35, 45, 0, 1), (50, 35, 0, 1)]
    before, after = (WideScene(sources[:k], 5, ripple=0.05, seed=seed) for k in (2, 3))
    beamformer = before.create(latency=4096)
    for _ in range(4):
        assert before.loss_of(beamformer) < 1
    assert beamformer.status["subbands"] > 1
    assert after.loss(after.weights(beamformer)) > 5
    beamformer.process(after.x[:16_384])
    assert after.loss(after.weights(beamformer)) < 3


@seeds
def test_a_large_array_recovers_from_a_step_in_one_channels_gain(seed):
    made = Mixture(((10, 0), (-35, 15)), 16, 15, 1 << 18, seed=seed)
    x = made.x.copy()
    x[100_000:, 1] *= 3.2
    beamformer = rjio.create("auto", rjio.ula(16), 10, latency=4096)
    beamformer.process(x)
    assert beamformer.status["sinr_db"] > 24  # the optimum is 27 dB
