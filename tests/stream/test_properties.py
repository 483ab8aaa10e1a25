import threading
import tracemalloc

import numpy as np
import pytest
from gnuradio import rjio
from hypothesis import given, settings
from hypothesis import strategies as st
from support import LINE, Mixture, trained

every_algorithm = pytest.mark.parametrize("algorithm", rjio.ALGORITHMS)
few = settings(max_examples=6)
seeds = st.integers(0, 1000)


def difference(found, expected):
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


@every_algorithm
@few
@given(seeds, st.integers(2, 19), st.lists(st.integers(0, 6000), max_size=12))
def test_cutting_the_stream_changes_no_bit(algorithm, seed, elements, cuts):
    x = Mixture(elements=elements, length=6000, seed=seed).mixed(
        np.arange(6000)[:, None] > [-1, 3000]
    )
    x[seed] = np.nan
    whole, cut = (rjio.create(algorithm, rjio.ula(elements), 10) for _ in range(2))
    pieces = [
        cut.process(np.asarray(p, order="CF"[k % 2]))
        for k, p in enumerate(np.split(x, sorted(cuts)))
    ]
    assert np.array_equal(np.concatenate(pieces), whole.process(x))


@every_algorithm
@few
@given(seeds, st.floats(-9, 9), st.floats(0, 6.3))
def test_scale_and_a_common_phase_change_nothing(algorithm, seed, decades, phase):
    x = Mixture(((10, 0), (-35, 10)), length=1500, seed=seed).x
    scaled = x * 10**decades * np.exp(1j * phase)
    assert difference(trained(algorithm, scaled).weights, trained(algorithm, x).weights) < 5e-3


@pytest.mark.parametrize("algorithm", sorted(set(rjio.ALGORITHMS) - {"power-inversion"}))
@few
@given(seeds, st.permutations(range(8)))
def test_permuting_channels_with_their_positions_changes_nothing(algorithm, seed, order):
    x = Mixture(((10, 0), (-35, 10)), length=1500, seed=seed).x
    permuted = trained(algorithm, x[:, order], array=rjio.ula(8, order=order))
    assert difference(permuted.weights, trained(algorithm, x).weights[order]) < 5e-3


@pytest.mark.parametrize("algorithm", ["delay-sum", "smi", "loaded-smi", "lcmv-sg", "lcmv-rls"])
@few
@given(seeds, st.floats(-20, 20), st.floats(30, 60), st.complex_numbers(max_magnitude=2))
def test_constraints_hold_even_after_steering(algorithm, seed, look, azimuth, gain):
    beamformer = trained(
        algorithm, Mixture(seed=seed).x, nulls=[-50], constraints=[(azimuth, gain)], derivatives=1
    )
    beamformer.look = look
    gains = LINE.steering([look, azimuth, -50]) @ beamformer.weights.conj()
    assert gains == pytest.approx([1, gain, 0], abs=1e-8)


@every_algorithm
def test_frozen_weights_stay_bit_for_bit_and_reset_starts_afresh(algorithm):
    scene = Mixture()
    beamformer = trained(algorithm, scene.mixed([0, 1]))
    beamformer.adapt = False
    frozen = beamformer.weights
    assert difference(beamformer.process(scene.x), scene.x @ frozen.conj()) < 1e-4
    assert np.array_equal(beamformer.weights, frozen)
    beamformer.adapt = True
    beamformer.reset()
    assert np.array_equal(
        beamformer.process(scene.x), rjio.create(algorithm, LINE, 10).process(scene.x)
    )


@pytest.mark.parametrize("target", rjio.simd_targets())
def test_every_vector_target_gives_the_same_weights(target):
    x = Mixture(((10, 0), (-35, 10)), elements=37).x
    names, before = ("auto", "rjio-sg", "rjio-rls", "smi"), rjio.simd_target()
    expected = [trained(name, x).weights for name in names]
    rjio.set_simd_target(target)
    try:
        assert rjio.simd_target() == target
        assert max(map(difference, [trained(name, x).weights for name in names], expected)) < 2e-3
    finally:
        rjio.set_simd_target(before)


@pytest.mark.parametrize("order", "CF")
def test_complex64_input_is_not_copied(order):
    x = np.asarray(Mixture(length=50_000).x, order=order)
    tracemalloc.start()
    trained("smi", x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < x.nbytes / 4


def test_other_threads_run_during_a_call():
    x = Mixture(elements=32, length=20_000).x
    beamformer = rjio.create("lcmv-rls", rjio.ula(32), update_interval=1)
    expected = beamformer.process(x)[-1]
    beamformer.reset()
    outputs = []
    worker = threading.Thread(target=lambda: outputs.append(beamformer.process(x)))
    worker.start()
    x[-1] *= 2  # the call sees this only if it lets go of the interpreter
    worker.join()
    assert outputs[0][-1] == 2 * expected
