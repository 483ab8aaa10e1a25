"""Everything that a beamformer does with no delay, it does with subbands."""

import re

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, rjio
from support import ROOT, Mixture, Rig, eventually, measured_sinr, post, tag, tags_of, trained

ARRAY = rjio.ula(4)
OPTIONS = {"latency": 1024}
SOME = pytest.mark.parametrize("algorithm", ["auto", "rjio-rls"])


def rippled(sources=((10, 0), (-35, 30)), length=60_000, seed=0):
    """The jammer reaches each element through a filter of its own, so it takes subbands to null."""
    scene = Mixture(sources, elements=4, length=length, seed=seed)
    rng = np.random.default_rng(5)
    jammer = scene.waveforms[:, -1]
    for lag in (1, 2, 3, 4):
        scene.x += np.outer(np.roll(jammer, lag), 2 * rng.normal(size=(4, 2)) @ [1, 1j])
    return scene


SCENE = rippled()


def late_sinr(output, delay, source=0, scene=SCENE):
    return measured_sinr(output[-15_000:], scene.waveforms[-15_000 - delay :, source][:15_000])


def test_the_scene_needs_subbands():
    assert late_sinr(rjio.create("auto", ARRAY, 10).process(SCENE.x), 0) < 5


@SOME
@pytest.mark.parametrize(("vector", "chunk"), [(False, 137), (True, 100_000)])
def test_the_block_gives_the_numpy_output_and_tags_stay_on_their_samples(algorithm, vector, chunk):
    block = rjio.lcmv(ARRAY, 10, algorithm, vector_input=vector, **OPTIONS)
    rig = Rig(block, SCENE.x, vector=vector, tags=[tag(0, "a", 1), tag(9000, "b", 2)])
    output, delay = rig.run(chunk), block.delay()
    assert 0 < delay == block.sample_delay(0) <= OPTIONS["latency"]
    assert np.array_equal(output, rjio.create(algorithm, ARRAY, 10, **OPTIONS).process(SCENE.x))
    assert late_sinr(output, delay) > 10
    assert tags_of(rig.sinks[0]) == [(delay, "a", 1), (9000 + delay, "b", 2)]


def test_rate_and_frequency_tags_act_at_the_snapshot_that_they_come_on(capfd):
    array = rjio.ula(4, 0.15, 5e8)
    tags = [tag(0, "rx_rate", 2e8), tag(3000, "rx_freq", 1e9), tag(9000, "rx_rate", -1.0)]
    block = rjio.robust_beamformer(array, 10, band=(-0.25, 0.25), **OPTIONS)
    output = Rig(block, SCENE.x[:20_000], tags=tags).run(777)
    assert (block.sample_rate(), block.band()) == (2e8, (-5e7, 5e7))
    assert "ignored an rx_rate tag" in "".join(capfd.readouterr())
    twin = rjio.create("auto", array, 10, band=(-0.25, 0.25), **OPTIONS)
    twin.sample_rate = 2e8
    twin.process(SCENE.x[:3000])
    twin.frequency = 1e9
    assert np.array_equal(output[3000:], twin.process(SCENE.x[3000:20_000]))


def test_commands_set_and_clear_the_band_and_the_sector_whole_or_not_at_all(capfd):
    block = rjio.robust_beamformer(ARRAY, 10, sample_rate=1e6)
    with Rig(block, SCENE.x, repeat=True):
        post(block, pmt.to_pmt({"band": (-1e5, 2e5), "sector": 12, "look": 11}))
        post(block, pmt.to_pmt({"band": (0, 9e5), "sector": 5, "look": 0}))
        post(block, pmt.to_pmt({"band": (0, 1e5), "sector": 95}))
        post(block, pmt.to_pmt({"adapt": False}))
        assert eventually(lambda: not block.adapt())
        assert (block.band(), block.sector(), block.look()) == ((-1e5, 2e5), 12, 11)
        post(block, pmt.to_pmt({"band": None, "sector": None}))
        assert eventually(lambda: (block.band(), block.sector()) == (None, None))
    assert "".join(capfd.readouterr()).count("ignored on port command") == 2


@SOME
def test_frozen_weights_hold_and_load_into_another_beamformer(algorithm, tmp_path):
    learnt = trained(algorithm, SCENE.x, **OPTIONS)
    learnt.adapt = False
    np.save(tmp_path / "weights.npy", learnt.weights)
    loaded = rjio.create("delay-sum", ARRAY, 0, **OPTIONS)
    loaded.weights = np.load(tmp_path / "weights.npy")
    fresh = rippled(seed=1)
    output = loaded.process(fresh.x)
    assert late_sinr(output, loaded.delay, scene=fresh) > 10
    assert measured_sinr(learnt.process(fresh.x)[-9000:], output[-9000:]) > 40
    assert np.array_equal(learnt.weights, np.load(tmp_path / "weights.npy"))
    with pytest.raises(ValueError, match="latency"):
        rjio.create(algorithm, ARRAY).weights = learnt.weights


