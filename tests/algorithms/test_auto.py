import numpy as np
import pytest
from field_scenes import FIELD_SCENES, gaussian
from gnuradio import rjio
from gnuradio.rjio.experiments.field import Judge, aligned_output, catalogue
from support import LINE, Mixture, measured_sinr, trained


@pytest.mark.parametrize("name", FIELD_SCENES)
def test_field_scenes_are_near_the_optimum_and_never_behind_the_textbook(name):
    ours, *textbook = FIELD_SCENES[name].losses(("auto", "loaded-smi", "delay-sum"), seed=100)
    assert ours < min(textbook) + 1
    assert ours < 2 or name == "7 jammers on 8 elements"  # docs/auto.md gives its shortfall


@pytest.mark.parametrize("calm", [0, 300, 5000, 300_000])
@pytest.mark.parametrize("seed", range(3))
def test_a_new_jammer_is_nulled_within_2000_snapshots(calm, seed):
    gains = 1 + 0.1 * gaussian(np.random.default_rng(seed), 8)
    scene = Mixture(((11, 0), (50, 10), (-25, 20)), length=calm + 2000, seed=seed, gains=gains)
    x = scene.mixed(np.arange(calm + 2000)[:, None] >= [0, 0, calm])
    assert scene.loss(trained("auto", x).weights) < 3


@pytest.mark.parametrize("jammer", [17, 20, 30, -40])
@pytest.mark.parametrize("gain_error", [0, 0.1])
def test_a_pause_does_not_turn_the_beam_on_an_interferer(jammer, gain_error):
    gains = 1 + gain_error * gaussian(np.random.default_rng(5), 8)
    scene = Mixture(((10, 0), (jammer, 10)), length=20_000, gains=gains)
    beamformer = trained("auto", scene.x, memory=1024)
    for _ in range(3):
        beamformer.process(scene.mixed([0, 1]))
        assert scene.loss(beamformer.weights) < 3
    assert not beamformer.status["wanted_present"]
    beamformer.process(scene.x[:2000])
    assert beamformer.status["wanted_present"]


def test_a_signal_that_just_misses_the_sector_is_kept_but_a_further_one_is_not():
    near, far = (Mixture(((azimuth, 0), (-35, 20)), snr=20) for azimuth in (15.5, 19))
    assert near.loss(trained("auto", near.x).weights) < 1
    assert not trained("auto", far.x).status["wanted_present"]


def test_gain_and_phase_hold_while_the_weights_change():
    scene = Mixture(((12, 0), (-35, 20), (45, 20)), snr=20, length=100_000)
    beamformer = rjio.create("auto", LINE, 10)
    gains = []
    for piece in np.split(scene.mixed(np.arange(100_000)[:, None] >= [0, 0, 50_000]), 200):
        beamformer.process(piece)
        gains.append(np.vdot(beamformer.weights, scene.vectors[0]))
    assert np.abs(gains[2:]) == pytest.approx(1, abs=0.03)
    assert abs(np.diff(gains[2:])).max() < 0.03


def test_a_wanted_signal_that_moves_within_the_sector_is_followed():
    rng = np.random.default_rng(0)
    scene = Mixture(length=200_000)
    path = LINE.steering(np.linspace(7, 13, 200_000))
    beamformer = trained("auto", scene.mixed([0, 1]) + gaussian(rng, 200_000, 1) * path)
    scene.vectors[0] = path[-1]
    assert scene.loss(beamformer.weights) < 1


def test_two_beams_each_reject_the_other_source():
    scene = Mixture(((-20, 0), (25, 0)), snr=20, length=10_000)
    outputs = rjio.create("auto", LINE, [-20, 25]).process(scene.x)
    for beam in (0, 1):
        assert (
            measured_sinr(outputs[1000:, beam], scene.waveforms[1000:, beam]) > scene.optimum() - 1
        )


@pytest.mark.parametrize("elements", [2, 3, 8])
@pytest.mark.parametrize("echo", [0, 0.71j])
def test_a_loud_signal_is_not_cancelled_by_mis_steering_or_a_reflection(elements, echo):
    array = rjio.ula(elements)
    scene = Mixture(
        ((12, 0),), elements, snr=30, gains=1 + echo * array.steering(47) / array.steering(12)
    )
    assert scene.sinr(trained("auto", scene.x).weights) > scene.sinr(array.steering(10)) - 1


@pytest.mark.parametrize("seed", range(5))
def test_a_badly_calibrated_crowd_is_no_worse_than_delay_and_sum(seed):
    gains = 1 + 0.25 * gaussian(np.random.default_rng(seed), 4)
    scene = Mixture(((11, 0), (-40, -10), (55, -10)), 4, snr=30, seed=seed, gains=gains)
    assert scene.sinr(trained("auto", scene.x).weights) > scene.sinr(rjio.ula(4).steering(10)) - 1


def test_status_describes_the_scene():
    scene = Mixture(((12, 0), (-35, 20), (50, 10)))
    status = trained("auto", scene.x).status
    assert (status["sources"], status["wanted_present"], status["warning"]) == (3, True, "")
    assert [status["azimuth"], *status["interferers"]] == pytest.approx([12, -35, 50], abs=0.2)
    assert status["sinr_db"] == pytest.approx(scene.optimum(), abs=0.5)


