"""`auto` in scenes that change, against an optimum that knows each moment's truth."""

import numpy as np
import pytest
from gnuradio import rjio
from gnuradio.rjio.experiments.field import CASES, Judge, aligned_output
from gnuradio.rjio.experiments.field.catalogue import RATE
from gnuradio.rjio.experiments.field.catalogue import scene as case
from gnuradio.rjio.scenes import Emitter
from support import db

TILE = 256
LENGTH = 1 << 17
TIME = np.arange(LENGTH)
LATENCY = 1024


def normal(rng, *shape):
    return rng.standard_normal((*shape, 2), np.float32).view(np.complex64)[..., 0] * 0.5**0.5


def pulses(on, period, start=0):
    return (TIME - start) % period < on


def path(*azimuths):
    """Through these azimuths, at equal intervals."""
    return np.interp(TIME, np.linspace(0, LENGTH, len(azimuths)), azimuths)


class Scene:
    """Each source is (azimuth, dB, amplitude), where the first and last may vary with time.

    The first source is wanted. It is QPSK unless `gaussian`; the others are noise.
    """

    def __init__(self, elements, *sources, snr=15, gains=1, gaussian=False, seed=0):
        rng = np.random.default_rng(seed)
        self.array, self.noise = rjio.ula(elements), 10 ** (-snr / 10)
        gains = gains * (1 + 0.1 * normal(rng, elements))
        self.waveforms = normal(rng, len(sources), LENGTH)
        if not gaussian:
            self.waveforms[0] = 1j ** rng.integers(4, size=LENGTH)
        self.x = normal(rng, LENGTH, elements) * self.noise**0.5
        self.vectors = []
        for (azimuth, level, amplitude), waveform in zip(sources, self.waveforms, strict=True):
            phases = np.outer(np.pi * np.sin(np.radians(azimuth)), np.arange(elements))
            scale = np.broadcast_to(amplitude * 10 ** (level / 20), LENGTH)[:, None]
            self.vectors.append((np.exp(1j * phases) * gains * scale).astype(np.complex64))
            self.x += self.vectors[-1] * waveform[:, None]

    def run(self, look=10, latency=LATENCY, **options):
        self.beamformer = rjio.create("auto", self.array, look, latency=latency, **options)
        return self.beamformer.process(self.x)[self.beamformer.delay :]

    def tiles(self, start, source=0):
        starts = np.arange(start, LENGTH - 4096 - TILE, TILE)
        tiles = starts[:, None] + np.arange(TILE)
        return tiles[(self.vectors[source][tiles, 0] != 0).all(axis=1)]

    def gains(self, output, tiles, source=0):
        wanted = self.waveforms[source][tiles]
        return np.sum(output[tiles] * wanted.conj(), 1) / np.sum(abs(wanted) ** 2, 1)

    def loss(self, output, start=LENGTH // 4, source=0, tiles=None):
        """In dB, between steady channels of the same capacity."""
        tiles = self.tiles(start, source) if tiles is None else tiles
        fitted = self.gains(output, tiles, source)[:, None] * self.waveforms[source][tiles]
        sinrs = np.sum(abs(fitted) ** 2, 1) / np.sum(abs(output[tiles] - fitted) ** 2, 1)
        vectors = np.stack([v[tiles[:, TILE // 2]] for v in self.vectors], 2).astype(complex)
        wanted, others = vectors[..., source], np.delete(vectors, source, 2)
        unwanted = others @ others.conj().swapaxes(1, 2) + self.noise * np.eye(wanted.shape[1])
        best = np.sum(wanted.conj() * np.linalg.solve(unwanted, wanted[..., None])[..., 0], 1).real
        return db(np.expm1(np.log1p(best).mean()) / np.expm1(np.log1p(sinrs).mean()))


def blinking(**settings):
    azimuths = (-60, -40, -22, 38, 62)
    jammers = [(a, 25, pulses(2500, 11_000 + 700 * k, 2300 * k)) for k, a in enumerate(azimuths)]
    return Scene(4, (11, 0, 1), *jammers, **settings)


def colliding(**settings):
    azimuths = (-60, -35, -15, 32, 50, 72)
    others = [(a, 15, pulses(2000, 7300 + 310 * k, 1250 * k)) for k, a in enumerate(azimuths)]
    return Scene(5, (11, 0, pulses(2048, 8192, 1024)), *others, snr=20, **settings)


def moving_jammer(**settings):
    return Scene(5, (11, 0, 1), (path(-70, -45), 35, 1), **settings)


def moving_signal(**settings):
    return Scene(8, (path(10, 28), 0, 1), (-45, 20, 1), (60, 20, 1), **settings)


def fading(**settings):
    """Each of two sources gains two echoes, whose phases turn opposite ways."""
    scene = Scene(5, (11, 0, 1), (-40, 20, 1), snr=20, **settings)
    echoes = [(0, -8, 1), (0, 27, -1), (1, -58, 1), (1, -25, -1)]
    for number, (source, azimuth, sign) in enumerate(echoes):
        turn = 0.5 * 10**source * np.exp(2j * np.pi * (sign * 2e-5 * TIME + 0.3 * number))
        echo = np.outer(turn, scene.array.steering(azimuth)).astype(np.complex64)
        scene.vectors[source] += echo
        scene.x += echo * scene.waveforms[source][:, None]
    return scene


def gain_steps(**settings):
    steps = np.column_stack([pulses(20_000, 37_000 + 5000 * m, 7001 * m) for m in range(5)])
    return Scene(5, (11, 0, 1), (-35, 30, 1), (50, 20, 1), gains=10 ** (steps / 20), **settings)


def phase_drift(**settings):
    gains = np.exp(0.5j * np.sin(np.outer(TIME, [0, 1.5e-5, -1e-5, 2e-5, -0.5e-5])))
    return Scene(5, (11, 0, 1), (-35, 30, 1), (50, 20, 1), gains=gains, **settings)


#: The most dB lost: with latency, without it, and for a Gaussian signal with latency.
LIMITS = {
    blinking: (1, 2.5, 1.5),
    colliding: (1, 4, 4),
    moving_jammer: (1, 1.5, 1.5),
    moving_signal: (1, 1, 1),
    fading: (2, 4, 6),
    gain_steps: (0.7, 1, 1.5),
    phase_drift: (1.5, 2.5, 3),
}


@pytest.mark.parametrize("make", LIMITS)
def test_restless_scenes_stay_near_the_optimum(make):
    scene, gaussian = make(), make(gaussian=True)
    losses = [
        scene.loss(scene.run()),
        scene.loss(scene.run(latency=0)),
        gaussian.loss(gaussian.run()),
    ]
    assert np.all(np.less(losses, LIMITS[make])), losses


@pytest.mark.parametrize("latency", [700, 4096])
def test_any_latency_puts_the_nulls_on_time(latency):
    scene = blinking()
    assert scene.loss(scene.run(latency=latency)) < 1


def test_a_signal_under_the_noise_is_freed_of_blinking_jammers():
    scene = blinking(snr=-8, gaussian=True)
    assert scene.loss(scene.run()) < 1


@pytest.mark.parametrize("share", [1 / 4, 1 / 10])
def test_a_stream_that_is_filtered_but_not_decimated_is_tracked(share):
    scene = moving_signal()
    passed = abs(np.fft.fftfreq(LENGTH)) < share / 2
    scene.x = np.fft.ifft(np.fft.fft(scene.x.T) * passed).T
    scene.waveforms = np.fft.ifft(np.fft.fft(scene.waveforms) * passed)
    assert scene.loss(scene.run()) < 2


def test_the_signals_own_echoes_are_no_reason_to_track():
    scene, _, tile = CASES["echoing-ofdm"]  # its swept jammer leaves the band and returns
    judge = Judge(scene, LENGTH, tile)
    assert judge.optimum_db - judge.sinr_db(aligned_output(scene, judge.samples, "auto")) < 2.5


FM = {"waveform": "fm", "centre": -0.07 * RATE, "width": 0.15 * RATE}
NOISE_LIKE = {
    "beside an FM station as strong": case(
        rjio.ula(4),
        [Emitter(-55, 30, pulses=(1500, 8000)), Emitter(54, 0, echoes=[(-54, 3.3, -10)], **FM)],
        waveform="gaussian",
        look=6,
    ),
    "fading, far over the noise": case(
        rjio.ula(16), [Emitter(-28, 0, **FM)], waveform="ofdm", look=24, snr_db=25, fading=20
    ),
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", NOISE_LIKE)
def test_the_tracker_keeps_a_signal_that_is_like_noise(name, seed):
    judge = Judge(NOISE_LIKE[name], LENGTH, 1024, seed)
    assert judge.sinr_db(aligned_output(NOISE_LIKE[name], judge.samples, "auto")) > 15


def test_a_tracked_azimuth_is_a_compass_bearing_under_a_heading():
    scene = moving_signal()
    scene.array = rjio.ula(8, heading=300)
    scene.run(look=310)
    assert scene.beamformer.status["moving"]
    assert scene.beamformer.status["azimuth"] == pytest.approx(328, abs=1.5)


def test_a_packet_is_clean_from_its_first_symbols():
    scene = colliding()
    heads = np.arange(1024 + 4 * 8192, LENGTH - 8192, 8192)[:, None] + np.arange(32)
    errors = scene.run()[heads] / scene.waveforms[0][heads]
    assert db(np.mean(abs(errors / errors.mean() - 1) ** 2)) < -20


@pytest.mark.parametrize("gaussian", [False, True])
def test_a_signal_is_followed_out_of_the_sector_and_through_pauses(gaussian):
    wanted = (path(10, 30), 0, pulses(12_000, 30_000))
    scene = Scene(8, wanted, (-45, 20, 1), gaussian=gaussian)
    assert scene.loss(scene.run()) < 1
    status = scene.beamformer.status
    assert (status["look"], status["wanted_present"]) == (10, True)
    assert status["azimuth"] == pytest.approx(30, abs=1.5)
    assert status["sinr_db"] == pytest.approx(15 + db(8), abs=2)


@pytest.mark.parametrize("level", [3, 20])
@pytest.mark.parametrize(
    ("wanted", "interferer"), [(10, path(-10, 35)), (path(10, 40), 24)], ids=["it", "the signal"]
)
def test_the_lock_does_not_jump_to_an_interferer_that_crosses(wanted, interferer, level):
    scene = Scene(8, (wanted, 0, 1), (interferer, level, 1))
    assert scene.loss(scene.run(), start=LENGTH * 3 // 4) < 1.5


def test_the_lock_does_not_jump_to_an_interferer_that_outlasts_the_signal():
    away = (TIME > 40_000) & (TIME < 115_000)
    scene = Scene(8, (path(10, 22, 22, 22, 22), 0, ~away), (path(-20, -8, 5, 9, 9), 10, 1))
    output = scene.run()
    assert np.mean(abs(output[45_000:110_000]) ** 2) < 0.1
    assert scene.loss(output, start=115_000) < 1


def test_a_stated_sector_is_a_hard_limit():
    scene = moving_signal()
    output = scene.run(sector=4)
    gains = abs(scene.gains(output, scene.tiles(4096)))
    assert gains[:40].min() > 0.9
    assert gains[-40:].max() < 0.1


def test_a_new_look_releases_the_lock():
    scene = moving_signal()
    scene.run(latency=0)
    scene.beamformer.look = -44
    scene.beamformer.process(scene.x[-8192:])
    assert scene.beamformer.status["azimuth"] == pytest.approx(-45, abs=2)
    gains = [abs(np.vdot(scene.beamformer.weights, v[-4096])) for v in scene.vectors[:2]]
    assert gains[0] < 0.1 < 9 < gains[1]


def test_each_beam_follows_its_own_signal():
    scene = Scene(8, (path(10, 25), 0, 1), (path(-20, -38), 0, 1), (60, 20, 1))
    outputs = scene.run([10, -20])
    assert max(scene.loss(outputs[:, beam], source=beam) for beam in (0, 1)) < 1.5


def test_gain_and_phase_hold_as_tracking_begins_and_ends():
    jammers = [(a, 25, pulses(2500, 9000, 1800 * k) & (abs(TIME - 25_000) < 12_000))
               for k, a in enumerate((-60, -40, -22, 38, 62))]  # fmt: skip
    scene = Scene(4, (11, 0, 1), *jammers)
    beamformer = rjio.create("auto", scene.array, 10)
    gains, tracking = [], []
    for piece in np.split(np.concatenate([scene.x, *[scene.x[LENGTH // 2 :]] * 4]), 1536):
        beamformer.process(piece)
        gains.append(np.vdot(beamformer.weights, scene.vectors[0][0]))
        tracking.append(beamformer.status["tracking"])
    assert [tracking[40], tracking[120], tracking[-1]] == [False, True, False]
    steps = abs(np.diff(gains[8:]))
    assert steps[np.diff(tracking[8:])].max() < 0.03
    assert np.quantile(steps, 0.95) < 0.03


@pytest.mark.parametrize("amplitude", [1, pulses(3000, 7000)], ids=["steady", "bursty"])
@pytest.mark.parametrize("gaussian", [False, True])
def test_a_scene_that_fixed_weights_can_serve_is_left_to_them(amplitude, gaussian):
    scene = Scene(5, (11, 0, amplitude), (-35, 20, 1), (50, 10, 1), gaussian=gaussian)
    beamformer = rjio.create("auto", scene.array, 10)
    for piece in np.split(scene.x, 64):
        beamformer.process(piece)
        assert not beamformer.status["tracking"]


def test_neither_the_cutting_nor_the_scale_matters():
    scene = colliding()
    whole = scene.run()
    assert scene.beamformer.status["tracking"]
    beamformer = rjio.create("auto", scene.array, 10, latency=LATENCY)
    cuts = np.sort(np.random.default_rng(0).integers(LENGTH, size=300))
    pieces = np.concatenate([beamformer.process(piece) for piece in np.split(scene.x, cuts)])
    assert np.array_equal(pieces[beamformer.delay :], whole)
    original = scene.x
    for scale in (1e-9, 1e9):
        scene.x = original * np.float32(scale)
        assert scene.loss(scene.run() / scale) == pytest.approx(scene.loss(whole), abs=0.05)
