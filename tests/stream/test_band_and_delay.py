"""Selecting a band, delaying the output, and solving on another thread."""

import copy

import numpy as np
import pytest
from gnuradio import rjio
from hypothesis import given, settings
from hypothesis import strategies as st
from support import Mixture, trained
from wide_scenes import WideScene


def busy(centre, width):
    """One jammer shares the channel, and six stronger stations fill the rest of the band."""
    others = [
        (azimuth, 45, (centre + step / 7 + 0.5) % 1 - 0.5, 0.05)
        for step, azimuth in enumerate((-60, -20, 12, 35, 50, 75), 1)
    ]
    return WideScene([(10, 5, centre, width), (-35, 30, centre, width), *others])


@pytest.mark.parametrize("algorithm", ["auto", "rjio-rls", "rjio-sg", "loaded-smi"])
@pytest.mark.parametrize(("centre", "width"), [(0.2, 0.05), (-0.47, 0.06), (0, 0.01)])
def test_a_band_spends_no_null_on_the_stations_outside_it(algorithm, centre, width):
    scene = busy(centre, width)
    beamformer = scene.create(algorithm)
    assert beamformer.delay == 0
    assert scene.loss_of(beamformer) < 1
    assert scene.loss_of(scene.create(algorithm, band=False)) > 6


def test_a_band_is_steered_at_its_own_frequency():
    scene = WideScene([(40, 10, 0.4, 0.02)], elements=16, length=4096, stretch=0.8)
    gains = scene.gains(scene.weights(scene.create("delay-sum", look=40)))
    assert gains[len(gains) // 2] == pytest.approx(1)


@pytest.mark.parametrize("latency", [1, 7, 100, 1024, 5000, 1 << 20])
def test_the_output_is_late_by_the_delay_and_otherwise_the_same(latency):
    x = Mixture(length=40_000).x
    beamformer = rjio.create("delay-sum", rjio.ula(8), 10, latency=latency)
    delay = beamformer.delay
    assert delay == min(latency, 16384)
    expected = rjio.create("delay-sum", rjio.ula(8), 10).process(x)
    assert beamformer.process(x)[delay:] == pytest.approx(expected[:-delay], abs=1e-4)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"band": (0.2, 0.1)}, "from low to high"),
        ({"band": (0.1, 0.2, 0.3)}, "two real numbers"),
        ({"band": (-50e3, 50e3)}, "unless sample_rate is given"),
        ({"band": (433e6, 434e6), "sample_rate": 2e6}, "from the centre"),
        ({"sample_rate": 0}, "sample_rate must be"),
        ({"latency": -1}, "latency must be"),
        ({"latency": 1e12}, "latency must be"),
        ({"subbands": 10**6}, "subbands must be"),
        ({"subbands": 64, "latency": 100}, "latency of at least 256"),
    ],
)
def test_an_absurd_band_or_latency_is_refused_with_the_cause(options, cause):
    with pytest.raises(ValueError, match=cause):
        rjio.create("auto", rjio.ula(4), 0, **options)


RIPPLED = WideScene(
    [(10, 15, 0, 0.5), (-35, 45, 0, 1), (50, 45, 0, 1)], ripple=0.03, length=1 << 16
)


@pytest.mark.parametrize("algorithm", ["auto", "rjio-sg"])
@settings(max_examples=8)
@given(
    st.sampled_from([None, (-0.25, 0.25), (0.1, 0.2), (-0.5, -0.49)]),
    st.sampled_from([0, 50, 1000, 4096]),
    st.lists(st.integers(0, 40_000), max_size=12),
)
def test_cutting_the_stream_changes_no_bit_with_a_band_or_a_delay(algorithm, band, latency, cuts):
    x = RIPPLED.x[:40_000].copy()
    x[30_000, 1] = np.nan
    whole, cut = (rjio.create(algorithm, rjio.ula(4), 10, band=band, latency=latency) for _ in "ab")
    pieces = [cut.process(piece) for piece in np.split(x, sorted(cuts))]
    assert np.array_equal(np.concatenate(pieces), whole.process(x))


def test_a_solve_on_another_thread_sees_only_what_came_before_it_began():
    x = Mixture(elements=32, length=40_000).x
    options = {"memory": np.inf, "update_interval": 4096}
    beamformer, steps = trained("smi", x[:20_000], **options), []
    for n in range(20_000, 26_000):
        before = beamformer.weights
        beamformer.process(x[n : n + 1])
        if not np.array_equal(before, beamformer.weights):
            steps.append((n + 1, beamformer.weights))
    assert steps
    for adopted, weights in steps:
        lags = np.array([0, 512, 1024])
        errors = []
        for seen in (x[: adopted - lag].astype(complex) for lag in lags):
            direction = np.linalg.solve(seen.T @ seen.conj(), rjio.ula(32).steering(10))
            expected = direction / np.vdot(rjio.ula(32).steering(10), direction)
            errors.append(np.linalg.norm(weights - expected) / np.linalg.norm(expected))
        assert lags[np.argmin(errors)] > 0
        assert min(errors) < 0.02


@pytest.mark.parametrize("algorithm", ["auto", "eigenspace"])
def test_threads_change_no_bit_and_a_copy_shares_the_solve_in_flight(algorithm):
    x = Mixture(elements=24, length=100_000).x
    expected = rjio.create(algorithm, rjio.ula(24), 10).process(x)
    beamformer, pieces = rjio.create(algorithm, rjio.ula(24), 10), []
    for piece in np.array_split(x, 60):
        beamformer = copy.deepcopy(beamformer)
        pieces.append(beamformer.process(piece))
    assert np.array_equal(np.concatenate(pieces), expected)


@pytest.mark.parametrize("algorithm", ["auto", "rjio-rls", "loaded-smi"])
@pytest.mark.parametrize(("frequency", "kept"), [(1.0001e9, True), (1.2e9, False)])
def test_only_a_slight_retune_keeps_the_nulls(algorithm, frequency, kept):
    scene = Mixture(((10, 0), (-30, 30)), length=20_000)
    beamformer = trained(algorithm, scene.x, array=rjio.ula(8, 0.1499, frequency=1e9))
    beamformer.frequency = frequency
    assert (scene.loss(beamformer.weights) < 2) == kept
