# SPDX-License-Identifier: GPL-3.0-or-later
"""Array.measured, and a measured array in the places where an array goes."""

import copy
import json
import pickle

import numpy as np
import pytest
from field_scenes import gaussian
from gnuradio import rjio
from gnuradio.rjio.array_spec import save_array
from gnuradio.rjio.scenes import Scene
from support import ROOT, db, measured_sinr

CIRCLE = rjio.uca(6, 0.4)
ROUND = np.arange(0, 360, 15.0)
BETWEEN = np.arange(1, 360, 7.3)


def real_response(array, azimuths, elevations=0, coupling=0.25j):
    """Antennas that face outwards, and each leak into the next."""
    facing = np.radians(np.asarray(azimuths)[..., None] - (array.heading or 0) - 60 * np.arange(6))
    lobes = 0.6 + 0.4 * np.cos(facing) * np.cos(np.radians(elevations))[..., None]
    own = lobes * array.steering(azimuths, elevations)
    return own + coupling * np.roll(own, 1, axis=-1)


def misfit(left, right):
    left, right = (each / np.linalg.norm(each, axis=-1, keepdims=True) for each in (left, right))
    return np.mean(np.maximum(1 - abs(np.sum(left * right.conj(), axis=-1)) ** 2, 1e-15))


def walked(array=CIRCLE, azimuths=ROUND, noise=0.003, seed=0):
    rng = np.random.default_rng(seed)
    heard = real_response(array, azimuths) + noise * gaussian(rng, len(azimuths), 6)
    return heard * gaussian(rng, len(azimuths), 1)


@pytest.fixture(scope="module")
def antenna():
    return CIRCLE.measured(ROUND, walked())


def test_the_pattern_holds_between_measurements_at_unit_power(antenna):
    assert db(misfit(CIRCLE.steering(BETWEEN), real_response(CIRCLE, BETWEEN))) > -10
    assert db(misfit(antenna.steering(BETWEEN), real_response(CIRCLE, BETWEEN))) < -45
    assert np.allclose(np.mean(abs(antenna.steering(BETWEEN)) ** 2, axis=1), 1)
    assert antenna.is_measured
    assert CIRCLE.pattern_error(0) is None


@pytest.mark.parametrize("seed", range(3))
def test_spoilt_measurements_and_unequal_cables_do_no_harm(seed):
    rng = np.random.default_rng(seed)
    cables = np.exp(2j * np.pi * rng.random(6))
    heard = walked(noise=0.02, seed=seed)
    heard[[3, 11]], heard[17] = gaussian(rng, 2, 6), heard[5]  # the last has the wrong bearing
    array = CIRCLE.measured(ROUND, heard * cables)
    assert db(misfit(array.steering(BETWEEN), real_response(CIRCLE, BETWEEN) * cables)) < -30


@pytest.mark.parametrize("noise", [0.003, 0.03, 0.15])
def test_the_stated_error_is_that_of_a_fresh_measurement(noise):
    array = CIRCLE.measured(ROUND, walked(noise=noise))
    fresh = misfit(array.steering(BETWEEN), walked(azimuths=BETWEEN, noise=noise, seed=1))
    assert db(np.mean([array.pattern_error(each) for each in BETWEEN]) / fresh) == pytest.approx(
        0.8, abs=2
    )


def test_outside_what_was_measured_it_is_the_geometry():
    arc, circle = np.arange(-40, 41, 10.0), rjio.uca(6, 0.4, frequency=3e8)
    array = circle.measured(arc, walked(circle, arc))
    assert db(misfit(array.steering(arc + 3), real_response(circle, arc + 3))) < -35
    assert array.pattern_error(43) < 1e-3
    for measured, plain, direction in (
        (array, circle, (120, 0)),
        (array, circle, (0, 60)),
        (array.at_frequency(4e8), circle.at_frequency(4e8), (0, 0)),
    ):
        assert measured.pattern_error(*direction) is None
        assert np.allclose(measured.steering(*direction), plain.steering(*direction))


def test_outside_it_keeps_channel_phases_without_which_the_geometry_is_useless():
    arc, cables = np.arange(-40, 41, 10.0), np.exp(1j * np.arange(6) ** 2)
    array = CIRCLE.measured(arc, CIRCLE.steering(arc) * cables)
    assert misfit(array.steering(150), CIRCLE.steering(150) * cables) < 1e-6


def test_elevation_and_frequency_are_fitted_too():
    circle = rjio.uca(6, 0.4, frequency=3e8)
    around, up = (each.ravel() for each in np.meshgrid(ROUND[::2], [0, 20, 40, 60]))

    def truth(frequency, *direction):
        return real_response(circle.at_frequency(frequency), *direction, 0.25j * frequency / 3e8)

    tunings = [2.8e8, 3e8, 3.2e8]
    array = circle.measured(
        np.tile(around, 3),
        np.concatenate([truth(each, around, up) for each in tunings]),
        np.tile(up, 3),
        np.repeat(tunings, len(up)),
    )
    found = array.at_frequency(3.1e8)
    assert db(misfit(found.steering(BETWEEN, 33), truth(3.1e8, BETWEEN, 33))) < -40
    assert 0 < found.pattern_error(10, 33) < 1e-3


