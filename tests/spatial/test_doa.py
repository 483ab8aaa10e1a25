import numpy as np
import pmt
import pytest
from field_scenes import PLANAR, gaussian
from gnuradio import rjio
from support import LINE, Mixture, Rig, eventually


@pytest.mark.parametrize("method", rjio.doa.METHODS)
@pytest.mark.parametrize(
    ("array", "azimuths"),
    [(LINE, [40, -25]), (rjio.uca(9, 0.7), [200, 359.9]), (rjio.Array(PLANAR), [300, 120])],
)
def test_sources_are_counted_and_found_strongest_first(method, array, azimuths):
    rng = np.random.default_rng(0)
    x = gaussian(rng, 4000, 2) * [1.3, 1] @ array.steering(azimuths) + 0.1 * gaussian(
        rng, 4000, len(array)
    )
    found = rjio.find_directions(x, array, method)
    errors = (np.subtract(found.azimuths, azimuths) + 180) % 360 - 180
    assert abs(errors).max() < (3 if method == "bartlett" else 0.1)
    assert found.snr_db == pytest.approx([22.3, 20], abs=0.5)


def test_noise_alone_has_no_direction_and_faults_do_not_mislead():
    scene = Mixture()
    assert rjio.find_directions(scene.floor, LINE).azimuths == []
    scene.x[:, 3], scene.x[5] = 0, np.nan
    assert rjio.find_directions(scene.x, LINE).azimuths == pytest.approx([-35, 10], abs=0.1)
    with pytest.raises(ValueError, match="fewer than two channels"):
        rjio.find_directions(0 * scene.floor, LINE)


@pytest.mark.parametrize(("near", "expected"), [(None, -35), (0, 10)])
def test_the_block_steers_a_beamformer(near, expected):
    finder, rig = (
        rjio.direction_finder(LINE, near=near),
        Rig(rjio.robust_beamformer(LINE, 60), Mixture().x, repeat=True),
    )
    for port, source in enumerate(rig.sources):
        rig.top.connect(source, (finder, port))
    rig.top.msg_connect(finder, "steer", rig.block, "command")
    results = rig.record("directions", finder)
    with rig:
        assert eventually(lambda: rig.block.look() == pytest.approx(expected, abs=0.2))
        assert eventually(lambda: len(results()) > 1)
    assert pmt.to_python(results()[0])["azimuths"] == pytest.approx([-35, 10], abs=0.2)


def received(rng, vectors, length=4096):
    """Unit noise, and a Gaussian source for each row."""
    vectors = np.atleast_2d(vectors)
    return gaussian(rng, length, len(vectors)) @ vectors + gaussian(rng, length, vectors.shape[1])


def apart(first, second):
    return abs((np.subtract(first, second) + 180) % 360 - 180)


@pytest.mark.parametrize("seed", range(9))
def test_noise_of_any_level_and_width_and_an_offset_have_no_direction(seed):
    rng = np.random.default_rng(seed)
    spectra = gaussian(rng, 1 << 14, 5) * (abs(np.fft.fftfreq(1 << 14)) < 2.0**-seed)[:, None]
    x = np.fft.ifft(spectra, axis=0) * 10 ** rng.uniform(-0.3, 0.3, 5) + gaussian(rng, 1, 5)
    assert rjio.find_directions(x, rjio.uca(5, 0.35)).azimuths == []


def test_a_shared_offset_is_no_source_but_a_carrier_at_the_centre_is():
    x = received(np.random.default_rng(0), 3 * LINE.steering(-25))
    found = rjio.find_directions(x + 6 + 6j, LINE)
    assert found.azimuths == pytest.approx([-25], abs=0.2)
    assert "DC offset" in found.warning
    found = rjio.find_directions(x + 6 * LINE.steering(40), LINE)
    assert found.azimuths == pytest.approx([40, -25], abs=0.2)
    steady = np.tile(LINE.steering(5), (100, 1))
    assert rjio.find_directions(steady, LINE).azimuths == pytest.approx([5], abs=0.01)


