import numpy as np
import pmt
import pytest
from equations import covariance
from field_scenes import sinr
from gnuradio import blocks, rjio
from gnuradio.rjio.scenes import Scene
from support import LINE, Mixture, Rig, db, eventually, every_kind_of_message, measured_sinr, post

OPTIONS = {"interferers": [(-35, 10), (50, 5, 1000, 3000)], "scattering": 2, "gain_error_db": 1}


@pytest.mark.parametrize("waveform", ["gaussian", "qpsk", "tone"])
def test_samples_have_the_covariance_that_the_truth_states(waveform):
    trial = Scene(
        LINE, 10, [(-35, 3), 50], 0, waveform, waveform, scattering=2, phase_error=10
    ).draw(200_000)
    truth = trial.truth(0)
    sources = np.vstack([truth.wanted, truth.interferers])
    assert abs(covariance(trial.samples) - sources.T @ sources.conj() - np.eye(8)).max() < 0.12
    assert np.mean(abs(trial.reference) ** 4) == pytest.approx(
        2 if waveform == "gaussian" else 1, abs=0.05
    )


@pytest.mark.parametrize(
    ("waveform", "released"),
    [
        ("gaussian", -3.923259 + 4.842547j),
        ("qpsk", -4.697842 - 0.094787j),
        ("tone", 1.454309 + 0.777885j),
    ],
)
def test_a_seed_gives_the_samples_that_it_gave_in_version_1_0(waveform, released):
    errors = {"gain_error_db": 1, "phase_error": 3, "pointing_error": 1, "position_error": 0.01}
    interferers = [(-35, 10), (50, 5, 1000, 3001), 70]
    scene = Scene(LINE, 10, interferers, 7, waveform, waveform, 0.01, 2, 2, **errors)
    assert scene.draw(3000, 3).samples[-1, 0] == pytest.approx(released, abs=1e-4)


def test_mismatch_has_the_stated_spread():
    def draws(**options):
        scene = Scene(LINE, 0, [30], **options)
        return [scene.simulator(seed).truth(0) for seed in range(400)]

    def wanted(**options):
        return np.array([truth.wanted for truth in draws(**options)])

    assert np.std(db(abs(wanted(gain_error_db=2)) ** 2)) == pytest.approx(2, rel=0.1)
    assert np.std(np.angle(wanted(phase_error=7), deg=True)) == pytest.approx(7, rel=0.1)
    assert np.std(np.angle(wanted(position_error=0.02))) == pytest.approx(0.04 * np.pi, rel=0.1)
    assert np.degrees(abs(np.angle(wanted(pointing_error=3)[:, 1])).max() / np.pi) == pytest.approx(
        3, rel=0.05
    )
    assert np.mean(abs(wanted(scattering=2)) ** 2) == pytest.approx(5, rel=0.15)
    assert np.std(
        [db(abs(t.interferers[0, 0]) ** 2) for t in draws(power_spread_db=3)]
    ) == pytest.approx(3, rel=0.15)


def test_scattering_can_go_on_the_presumed_vector():
    actual, presumed = (
        Scene(LINE, 10, scattering=2, scatter_presumed=flag).draw(1) for flag in (False, True)
    )
    assert presumed.truth(0).wanted == pytest.approx(LINE.steering(10))
    assert presumed.look_gains * LINE.steering(10) == pytest.approx(actual.truth(0).wanted)


@pytest.mark.parametrize("chunk", [33, 100_000])
def test_the_block_repeats_the_seeded_scene_and_interferers_keep_their_times(chunk):
    rig = Rig(rjio.ula_source(LINE, 10, seed=4, **OPTIONS), outputs=9, limit=4000)
    truths = rig.record("truth")
    trial = Scene(LINE, 10, **OPTIONS).draw(4000, 4)
    assert np.array_equal(rig.run(chunk), np.column_stack([trial.samples, trial.reference]))
    assert [pmt.to_python(truth)["offset"] for truth in truths()] == [0, 1000, 3000]
    without = Scene(LINE, 10, **OPTIONS | {"interferers": [(-35, 10)]}).draw(4000, 4)
    assert np.flatnonzero((trial.samples != without.samples).any(axis=1)).tolist() == list(
        range(1000, 3000)
    )
    assert not np.allclose(Scene(LINE, 10, **OPTIONS).draw(4000, 5).samples, trial.samples)


def test_the_wanted_signal_can_be_the_users_own():
    own = np.arange(1000, dtype=np.complex64)[:, None]
    output = Rig(rjio.ula_source(LINE, 30, waveform="input", snr_db=100), own, 8).run()
    assert np.allclose(output, own * 1j ** np.arange(8), atol=1e-3)


@pytest.mark.parametrize(
    "options",
    [
        {"waveform": "am"},
        {"snr": 3},
        {"interferers": [(0, 0, 9, 3)]},
        {"seed": -1},
        {"scattering": -1},
    ],
)
def test_a_bad_scene_is_refused_by_name(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        rjio.ula_source(LINE, **options)


def test_the_probe_follows_the_source_live_and_shrugs_off_bad_messages():
    source, beam, probe = (
        rjio.ula_source(LINE, 10, True, interferers=[(-35, 20)]),
        rjio.lcmv(LINE, 10, "delay-sum", vector_input=True),
        rjio.sinr_probe(),
    )
    rig = Rig(beam, repeat=True)
    rig.top.connect(source, beam)
    rig.top.msg_connect(source, "truth", probe, "truth")
    rig.top.msg_connect(beam, "weights", probe, "weights")
    with rig:
        for message in every_kind_of_message():
            post(probe, message, "truth")
            post(probe, message, "weights")
        source.set_interferers([(25, 15)])
        source.set_snr_db(3)
        source.set_azimuth(12)
        scene = Mixture(((12, 0), (25, 15)), snr=3, length=1)
        expected = db(sinr(LINE.steering(10), scene.vectors[0], scene.unwanted()))
        assert eventually(lambda: probe.sinr_db() == pytest.approx(expected, abs=1e-3))
        assert probe.optimum_db() == pytest.approx(scene.optimum())


def test_the_probe_measures_against_a_reference_and_streams_the_result():
    scene = Mixture(((0, 0),), snr=7, length=10_000)
    signal, reference = 3j * scene.x[:, 0], scene.waveforms[:, 0]
    rig = Rig(rjio.sinr_probe(2500), np.column_stack([signal, reference]), 0)
    sinks = [blocks.vector_sink_f() for _ in range(3)]
    for port, sink in enumerate(sinks):
        rig.top.connect((rig.block, port), sink)
    rig.run(700)
    expected = list(map(measured_sinr, np.split(signal, 4), np.split(reference, 4)))
    assert sinks[2].data() == pytest.approx(expected, abs=1e-3)
    assert rig.block.measured_db() == pytest.approx(expected[-1], abs=1e-3)