def test_copies_subsets_and_files_keep_the_pattern(tmp_path):
    circle = rjio.uca(6, 0.4, frequency=860, speed=343, heading=70, order=[1, 0, 2, 3, 4, 5])
    array = circle.measured(ROUND, walked(circle))
    waves = array.steering(BETWEEN)
    assert db(misfit(waves, real_response(circle, BETWEEN))) < -35
    for twin in (copy.deepcopy(array), pickle.loads(pickle.dumps(array))):
        assert np.array_equal(twin.steering(BETWEEN), waves)
    part = copy.copy(array.subset([4, 1, 2]).subset([2, 0])).steering(BETWEEN)
    assert misfit(part, waves[:, [2, 4]]) < 1e-12
    assert np.allclose(np.mean(abs(part) ** 2, axis=1), 1)

    save_array(array, path := tmp_path / "antenna.json")
    assert np.allclose(rjio.parse_array(path).steering(BETWEEN), waves, atol=3e-4)
    assert np.allclose(rjio.parse_array(path, heading=75).steering(BETWEEN + 5), waves, atol=3e-4)
    in_water = rjio.parse_array(path, frequency=860 * 1500 / 343, speed=1500)
    assert np.allclose(in_water.steering(BETWEEN), waves, atol=3e-4)
    with pytest.warns(UserWarning, match="measured at 860 Hz, so at 2 kHz it falls back"):
        rjio.parse_array(path, frequency=2000)
    with pytest.raises(ValueError, match="own order"):
        rjio.parse_array(path, mirrored=True)


def test_an_antenna_file_of_version_1_opens():
    """Two elements 15 cm apart, the second with the gain 0.5j, measured in front at 1 GHz."""
    array = rjio.parse_array(ROOT / "tests/fixtures/antenna-v1.json")
    plain = rjio.ula(2, 0.15, frequency=1e9, heading=90)
    assert (array.frequency, array.heading) == (1e9, 90)
    assert misfit(array.steering(102), plain.steering(102) * [1, 0.5j]) < 1e-6
    assert array.pattern_error(102) < 1e-4
    assert array.pattern_error(270) is None


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 2}, "version 2"),
        ({"format": None}, "no antenna file"),
        ({"gains": [[1, 0]]}, "gains at each"),
        ({"errors": []}, "errors must be"),
        ({"beyond": [[1, 0], [float("nan"), 0]]}, "finite"),
        ({"elevations": [5, 0]}, "must rise"),
        ({"frequencies": []}, "must rise"),
        ({"speed": "fast"}, "no number"),
    ],
)
def test_a_damaged_antenna_file_is_refused(tmp_path, change, cause):
    fields = json.loads((ROOT / "tests/fixtures/antenna-v1.json").read_text())
    (tmp_path / "a.json").write_text(json.dumps(fields | change))
    with pytest.raises(ValueError, match=cause):
        rjio.parse_array(tmp_path / "a.json")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((ROUND, np.ones((6, 24))), r"\(24, 6\)"),
        (([0, 360, 10], np.ones((3, 6))), "at least 3 directions"),
        (([0, 10, 20], np.eye(3, 6) * [0, 1, 1, 1, 1, 1]), "at 0 degrees is all zeros"),
        (([0, 10, np.nan], np.ones((3, 6))), "azimuths must be finite"),
        (([0, 10, 20], np.ones((3, 6)), 100), "elevations"),
        (([0, 10, 20], np.ones((3, 6)), 0, 1e9), "in metres"),
    ],
)
def test_bad_measurements_are_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        CIRCLE.measured(*arguments)


def test_measurements_that_follow_no_pattern_are_pointed_out():
    with pytest.warns(UserWarning, match="explains only"):
        CIRCLE.measured(ROUND, gaussian(np.random.default_rng(0), 24, 6))


def test_the_simulator_has_the_pattern(antenna):
    truth = Scene(antenna, 40, [(130, 0)]).simulator().truth(0)
    assert np.allclose([truth.wanted, *truth.interferers], antenna.steering([40, 130]))


@pytest.mark.parametrize("algorithm", sorted(set(rjio.ALGORITHMS) - {"power-inversion"}))
def test_every_algorithm_passes_the_measured_look_at_unit_gain(antenna, algorithm):
    trial = Scene(antenna, 40, snr_db=0).draw(8000)
    beamformer = rjio.create(algorithm, antenna, 40)
    output = beamformer.process(trial.samples)
    assert abs(np.vdot(beamformer.weights, antenna.steering(40))) == pytest.approx(1, abs=0.03)
    assert measured_sinr(output[4000:], trial.reference[4000:]) > db(6) - 1


def test_derivative_constraints_flatten_the_measured_beam(antenna):
    beamformer = rjio.create("smi", antenna, 40, derivatives=2)
    beamformer.process(Scene(antenna, 130).draw(2000).samples)
    gains = abs(antenna.steering([39, 41]) @ beamformer.weights.conj())
    assert gains == pytest.approx([1, 1], abs=2e-5)


@pytest.mark.parametrize("seed", range(3))
def test_directions_are_found_through_the_pattern(antenna, seed):
    rng = np.random.default_rng(seed)
    azimuths = np.array([20, 130]) + rng.uniform(0, 200)
    x = gaussian(rng, 8192, 2) * [10, 20] @ real_response(CIRCLE, azimuths)
    found = rjio.find_directions(x + gaussian(rng, *x.shape), antenna).azimuths
    assert sorted(found) == pytest.approx(azimuths, abs=0.3)