@pytest.mark.parametrize("frequency", [-0.375, 0.125])
def test_the_weights_at_a_frequency_are_what_a_tone_there_meets(frequency):
    beamformer = trained("auto", SCENE.x, **OPTIONS)
    beamformer.adapt = False
    weights, vector = beamformer.weights, np.array([1, -2j, 0.5, 1j])
    assert beamformer.weights_at(frequency) == pytest.approx(weights[int(frequency * len(weights))])
    tone = np.exp(2j * np.pi * frequency * np.arange(4000))
    gain = beamformer.process(np.outer(tone, vector))[-1] / tone[-1 - beamformer.delay]
    assert gain == pytest.approx(np.vdot(beamformer.weights_at(frequency), vector), abs=0.01)


def test_a_version_2_message_carries_several_beams_to_another_block():
    scene = rippled(((10, 0), (50, 0), (-35, 30)))
    rig = Rig(rjio.robust_beamformer(ARRAY, [10, 50], sample_rate=1e6, **OPTIONS), scene.x, 2)
    messages = rig.record("weights")
    output, delay = rig.run(), rig.block.delay()
    assert min(late_sinr(output[:, beam], delay, beam, scene) for beam in (0, 1)) > 8
    metadata, vector = pmt.to_python(messages()[-1])
    assert [metadata[key] for key in ("version", "delay", "sample_rate")] == [2, delay, 1e6]
    sent = vector.reshape(metadata["bins"], metadata["beams"], 4).transpose(0, 2, 1)
    with Rig(rjio.robust_beamformer(ARRAY, [0, 0], **OPTIONS), scene.x, 2, repeat=True) as follower:
        post(follower.block, messages()[-1])
        assert eventually(lambda: not follower.block.adapt())
        follower.block.set_weights(follower.block.weights())
        assert np.allclose(follower.block.weights(), sent, atol=1e-5)


def stored(version):
    return pmt.deserialize_str((ROOT / f"tests/fixtures/weights-v{version}.pmt").read_bytes())


@pytest.mark.parametrize(("version", "upper"), [(1, 1), (2, 0.5j)])
def test_a_stored_message_of_each_version_sets_the_weights(version, upper):
    weights = np.array([0.25, 0.25j, -0.25, -0.25j])
    with Rig(rjio.lcmv(ARRAY, **OPTIONS), SCENE.x, repeat=True) as rig:
        post(rig.block, stored(version))
        assert eventually(lambda: not rig.block.adapt())
        assert eventually(lambda: np.allclose(rig.block.weights_at(-0.25), weights, atol=1e-3))
        assert rig.block.weights_at(0.25) == pytest.approx(upper * weights, abs=1e-3)


def test_weights_that_a_block_cannot_use_are_refused_with_the_cause(capfd):
    def altered(key, value):
        metadata = pmt.dict_add(pmt.car(stored(2)), pmt.intern(key), pmt.to_pmt(value))
        return pmt.cons(metadata, pmt.cdr(stored(2)))

    with Rig(rjio.lcmv(ARRAY), SCENE.x, repeat=True) as rig:
        for message in (stored(2), altered("version", 3), altered("bins", 7), altered("bins", 0)):
            post(rig.block, message)
        post(rig.block, pmt.to_pmt({"look": 3}))
        assert eventually(lambda: rig.block.look() == 3)
    assert rig.block.adapt()
    logged = "".join(capfd.readouterr())
    assert all(cause in logged for cause in ("latency", "version 3", "7 bins", "whole number"))


def test_the_training_input_teaches_every_subband():
    quiet = SCENE.x - np.outer(SCENE.waveforms[:, 0], SCENE.vectors[0]).astype(np.complex64)
    block = rjio.lcmv(ARRAY, 14, "smi", training_input=True, **OPTIONS)
    output = Rig(block, np.hstack([SCENE.x, quiet])).run()
    assert np.array_equal(output, rjio.create("smi", ARRAY, 14, **OPTIONS).process(SCENE.x, quiet))
    untrained = rjio.create("smi", ARRAY, 14, **OPTIONS).process(SCENE.x)
    assert late_sinr(output, block.delay()) > late_sinr(untrained, block.delay()) + 10


@pytest.mark.parametrize("band", [None, (-0.4, -0.1)])
def test_the_probe_judges_the_weights_at_the_middle_of_the_band(band):
    source = rjio.ula_source(ARRAY, 10, interferers=[(-35, 30)], vector_output=True)
    block = rjio.robust_beamformer(ARRAY, 10, vector_input=True, band=band, **OPTIONS)
    probe, top = rjio.sinr_probe(), gr.top_block()
    top.connect(source, block, blocks.head(8, 100_000), probe)
    top.connect((source, 1), blocks.delay(8, block.delay()), (probe, 1))
    top.msg_connect(source, "truth", probe, "truth")
    top.msg_connect(block, "weights", probe, "weights")
    top.run()
    assert probe.optimum_db() - 1 < probe.sinr_db() <= probe.optimum_db()
    assert band or probe.measured_db() == pytest.approx(probe.sinr_db(), abs=1)


def test_a_lasting_warning_is_logged_once(capfd):
    block = rjio.robust_beamformer(rjio.ula(8), 10, sector=1)
    Rig(
        block,
        Mixture(
            ((17, 20),), length=100_000, gains=np.exp(0.9j * np.array([0, 1, -1, 1, -1, 0, 1, -1]))
        ).x,
    ).run(4096)
    words = max(re.split(r"[-\d.]+", block.status()["warning"]), key=len)
    assert words
    assert "".join(capfd.readouterr()).count(words) == 1
