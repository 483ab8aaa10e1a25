"""A transmitter is one row, whatever the channel does to it, and bad channels mislead nobody."""

import json

import numpy as np
import pytest
from band_scenes import air, hiss
from field_scenes import gaussian
from gnuradio import rjio
from gnuradio.rjio.cli import main
from scipy.signal.windows import tukey

EIGHT, FIVE = rjio.ula(8), rjio.ula(5)


def azimuths_of(rows):
    return sorted(row.azimuth for row in rows)


@pytest.mark.parametrize(("delay", "doppler"), [(5, 0), (0, 1e-5)], ids=["echo", "fading"])
def test_a_second_path_is_no_second_row(delay, doppler):
    x = air(EIGHT, (-50, 10, 0.1, 0.2))
    s = 50 * hiss(np.random.default_rng(1), len(x), 0.1, 0.3)
    late = 0.5 * np.roll(s, delay) * np.exp(2j * np.pi * doppler * np.arange(len(x)))
    x += np.outer(s, EIGHT.steering(10)) + np.outer(late, EIGHT.steering(45))
    assert azimuths_of(rjio.scan(x, EIGHT)) == pytest.approx([-50, 10], abs=2)


def test_a_band_keeps_the_part_that_a_jammer_covers():
    array = rjio.ula(2)
    rows = rjio.scan(air(array, (20, 15, 0.1, 0.3), (-40, 40, 0.1, 0.15)), array)
    [wanted] = [row for row in rows if abs(row.azimuth - 20) < 5]
    assert wanted.band == pytest.approx((-0.05, 0.25), abs=0.01)


def packets(rng, count, azimuths, centres):
    x = gaussian(rng, count * 2000, 5)
    for start in np.arange(count) * 2000 + rng.integers(1000, size=count):
        k = rng.integers(len(azimuths))
        burst = 17 * tukey(1000, 0.2) * hiss(rng, 1000, centres[k], 0.03)
        x[start : start + 1000] += np.outer(burst, FIVE.steering(azimuths[k]))
    return x.astype(np.complex64)


def test_senders_that_take_turns_keep_their_own_rows_and_widths():
    azimuths, centres = [-30, -18, 20, 22], [0.2, 0.2, -0.1, -0.16]
    rows = rjio.scan(packets(np.random.default_rng(0), 400, azimuths, centres), FIVE)
    assert azimuths_of(rows) == pytest.approx(azimuths, abs=1)
    assert max(row.high - row.low for row in rows) < 0.05


def test_senders_that_take_turns_are_no_slip():
    for rng in map(np.random.default_rng, range(10)):
        x = packets(rng, 50, rng.uniform(-70, 70, 10), rng.uniform(-0.45, 0.45, 10))
        assert rjio.calibration.describe_slips(x) == ""


def test_narrow_channels_from_one_mast_have_their_centres_in_a_short_stretch():
    centres = 201.3e3 + 25e3 * np.arange(4)
    x = air(FIVE, *((30, 30, centre / 2.4e6, 8 / 2400) for centre in centres), length=1 << 15)
    rows = rjio.scan(x, FIVE, 2.4e6)
    assert [sum(row.band) / 2 for row in rows] == pytest.approx(centres, abs=600)
    assert min(row.high - row.low for row in rows) > 8e3


