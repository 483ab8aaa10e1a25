"""Beamformers as Python objects, and Python functions as algorithms."""

import copy
import gc
import inspect
import subprocess
import sys
import threading
import warnings
import weakref

import numpy as np
import pytest
from gnuradio import rjio
from support import LINE, Mixture, Rig, eventually, measured_sinr, trained

SCENE = Mixture(snr=0, length=30_000)


def mvdr(covariance, steering):
    weights = np.linalg.solve(covariance + 1e-9 * np.eye(len(steering)), steering)
    return weights / np.vdot(steering, weights)


class Failing:
    """MVDR until it is broken."""

    def __init__(self, fault):
        self.fault, self.broken = fault, False

    def __call__(self, covariance, steering):
        return self.fault() if self.broken else mvdr(covariance, steering)


FAULTS = {
    "raises": (lambda: 1 // 0, ZeroDivisionError, "by zero"),
    "exits": (lambda: exit(3), SystemExit, "3"),
    "nothing": (lambda: None, TypeError, "must be numbers"),
    "too few": (lambda: [1, 2], ValueError, "8"),
    "not finite": (lambda: np.full(8, np.nan), ValueError, "finite"),
}


@pytest.mark.parametrize("latency", [0, 256])
def test_a_function_gives_what_the_built_in_method_does_in_numpy_and_in_a_block(latency):
    output = rjio.create(mvdr, LINE, 10, latency=latency).process(SCENE.x)
    expected = rjio.create("smi", LINE, 10, latency=latency).process(SCENE.x)
    assert measured_sinr(output[-4000:], expected[-4000:]) > 40
    assert np.array_equal(Rig(rjio.lcmv(LINE, 10, mvdr, latency=latency), SCENE.x).run(), output)


@pytest.mark.parametrize("name", FAULTS)
def test_a_function_that_fails_reaches_the_caller_and_the_weights_stay(name):
    fault, error, words = FAULTS[name]
    function = Failing(fault)
    beamformer = trained(function, SCENE.x)
    before, function.broken = beamformer.weights, True
    with pytest.raises(error, match=words):
        beamformer.process(SCENE.x)
    assert np.array_equal(beamformer.weights, before)
    function.broken = False
    beamformer.process(SCENE.x)
    assert not np.array_equal(beamformer.weights, before)


@pytest.mark.parametrize("name", FAULTS)
def test_a_function_that_fails_in_a_block_is_logged_once_and_the_stream_goes_on(name, capfd):
    function = Failing(FAULTS[name][0])
    block = rjio.lcmv(LINE, 10, function)
    function.broken = True
    assert np.allclose(Rig(block, SCENE.x).run(), SCENE.x @ LINE.steering(10).conj() / 8, atol=1e-4)
    logged = "".join(capfd.readouterr())
    assert logged.count("the function failed") == 1
    assert FAULTS[name][2] in logged


def test_a_function_may_read_its_beamformer_and_is_refused_a_change():
    seen = []
    function = Failing(lambda: (seen.append(beamformer.look), beamformer.reset()))
    beamformer = rjio.create(function, LINE, 10)
    function.broken = True
    with pytest.raises(RuntimeError, match="may not"):
        beamformer.process(SCENE.x)
    assert set(seen) == {10}


def test_a_block_with_a_function_is_steered_while_it_runs_and_then_lets_it_go():
    function = Failing(None)
    with Rig(rjio.lcmv(LINE, 0, function, update_interval=64), SCENE.x, repeat=True) as rig:
        for look in np.linspace(0, 10, 30):
            rig.block.set_look(look)
        assert eventually(lambda: SCENE.loss(rig.block.weights()) < 1)
    alive = weakref.ref(function)
    function = rig = None
    gc.collect()
    assert alive() is None


def test_python_can_end_while_a_flowgraph_is_calling_a_function():
    program = """
import threading
from gnuradio import blocks, gr, rjio
top, array, calls = gr.top_block(), rjio.ula(4), threading.Semaphore(0)
block = rjio.lcmv(array, 0, lambda _, a: calls.release() or a, vector_input=True, update_interval=8)
top.connect(rjio.ula_source(array, vector_output=True), block, blocks.null_sink(8))
top.start()
assert all(calls.acquire() for _ in range(50))
"""
    assert subprocess.run([sys.executable, "-c", program], timeout=60).returncode == 0


def test_reading_does_not_wait_for_a_solve():
    solving, finish = threading.Event(), threading.Event()
    function = Failing(lambda: (solving.set(), finish.wait(), np.ones(8))[-1])
    beamformer = rjio.create(function, LINE, 10)
    function.broken = True
    stream = threading.Thread(target=beamformer.process, args=[SCENE.x])
    stream.start()
    solving.wait()
    read = {name: getattr(beamformer, name) for name in ("status", "weights", "events", "band")}
    finish.set()
    stream.join()
    assert read["weights"] == pytest.approx(LINE.steering(10) / 8)


@pytest.mark.parametrize("algorithm", ["auto", "rjio-rls", "rjio-sg", "lcmv-rls", mvdr])
@pytest.mark.parametrize("options", [{}, {"latency": 512, "band": (-0.2, 0.3)}])
def test_a_copy_carries_on_as_the_original_does(algorithm, options):
    original = trained(algorithm, SCENE.x[:15_001], look=[10], **options)
    twin = copy.deepcopy(original)
    assert np.array_equal(twin.process(SCENE.x[15_001:]), original.process(SCENE.x[15_001:]))
    twin.look = 20
    assert original.look == [10]


def test_a_function_with_subbands_is_judged_in_an_experiment_at_the_signals_frequency():
    echoing = rjio.scenes.Emitter(-35, 30, echoes=[(50, 3, -3), (-60, 5, -3), (30, 2, -3)])
    scene = rjio.scenes.Scene(rjio.ula(3), 10, [echoing], snr_db=-5, centre=0.25, width=0.01)
    mine = rjio.experiments.Algorithm(mvdr, latency=2048, subbands=64, memory=np.inf)
    curves = rjio.experiments.run(scene, {"mine": mine}, [40_000], runs=1)
    beamformer = mine(scene.array, 10)
    trial = scene.draw(40_000)
    beamformer.process(trial.samples)
    there, elsewhere = (trial.truth(0).sinr_db(beamformer.weights_at(f)) for f in (0.25, 0))
    assert curves.mean("mine")[0] == pytest.approx(there)
    assert there > elsewhere + 3


def test_band_and_sector_are_set_cleared_and_checked():
    beamformer = rjio.create("auto", LINE, sample_rate=1e6)
    assert (beamformer.band, beamformer.sector, beamformer.sample_rate) == (None, None, 1e6)
    beamformer.band, beamformer.sector = np.array([-1e3, 2e3]), 7
    for name, value in [("band", 5), ("band", (2, 1)), ("band", (0, 6e5)), ("sector", 100)]:
        with pytest.raises(ValueError, match=name):
            setattr(beamformer, name, value)
    assert (beamformer.band, beamformer.sector) == ((-1e3, 2e3), 7)
    beamformer.band = beamformer.sector = None
    assert (beamformer.band, beamformer.sector) == (None, None)


def test_real_samples_bring_a_warning_and_silence_does_not():
    beamformer = rjio.create("auto", LINE, 10)
    for real in (SCENE.x.real[:3], SCENE.x.real.astype(np.int16), SCENE.x.real + 0j):
        with pytest.warns(UserWarning, match="real"):
            beamformer.process(real)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        beamformer.process(np.zeros((500, 8)))
        beamformer.process(SCENE.x)


def test_power_inversion_needs_no_array_and_a_look_does():
    scene = Mixture(((0, 0), (60, 45)), elements=2, snr=-10)
    output = rjio.create("power-inversion", 2).process(scene.x)
    assert np.array_equal(Rig(rjio.lcmv(2, algorithm="power-inversion"), scene.x).run(), output)
    assert measured_sinr(output[1000:], scene.waveforms[1000:, 0]) > scene.optimum() - 1
    for algorithm, look in ("auto", 10), ("smi", 0):
        with pytest.raises(TypeError, match=r"rjio\.Array"):
            rjio.create(algorithm, 2, look)


def test_every_method_of_a_beamformer_has_words_beside_its_signature():
    owners = [rjio.Beamformer, type(rjio.lcmv(LINE)), rjio.sinr_probe]
    members = [(name, member) for owner in owners for name, member in vars(owner).items()]
    members += [(name, getattr(rjio, name)) for name in rjio.__all__ if "simd" in name]
    assert [
        name
        for name, member in members
        if name[0] != "_" and not (inspect.getdoc(member) or "").split("\n")[-1].endswith(".")
    ] == []