@pytest.mark.parametrize(
    ("array", "azimuths"),
    [(rjio.ula(4), [20, -30]), (rjio.uca(8, 0.6), [20, 60]), (LINE, [-10, 35, -50])],
)
def test_coherent_paths_are_split(array, azimuths):
    paths = np.array([10, 7j, -4])[: len(azimuths)] @ array.steering(azimuths)
    found = rjio.find_directions(received(np.random.default_rng(0), paths), array)
    assert found.azimuths == pytest.approx(azimuths, abs=0.5)
    assert found.snr_db[:2] == pytest.approx([20, 16.9], abs=0.5)
    assert (found.sources, found.warning) == (1, "")


def test_errors_of_gain_make_no_second_path():
    rng = np.random.default_rng(0)
    for elements in [4, 5, 8] * 10:
        wave = rjio.ula(elements).steering(20) * (1 + 0.2 * gaussian(rng, 1, elements))
        assert len(rjio.find_directions(received(rng, 30 * wave), rjio.ula(elements)).azimuths) == 1


@pytest.mark.parametrize(
    ("positions", "places"),
    [
        (rjio.uca(5, 0.35).positions, [(130, 70), (290, 0)]),
        ([(x / 2, 0, z / 2) for x in range(3) for z in range(3)], [(30, -25), (-50, 40)]),
        (np.random.default_rng(0).uniform(0, 1, (8, 3)), [(200, -30), (10, 55)]),
    ],
    ids=["level", "upright", "solid"],
)
def test_elevation_is_searched_unless_it_is_given(positions, places):
    array = rjio.Array(positions)
    x = received(np.random.default_rng(0), [[10], [5]] * array.steering(*np.transpose(places)))
    found = rjio.find_directions(x, array)
    assert np.transpose([found.azimuths, found.elevations]) == pytest.approx(
        np.array(places), abs=1
    )
    assert set(rjio.find_directions(x, array, elevation=10).elevations) == {10}


@pytest.mark.parametrize(("width", "dead"), [(10, 0), (20, 0.1), (12, 1)])
def test_a_wide_irregular_array_with_a_dead_antenna_finds_faint_sources(width, dead):
    rng = np.random.default_rng(width)
    array = rjio.Array(rng.uniform(0, width, (48, 2)))
    places = np.array([(40, 65), (250, 30), (130, 48)])
    waves = np.sqrt([[1], [0.7], [0.45]]) * array.steering(*places.T) / np.sqrt(48)
    x = received(rng, waves, 20_000) * 10 ** rng.uniform(-0.05, 0.05, 48)
    x[:, 7] = dead * gaussian(rng, len(x), 1)[:, 0]
    found = rjio.find_directions(x, array)
    assert np.transpose([found.azimuths, found.elevations]) == pytest.approx(places, abs=0.5)


def test_a_line_measured_with_a_tape_is_a_line():
    rng = np.random.default_rng(0)
    array = rjio.Array(LINE.positions + 0.003 * rng.normal(size=(8, 3)))
    found = rjio.find_directions(received(rng, [[10], [3]] * LINE.steering([20, -40])), array)
    assert found.azimuths == pytest.approx([20, -40], abs=0.5)
    assert np.ptp(found.grid) == pytest.approx(180)


def test_an_ambiguous_array_names_the_other_candidates():
    array, rng = rjio.ula(4, 0.82), np.random.default_rng(0)
    found = rjio.find_directions(received(rng, 10 * array.steering(40)), array)
    [[(other, _)]] = found.alternatives
    assert [*found.azimuths, other] == pytest.approx([-35.2, 40], abs=0.2)
    assert "ambiguous" in found.warning
    assert rjio.find_directions(received(rng, 10 * array.steering(5)), array).warning == ""


def two_channels():
    rng, time = np.random.default_rng(0), np.arange(1 << 15)[:, None]
    x = gaussian(rng, len(time), 8) + 300 * np.exp(2j * np.pi * 0.2001 * time) * LINE.steering(-35)
    return (x + np.exp(-2j * np.pi * 0.1 * time) * LINE.steering(10)).astype(np.complex64)


