import copy
import pickle

import numpy as np
import pytest
from field_scenes import gaussian
from gnuradio import rjio
from numpy.testing import assert_allclose

M = np.arange(5)


@pytest.mark.parametrize(
    ("convention", "phase"),
    [
        ("rjio", np.sin),
        ("pysdr", np.sin),
        ("gr-doa", np.cos),
        ("kraken", lambda a: -np.sin(a)),
        ("paper", lambda a: -np.cos(a)),
    ],
)
def test_a_source_at_20_degrees_is_found_there_in_each_convention(convention, phase):
    response = np.exp(1j * np.pi * M * phase(np.radians(20)))
    array = rjio.ula(5, convention=convention)
    assert_allclose(array.steering(20), response, atol=1e-12)
    x = np.outer(np.random.default_rng(0).normal(size=200), response)
    assert rjio.find_directions(x, array).azimuths == pytest.approx([20], abs=0.01)


def test_krakens_circle_numbers_its_elements_the_other_way():
    expected = np.exp(2j * np.pi * 0.35 * np.cos(np.radians(20) + 2 * np.pi * M / 5))
    assert_allclose(rjio.uca(5, 0.35, convention="kraken").steering(20), expected)


def test_a_circle_has_unit_gain_at_200_degrees_and_azimuths_wrap():
    response = np.exp(2j * np.pi * 0.35 * np.cos(np.radians(200) - 2 * np.pi * M / 5))
    for look in (200, -160, 560):
        weights = rjio.create("auto", rjio.uca(5, 0.35), look).weights
        assert np.vdot(weights, response) == pytest.approx(1)


def test_positions_in_metres_scale_with_frequency_and_see_elevation():
    array = rjio.Array([(0, 0, 0), (0, 0, 0.25)], frequency=299_792_458)
    assert_allclose(array.steering(0, 90), [1, 1j], atol=1e-12)
    assert_allclose(array.at_frequency(2 * 299_792_458).steering(0, 90), [1, -1], atol=1e-12)


def test_mirroring_conjugates_and_order_permutes():
    plain = rjio.ula(4).steering(25)
    assert_allclose(rjio.ula(4, mirrored=True).steering(25), plain.conj())
    assert_allclose(rjio.ula(4, order=[1, 2, 0, 3]).steering(25), plain[[1, 2, 0, 3]])


def test_speed_sets_the_wavelength():
    microphones = rjio.ula(4, 0.1, frequency=1715, speed=343)
    assert_allclose(microphones.steering(25), rjio.ula(4, 0.5).steering(25))
    assert_allclose(microphones.at_frequency(343).steering(25), rjio.ula(4, 0.1).steering(25))


@pytest.mark.parametrize("heading", [0, 90, 300, -170])
@pytest.mark.parametrize("shape", [rjio.ula, rjio.uca])
def test_a_heading_makes_every_azimuth_a_compass_bearing(shape, heading):
    rng, array = np.random.default_rng(0), shape(7, 0.5, heading=heading)
    x = gaussian(rng, 8000, 2) * [3, 20] @ shape(7, 0.5).steering([10, -35])
    x += gaussian(rng, 8000, 7)
    wanted, jammer = (heading + 10) % 360, (heading - 35) % 360
    assert rjio.find_directions(x, array).azimuths == pytest.approx([jammer, wanted], abs=0.3)
    beamformer = rjio.create("auto", array, wanted)
    beamformer.process(x)
    assert abs(array.steering([wanted, jammer]) @ beamformer.weights.conj()) == pytest.approx(
        [1, 0], abs=0.05
    )
    assert beamformer.status["interferers"] == pytest.approx([jammer], abs=0.3)


@pytest.mark.parametrize("twin_of", [copy.deepcopy, lambda a: pickle.loads(pickle.dumps(a))])
def test_an_array_survives_copying_and_pickling(twin_of):
    array = rjio.uca(3, 0.2, 1e3, mirrored=True, speed=343, heading=-60)
    twin = twin_of(array)
    assert (twin.frequency, twin.speed, twin.heading) == (1e3, 343, 300)
    assert np.array_equal(twin.positions, array.positions)