def test_a_talker_in_a_room_is_listed_once():
    rng, length = np.random.default_rng(0), 1 << 15
    array = rjio.uca(4, 0.032, frequency=4000, speed=343)
    hertz = np.fft.fftfreq(length, 1 / 8000)
    spectrum = np.fft.fft(gaussian(rng, length) * np.repeat(rng.random(32) ** 4, length // 32))
    paths = [(70, 0, 1), *((rng.uniform(0, 360), t, 0.12) for t in rng.uniform(0.01, 0.2, 40))]
    response = 0
    for azimuth, late, gain in paths:
        turns = np.outer(1 + hertz / 4000, np.angle(array.steering(azimuth)) / (2 * np.pi))
        response += gain * np.exp(2j * np.pi * (turns - late * hertz[:, None]))
    x = 100 * np.fft.ifft(spectrum[:, None] * response, axis=0) + gaussian(rng, length, 4)
    assert azimuths_of(rjio.scan(x, array, 8000)) == pytest.approx([70], abs=5)
    assert rjio.find_directions(x, array, sample_rate=8000).azimuths == pytest.approx([70], abs=5)


def mixture(vectors, length=1 << 14, seed=0):
    rng = np.random.default_rng(seed)
    return gaussian(rng, length, len(vectors)) @ vectors + gaussian(rng, length, len(vectors[0]))


@pytest.mark.parametrize("distance", [7, 12, 25])
def test_a_transmitter_nearby_is_listed_once(distance):
    place = distance * np.exp(1j * np.radians(70))
    ranges = abs((np.arange(8) - 3.5) / 2 - place)
    x = mixture([10 * distance / ranges * np.exp(-2j * np.pi * ranges), 30 * EIGHT.steering(-40)])
    assert rjio.find_directions(x, EIGHT).azimuths == pytest.approx([-40, 20], abs=0.5)
    assert azimuths_of(rjio.scan(x, EIGHT)) == pytest.approx([-40, 20], abs=0.5)


def test_a_source_that_fits_no_direction_is_mentioned():
    x = mixture([30 * EIGHT.steering(-40), 5 * gaussian(np.random.default_rng(3), 8)])
    assert "1 of the 2 sources counted fit no direction" in rjio.find_directions(x, EIGHT).warning


def glow(array, rng):
    """The loadings of a sky that is as bright everywhere, and as strong as the noise."""
    waves = array.steering(rng.uniform(0, 360, 9000), np.degrees(np.arcsin(rng.random(9000))))
    values, vectors = np.linalg.eigh(waves.T @ waves.conj() / len(waves))
    return (vectors * np.sqrt(values.clip(0))).T


@pytest.mark.parametrize("array", [rjio.ula(6, 0.25), rjio.uca(5, 0.2)], ids=["line", "circle"])
def test_diffuse_noise_has_no_direction(array):
    assert not rjio.find_directions(
        mixture(3 * glow(array, np.random.default_rng(0))), array
    ).azimuths


def test_faint_sources_stand_out_from_a_bright_sky():
    rng = np.random.default_rng(0)
    array, places = rjio.Array(rng.uniform(0, 14, (48, 2))), [(40, 65), (250, 30), (130, 48)]
    sky = 3 * glow(array, rng)
    stars = np.sqrt(10 / 48 * np.array([[1.3], [0.7], [0.45]])) * array.steering(
        *np.transpose(places)
    )
    assert not rjio.find_directions(mixture(sky), array).azimuths
    found = rjio.find_directions(mixture(np.vstack([sky, stars])), array)
    assert found.azimuths == pytest.approx([40, 250, 130], abs=1)


SPOILERS = {
    "dead": (lambda x, noise: 1e-4 * noise, "silent", "dead_channel"),
    "copied": (lambda x, noise: x[:, 1], "a copy", "duplicate_channel"),
    "unplugged": (lambda x, noise: noise, "plugged in", "unplugged_channel"),
    "roaring": (lambda x, noise: 300 * noise, "far louder", "roaring_channel"),
    "drifting": (lambda x, noise: x[:, 2] * np.exp(3e-5j * np.arange(len(x))), "oscillator", None),
}


@pytest.mark.parametrize("state", SPOILERS)
def test_every_tool_agrees_about_a_bad_channel(state, tmp_path, capsys):
    spoil, words, event = SPOILERS[state]
    x = mixture([18 * FIVE.steering(-40), 6 * FIVE.steering(20)], 3 << 16).astype(np.complex64)
    x[:, 2] = spoil(x, gaussian(np.random.default_rng(9), len(x)))
    found, rows = rjio.find_directions(x, FIVE), rjio.scan(x, FIVE)
    assert found.azimuths == pytest.approx([-40, 20], abs=0.3)
    assert found.snr_db == pytest.approx([25.1, 15.6], abs=0.5)
    assert azimuths_of(rows) == pytest.approx([-40, 20], abs=0.3)
    np.save(tmp_path / "x.npy", x)
    main(["info", str(tmp_path / "x.npy"), "--json"])
    report = json.loads(capsys.readouterr().out)
    assert report["states"] == ["good", "good", state, "good", "good"]
    for text in (found.warning, rows[0].warning, report["faults"][0]):
        assert "channel 2" in text
        assert words in text
    if event:
        beamformer = rjio.create("delay-sum", FIVE, 20)
        beamformer.process(x)
        assert {name: n for name, n in beamformer.events.items() if n} == {event: 1}


@pytest.mark.parametrize("state", ["copied", "drifting"])
def test_calibrate_names_a_channel_that_it_cannot_hold(state):
    x = mixture([10 * np.ones(4)], 1 << 17)
    x[:, 2] = SPOILERS[state][0](x, None)
    with pytest.warns(UserWarning, match=f"channel 2: .*{SPOILERS[state][1]}"):
        rjio.calibrate(x)


def test_a_calibration_replaces_only_a_calibration(tmp_path, capsys):
    for name in ("noise.npy", "capture.npy"):
        np.save(tmp_path / name, mixture([10 * np.ones(4)]))
    given = ["calibrate", str(tmp_path / "noise.npy"), "-o"]
    assert main([*given, str(tmp_path / "capture.npy")]) != 0
    assert "not a calibration file" in capsys.readouterr().err
    assert np.load(tmp_path / "capture.npy").shape == (1 << 14, 4)
    assert [main([*given, str(tmp_path / "cal")]) for _ in range(2)] == [0, 0]


def test_a_steady_offset_is_at_most_one_episode():
    x, episodes = mixture([FIVE.steering(20)], 1 << 20), []
    for offset in (0.1, 0.2, 0.23, 0.26, 0.3, 1):
        beamformer = rjio.create("delay-sum", FIVE, 20)
        beamformer.process(x + offset)
        episodes.append(beamformer.events["dc_offset"])
    assert (episodes[0], episodes[-1], max(episodes)) == (0, 1, 1)
