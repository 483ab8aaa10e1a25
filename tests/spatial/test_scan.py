import json
import pkgutil
import re
import tracemalloc

import numpy as np
import pytest
from band_scenes import air, hiss
from field_scenes import gaussian
from gnuradio import rjio
from gnuradio.rjio._loader import Tiling
from gnuradio.rjio.doa import sightings
from gnuradio.rjio.recordings import Recording
from matplotlib.image import imread
from support import command

LINE = rjio.ula(4)


def test_more_transmitters_than_antennas_are_listed_with_band_and_level():
    emitters = [(-60 + 20 * k, 10 + 5 * k, -0.4 + 0.11 * k, 0.04) for k in range(7)]
    emitters += [(-20, 20, 0.4, 0.06), (25, 10, 0.4, 0.06)]  # two in one channel
    signals = rjio.scan(air(LINE, *emitters), LINE, 1e6)
    assert len(signals) == len(emitters)
    for azimuth, level, centre, width in emitters:
        [signal] = [
            s for s in signals if s.low < centre * 1e6 < s.high and abs(s.azimuth - azimuth) < 1
        ]
        assert signal.band == pytest.approx(1e6 * (centre + np.array([-1, 1]) * width / 2), abs=6e3)
        assert signal.snr_db == pytest.approx(level, abs=2)
        assert (signal.start, signal.stop) == pytest.approx((0, 0.131072))


@pytest.mark.parametrize("seed", range(3))
def test_bursts_in_one_channel_are_timed_even_under_a_jammer(seed):
    starts = 9000 + 20_011 * np.arange(6) + 300 * seed
    bursts = [(-55 + 20 * k, 15, 0.1, 0.25, start, start + 512) for k, start in enumerate(starts)]
    signals = rjio.scan(air(LINE, (75, 20, 0, 1), *bursts, seed=seed), LINE)
    jammer, *rest = sorted(signals, key=lambda signal: signal.start)
    assert jammer.azimuth == pytest.approx(75, abs=0.5)
    assert [s.azimuth for s in rest] == pytest.approx([burst[0] for burst in bursts], abs=2)
    assert [(s.start + s.stop) / 2 for s in rest] == pytest.approx(starts + 256, abs=1500)


@pytest.mark.parametrize("seed", range(6))
def test_noise_of_any_level_and_width_and_an_offset_give_no_row(seed):
    rng = np.random.default_rng(seed)
    x = np.transpose([hiss(rng, 1 << 15, 0, 3.0**-seed) for _ in range(5)])
    x = x * 10 ** rng.uniform(-0.3, 0.3, 5) + 5 * gaussian(rng, 1, 5)
    assert rjio.scan(x * 1e6 ** (seed % 3 - 1), rjio.uca(5, 0.35)) == []


def test_scale_invalid_samples_and_a_dead_antenna_change_nothing():
    array = rjio.uca(6, 0.4, heading=300)
    x = air(array, ((20, 40), 15, -0.2, 0.1), length=1 << 15) * np.float32(1e10)
    x[:, 2], x[5000, 0] = 0, np.nan
    [signal] = rjio.scan(x, array)
    assert (signal.azimuth, signal.elevation) == pytest.approx((20, 40), abs=1)


def test_a_moving_transmitter_is_one_row():
    x, line = air(rjio.ula(8)), rjio.ula(8)
    path = line.steering(np.linspace(0, 15, len(x)))
    x += 10 * path * hiss(np.random.default_rng(1), len(x), 0, 0.3)[:, None]
    [signal] = rjio.scan(x, line)
    assert signal.azimuth == pytest.approx(7.5, abs=2)


def test_a_long_recording_takes_no_more_memory_and_loses_no_row(monkeypatch):
    monkeypatch.setattr(sightings, "MOST_SIGHTINGS", 64)
    x = air(LINE, (30, 20, 0.2, 0.1), (-10, 20, -0.2, 0.1, 1000, 9000), length=1 << 15)
    peaks = []
    for repeats in (8, 48):
        looped = Recording(
            4, repeats * len(x), lambda first, count: x[np.arange(first, first + count) % len(x)]
        )
        tracemalloc.start()
        signals = rjio.scan(looped, LINE, bins=128)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert [s.azimuth for s in signals] == pytest.approx([-10, 30], abs=0.3)
        assert signals[0].stop == pytest.approx(looped.length - len(x) + 9000, abs=1500)
    assert peaks[1] < peaks[0] + 8e6  # the recording grows by 42 MB