def test_an_array_pickled_without_speed_and_heading_still_opens():
    array = rjio.Array.__new__(rjio.Array)
    array.__setstate__(([[0, 0, 0], [0.5, 0, 0]], 1e9))
    assert (array.frequency, array.speed, array.heading) == (1e9, 299_792_458, None)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: rjio.ula(1), "elements"),
        (lambda: rjio.ula(10**9), "256"),
        (lambda: rjio.ula(4, -1), "spacing"),
        (lambda: rjio.uca(4, np.nan), "radius"),
        (lambda: rjio.ula(4, 0.1, 1e3, speed=0), "speed"),
        (lambda: rjio.ula(4, speed=343), "metres"),
        (lambda: rjio.ula(4, heading=np.inf), "heading"),
        (lambda: rjio.ula(3, order=[0, 0, 1]), "order"),
        (lambda: rjio.ula(3, convention="mine"), "convention"),
        (lambda: rjio.Array(np.zeros((3, 4))), "positions"),
        (lambda: rjio.Array([(0, 0), (np.inf, 0)]), "position"),
        (lambda: rjio.ula(3).at_frequency(1e9), "metres"),
        (lambda: rjio.parse_array("ula:x:1"), "ula:ELEMENTS"),
        (lambda: rjio.parse_array("ula:99999999999999999999:1"), "256"),
    ],
)
def test_a_bad_array_is_refused_by_name(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "0,0\n0.5,1\n-1.5,2\n",
        "x,y,z\r\n0,0,0\r\n0.5, 1, 0\r\n-1.5,2,0",
        "Antenne \xe9t\xe9 2\nx;y\n0;0\n0,5;1\n-1,5;2;\n",
        "# a comment, 1, 2\n0\t0\n0,5\t1 # more\n\n-1,5\t2\n",
        "  0 0\n 5e-1   1\n-1.5 +2\n",
        "0 0\n0,5 1\n-1,5 2\n",
        'name,y (m),x (m)\nA,0,0\nB,1,"0,5"\nC,2,-1.5\n',
    ],
)
def test_positions_are_read_as_people_save_them(tmp_path, text, encoding):
    (tmp_path / "p.csv").write_bytes(text.encode(encoding))
    assert rjio.parse_array(str(tmp_path / "p.csv")).positions.tolist() == [
        [0, 0, 0],
        [0.5, 1, 0],
        [-1.5, 2, 0],
    ]


@pytest.mark.parametrize(
    "text",
    [
        "0,0\n1,O\n2,0\n",
        "0,0\n1,0,0\n",
        "0,0,0,0\n1,1,1,1\n",
        "0,0\nnan,1\n",
        "x,y\n,0\n1,0\n2,0\n",
        "#DIV/0!,0\n1,0\n2,0\n",
        "0,0.5x\n1,0\n2,0\n",
        "0,0\n" * 300,
        "",
    ],
)
def test_a_doubtful_positions_file_is_refused(tmp_path, text):
    (tmp_path / "p.csv").write_text(text)
    with pytest.raises(ValueError, match=r"p\.csv"):
        rjio.read_positions(tmp_path / "p.csv")


@pytest.mark.parametrize(
    "text",
    [
        "channel,x,y\n1,2,0\n0,0,1\n2,0,-3\n",
        "x;y;RX\n0;-3;rx4\n0;1;rx1\n2;0;rx2\n",
        "Antenna,east,north\n3,0,-3\n1,0,1\n2,2,0\n",
        "id,x,y\n907,0,1\n15,2,0\n44,0,-3\n",
        "radius,azimuth (deg)\n1,0\n2,90\n3,180\n",
        "# bearing r\n0\N{DEGREE SIGN} 1\n90\N{DEGREE SIGN} 2\n180\N{DEGREE SIGN} 3\n",
        "V1,V2\n0,1\n2,0\n0,-3\n",
        "Roof array, as built\n0,1.000\n2.000,0\n0,-3\n",
    ],
)
def test_the_titles_of_positions_are_obeyed(tmp_path, text):
    (tmp_path / "p.csv").write_text(text, "utf-8")
    assert rjio.read_positions(tmp_path / "p.csv").tolist() == [[0, 1, 0], [2, 0, 0], [0, -3, 0]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("radius,angle\n1,0\n1,90\n", "title it azimuth"),
        ("lat lon\n60.1 24.9\n60.2 24.9\n", "latitude"),
        ("left,forward\n0,0\n1,0\n", "'left,forward' are not understood"),
        ("channel,x,y\n1,0,0\n1,1,0\n", "a number of its own"),
    ],
)
def test_titles_that_are_not_understood_are_refused(tmp_path, text, cause):
    (tmp_path / "p.csv").write_text(text)
    with pytest.raises(ValueError, match=cause):
        rjio.read_positions(tmp_path / "p.csv")


def test_a_column_of_numbers_that_is_not_used_is_named(tmp_path):
    (tmp_path / "p.csv").write_text("x,y,cable\n0,0,1.5\n1,0,2\n")
    with pytest.warns(UserWarning, match="'cable' is not used"):
        assert rjio.read_positions(tmp_path / "p.csv").tolist() == [[0, 0, 0], [1, 0, 0]]