def test_swapped_cables_are_reported_and_the_order_option_cures_them():
    order = [0, 2, 1, 3, 4, 5, 6, 7]
    scene = Mixture(((25, 0), (-35, 20)))
    assert "channel order" in trained("auto", scene.x[:, order], 25).status["warning"]
    assert "channel order" in rjio.find_directions(scene.x[:, order], LINE).warning
    cured = trained("auto", scene.x[:, order], 25, rjio.ula(8, order=order))
    assert cured.status["warning"] == ""
    assert scene.loss(cured.weights[order]) < 0.5


def test_steering_picks_up_another_source_at_once():
    scene = Mixture(((-35, 0), (10, 10)))
    beamformer = trained("auto", scene.x)
    beamformer.look = -34
    assert scene.loss(beamformer.weights) < 0.5


def modulated(rng, vectors, levels, length=16_384):
    """QPSK sources at these levels (dB) over unit noise, and the first one's symbols."""
    symbols = 1j ** rng.integers(4, size=(length, len(levels)))
    x = symbols * 10 ** (np.array(levels) / 20) @ np.array(vectors)
    return (x + gaussian(rng, *x.shape)).astype(np.complex64), symbols[:, 0]


def loss_against_told(beamformer, x, wanted):
    told = x @ np.linalg.lstsq(x, wanted, rcond=None)[0]
    return measured_sinr(told, wanted) - measured_sinr(x @ beamformer.weights.conj(), wanted)


@pytest.mark.parametrize(("elements", "miss"), [(4, -13), (5, 10), (8, 7), (16, -4)])
def test_the_default_sector_reaches_across_the_main_lobe(elements, miss):
    scene = Mixture(((10 + miss, 0), (-45, 10)), elements, snr=20)
    beamformer = trained("auto", scene.x)
    assert scene.loss(beamformer.weights) < 0.5
    assert beamformer.status["azimuth"] == pytest.approx(10 + miss, abs=0.3)
    assert abs(miss) < beamformer.status["sector"] < 1.5 * 65 / elements


def test_of_two_sources_in_the_main_lobe_the_nearer_is_wanted():
    scene = Mixture(((15, 0), (2, 10)), snr=20)
    assert scene.loss(trained("auto", scene.x).weights) < 0.5


def test_a_stated_sector_is_a_limit_and_the_warning_names_the_cure():
    scene = Mixture(((17, 0), (-45, 10)), snr=20)
    beamformer = trained("auto", scene.x, sector=2)
    status = beamformer.status
    assert (status["wanted_present"], status["sector"]) == (False, 2)
    assert np.isnan(status["sinr_db"])
    assert "azimuth 17," in status["warning"]
    beamformer.sector = 10
    assert scene.loss(beamformer.weights) < 0.5
    assert beamformer.status["warning"] == ""


@pytest.mark.parametrize("elevation", [30, 65])
def test_a_circle_keeps_a_gaussian_signal_from_above(elevation):
    array, scene = rjio.uca(6, 0.45), Mixture(elements=6, snr=20)
    scene.vectors = np.array([array.steering(71, elevation), 3 * array.steering(200)])
    assert scene.loss(trained("auto", scene.mixed(1), 70, array).weights) < 1.5


@pytest.mark.parametrize("levels", [[20], [20, 20], [15, 25]])
def test_a_transmitter_that_is_mostly_echoes_is_kept_without_a_warning(levels):
    rng = np.random.default_rng(len(levels))
    for _ in range(8):
        waves, echoes = LINE.steering([10, -40]), gaussian(rng, 2, 8)
        echoes -= echoes @ np.linalg.pinv(waves) @ waves
        echoes *= np.sqrt(1.5 * 8) / np.linalg.norm(echoes, axis=1, keepdims=True)  # a fit of 0.4
        x, wanted = modulated(rng, (waves + echoes)[: len(levels)], levels)
        beamformer = trained("auto", x)
        assert loss_against_told(beamformer, x, wanted) < 1
        assert beamformer.status["warning"] == ""


def test_uneven_noise_is_weighed_and_is_no_source():
    scene = Mixture(((10, 0),), 4, snr=30)
    scene.floor *= [1, 3.5, 2.5, 1]
    beamformer = trained("auto", scene.mixed(1))
    assert loss_against_told(beamformer, scene.mixed(1), scene.waveforms[:, 0]) < 0.3
    assert (beamformer.status["sources"], list(beamformer.status["interferers"])) == (1, [])


@pytest.mark.parametrize("width", [1 / 3, 1 / 20, 1 / 100])
def test_filtered_noise_is_no_source_and_the_sinr_stays_true(width):
    scene = Mixture(length=60_000)
    x = np.fft.ifft(np.fft.fft(scene.x.T) * (abs(np.fft.fftfreq(60_000)) < width / 2)).T
    beamformer = trained("auto", x)
    assert beamformer.status["sources"] == 2
    assert beamformer.status["sinr_db"] == pytest.approx(scene.sinr(beamformer.weights), abs=1.5)


@pytest.mark.parametrize(("delay", "snr_db"), [(0.15, 25), (0.4, 10), (0.8, 10)])
def test_a_short_echo_does_not_cancel_a_signal_that_is_like_noise(delay, snr_db):
    options = {"waveform": "gaussian", "snr_db": snr_db, "echoes": [(55, delay, -8)]}
    scene = catalogue.scene(rjio.ula(8), [catalogue.Emitter(-41, 15)], **options)
    judge = Judge(scene, 1 << 16, 4096, seed=1)
    assert judge.optimum_db - judge.sinr_db(aligned_output(scene, judge.samples, "auto")) < 1.5


def test_the_sinr_is_unknown_where_no_noise_can_be_seen():
    assert np.isnan(trained("auto", Mixture(elements=2).x).status["sinr_db"])