def test_tiles_cover_the_plane_and_hold_its_covariances():
    spectra = gaussian(np.random.default_rng(0), 3 * 50, 32).reshape(3, 50, 32)
    spectra[:, 16:24, 8:16] += 30 * spectra[0, 16:24, 8:16]
    tiling = Tiling(3, 32, 32, 32)
    tiling.add(spectra)
    tiles, covariances = tiling.cut()
    cover = np.zeros((50, 32))
    places = tiles[:, :4].astype(int).tolist()
    for (frame, frames, first, bins), covariance in zip(places, covariances, strict=True):
        cover[frame : frame + frames, first : first + bins] += 1
        cells = spectra[:, frame : frame + frames, first : first + bins].reshape(3, -1)
        assert covariance == pytest.approx(cells @ cells.conj().T / cells.shape[1], rel=1e-3)
    assert (cover == 1).all()
    assert [16, 8, 8, 8] in places


def test_a_waterfall_gives_each_cell_a_power_and_a_direction():
    array = rjio.uca(5, 0.35)
    x = air(array, (200, 20, 0.25, 0.1), (70, 20, -0.25, 0.1), length=1 << 14)
    waterfall = rjio.scanning.Waterfall(array, 1e6, bins=64, average=16)
    assert waterfall.add(x[:100]).power.shape == (0, 64)
    cells = waterfall.add(x[100:])
    assert waterfall.frequencies[[16, 48]].tolist() == [-250e3, 250e3]
    assert abs(cells.azimuth[:, [16, 48]] - [70, 200]).max() < 3
    assert cells.power[:, [16, 60]].mean(axis=0) == pytest.approx([101, 1], rel=0.2)
    assert cells.fit[:, 16].min() > 0.95 > 0.6 > cells.fit[:, 60].max()


@pytest.mark.parametrize(
    ("length", "options", "cause"),
    [
        (4, {}, "snapshots"),
        (999, {"bins": 100}, "power of two"),
        (999, {"band": (1e3, 2e3)}, "sample_rate"),
        (999, {"sample_rate": -1}, "sample_rate"),
        (999, {"elevation": 91}, "elevation"),
    ],
)
def test_bad_input_is_refused_by_name(length, options, cause):
    with pytest.raises(ValueError, match=cause):
        rjio.scan(np.ones((length, 4), complex), LINE, **options)


def test_the_command_prints_options_that_extract_a_row_and_draws_it(tmp_path):
    np.save(tmp_path / "x.npy", air(LINE, (-40, 25, -0.2, 0.1), (35, 25, 0.3, 0.1), length=1 << 16))
    given = (tmp_path / "x.npy", "--array", "ula:4", "--sample-rate", "1M", "--heading", 10)
    table = command("scan", *given, "--plot", tmp_path / "p.png").stdout
    (band, look), _ = re.findall(r"--band (\S+) --look (\S+)", table)
    assert float(look) == pytest.approx(330, abs=0.2)
    [signal] = json.loads(command("scan", *given, "--band", band, "--json").stdout)["signals"]
    assert (signal["low"], signal["high"]) == pytest.approx((-250e3, -150e3), abs=5e3)
    picture = imread(tmp_path / "p.png")[300:400, :, :3].mean(axis=0)
    left, right = picture[330], picture[780]
    assert left[2] > 0.5 > left[0]  # blue
    assert right[0] > 0.5 > right[2]  # orange


@pytest.mark.parametrize("number", [72, 104, 111, 118])
def test_a_real_transmitter_is_one_row(shared, number):
    path = shared / f"recordings/aalto/signal{number}.mat"
    [signal] = rjio.scan(rjio.open_recording(path, 9), rjio.ula(9))
    assert signal.azimuth == pytest.approx({104: 30, 118: -30}.get(number, 0), abs=4)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_real_talkers_are_found_with_their_elevations(shared, count):
    folder = shared / "recordings/talkers"
    sound = rjio.open_recording(folder / f"{['one', 'two', 'three'][count - 1]}.wav", 4)
    array = rjio.Array(rjio.read_positions(folder / "positions.csv"), sound.frequency, speed=343)
    true = np.array([(180, 50), (225, 35), (270, 20)][-count:])
    found = rjio.find_directions(sound, array)
    scanned = [(signal.azimuth, signal.elevation) for signal in rjio.scan(sound, array)]
    for places in (zip(found.azimuths, found.elevations, strict=True), scanned):
        assert np.array(sorted(places)) == pytest.approx(true, abs=6)


@pytest.mark.parametrize("name", ["signals.scan", "waterfall.Waterfall", "picture.Picture"])
def test_scanning_is_another_name_for_doa(name):
    old, new = (pkgutil.resolve_name(f"gnuradio.rjio.{p}.{name}") for p in ("scanning", "doa"))
    assert old is new