def test_a_band_leaves_out_a_far_stronger_neighbour():
    found = rjio.find_directions(two_channels(), LINE, band=(-150e3, -50e3), sample_rate=1e6)
    assert found.azimuths == pytest.approx([10], abs=0.1)
    assert found.snr_db == pytest.approx([10], abs=0.5)


@pytest.mark.parametrize("length", [4096, 1 << 15])
def test_steering_follows_frequency_across_an_octave(length):
    rng, array = np.random.default_rng(0), rjio.ula(6, 0.1, frequency=1500, speed=343)
    scales = 1 + np.fft.fftfreq(length) * 1000 / 1500
    spectra = gaussian(rng, length, 6)
    for azimuth, amplitude in ((50, 10), (-20, 3)):
        phases = 2 * np.pi * np.sin(np.radians(azimuth)) * np.outer(scales, array.positions[:, 0])
        spectra += amplitude * gaussian(rng, length, 1) * np.exp(1j * phases)
    found = rjio.find_directions(np.fft.ifft(spectra, axis=0), array, sample_rate=1000)
    assert found.azimuths == pytest.approx([50, -20], abs=0.3)
    assert found.snr_db == pytest.approx([20, 9.5], abs=1)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"band": (-150e3, -50e3), "sample_rate": 1e6}, [10]),
        ({"squelch": 20}, [-35]),
        ({"band": (0.3, 0.4), "sources": 1}, []),
    ],
)
def test_the_block_takes_a_band_and_gives_no_bearing_without_a_signal(options, expected):
    finder = rjio.direction_finder(LINE, **options)
    rig = Rig(finder, two_channels(), outputs=0, repeat=True)
    results, commands = rig.record("directions"), rig.record("steer")
    with rig:
        assert eventually(lambda: len(results()) > 1)
    assert list(pmt.to_python(results()[0])["azimuths"]) == pytest.approx(expected, abs=0.3)
    assert bool(commands()) == bool(expected)


def error_over_bound(array, azimuths, snr_db, correlation, trials, snapshots=1000):
    """The worst source's RMS error in azimuth, over the stochastic Cramer-Rao bound."""
    rng, count = np.random.default_rng(0), len(azimuths)
    mixing = np.eye(count) * np.sqrt(1 - correlation**2) * 10 ** (snr_db / 20)
    mixing[0] = np.array([1, correlation][:count]) * 10 ** (snr_db / 20)
    waves, powers = array.steering(azimuths).T, mixing.T @ mixing
    slopes = (array.steering(np.add(azimuths, 1e-4)).T - waves) / 1e-4
    slopes -= waves @ np.linalg.lstsq(waves, slopes, rcond=None)[0]
    covariance = waves @ powers @ waves.conj().T + np.eye(len(array))
    drive = powers @ waves.conj().T @ np.linalg.solve(covariance, waves) @ powers
    information = 2 * snapshots * (slopes.conj().T @ slopes * drive.T).real
    errors = []
    for _ in range(trials):
        found = rjio.find_directions(received(rng, mixing @ waves.T, snapshots), array).azimuths
        errors.append([apart(found, azimuth).min() for azimuth in azimuths])
    return np.sqrt(np.mean(np.square(errors), axis=0) / np.linalg.inv(information).diagonal()).max()


@pytest.mark.parametrize(
    ("name", "array", "azimuths", "snr_db", "correlation"),
    [
        ("one faint source", rjio.ula(4), [20], -3, 0),
        ("a third of a beamwidth apart", LINE, [10, 15], 5, 0),
        ("a circle", rjio.uca(5, 0.35), [40, 130], 10, 0),
        ("correlated", LINE, [10, 25], 10, 0.95),
        ("coherent", rjio.ula(5), [20, 60], 10, 1),
    ],
)
def test_the_error_is_near_the_cramer_rao_bound(name, array, azimuths, snr_db, correlation):
    ratio = error_over_bound(array, azimuths, snr_db, correlation, trials=100)
    print(f"{name}: {ratio:.2f}")
    assert 0.7 < ratio < 1.5
