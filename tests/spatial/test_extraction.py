# SPDX-License-Identifier: GPL-3.0-or-later
"""rjio.extract: every transmitter once, and clean, with or without the array."""

import tracemalloc

import numpy as np
import pytest
from gnuradio import rjio
from gnuradio.rjio.extraction import extracting, extractor
from gnuradio.rjio.recordings import Recording
from stations import fidelity, fm, heard, hiss, noise, qpsk

LENGTH, LINE, CIRCLE = 1 << 16, rjio.ula(4), rjio.uca(5, 0.35)
TIME = np.arange(LENGTH)


@pytest.fixture
def rng():
    return np.random.default_rng(5)


def scores(found, signals):
    """For each signal, the fidelity of its best output. Each has its own."""
    assert len(found) == len(signals)
    table = np.zeros((len(found), len(signals)))
    for k, each in enumerate(found):
        step = round(1 / each.sample_rate)
        for j, sent in enumerate(signals):
            moved = sent * np.exp(-2j * np.pi * each.centre * np.arange(len(sent)))
            table[k, j] = fidelity(each.samples, moved[::step])
    assert len(set(table.argmax(axis=0))) == len(signals)
    return table.max(axis=0)


@pytest.mark.parametrize("array", [CIRCLE, None])
def test_stations_come_out_clean_with_their_rows(rng, array):
    centres, azimuths, levels = (-0.3, 0.1, 0.1), (250, 40, 130), (1, 1, 10)
    signals = [fm(rng, LENGTH, centre, 0.02) for centre in centres]
    x = heard(rng, signals, CIRCLE.steering(azimuths) * np.c_[list(levels)])
    found = rjio.extract(x, array)
    assert scores(found, signals).min() > 18
    found = [found[0], *sorted(found[1:], key=lambda each: each.sinr_db)]
    assert [sum(each.signal.band) / 2 for each in found] == pytest.approx(centres, abs=0.003)
    assert [each.signal.snr_db for each in found] == pytest.approx([17, 17, 37], abs=2)
    assert max(each.sample_rate for each in found) <= 1 / 8
    assert np.mean(abs(found[2].samples) ** 2) == pytest.approx(100, rel=0.05)
    expected = azimuths if array else [np.nan] * 3
    assert [each.signal.azimuth for each in found] == pytest.approx(expected, abs=1, nan_ok=True)


def test_like_signals_on_one_channel_are_told_apart_by_their_envelopes(rng):
    signals = [qpsk(rng, LENGTH, 0.1, 4) for _ in range(3)]
    assert (
        scores(rjio.extract(heard(rng, signals, 8 * LINE.steering([10, -30, 45]))), signals).min()
        > 22
    )


def test_gaussian_signals_of_one_spectrum_are_told_apart_by_the_array(rng):
    signals = [hiss(rng, LENGTH, 0.1, 0.25) for _ in range(2)]
    x = heard(rng, signals, 8 * LINE.steering([10, -15]))
    assert scores(rjio.extract(x, LINE), signals).min() > 22


@pytest.mark.parametrize("trouble", ["echo", "fading"])
def test_a_jammer_with_a_second_path_is_one_output_and_is_removed(rng, trouble):
    wanted, jammer = qpsk(rng, LENGTH, 0.1, 4), 100 * hiss(rng, LENGTH, 0.13, 0.25)
    second = np.roll(jammer, 3) if trouble == "echo" else jammer * np.exp(8j * TIME / LENGTH)
    x = heard(rng, [wanted, jammer, second / 2], [[5, -5], [1, 1], [0.5j, 0.9]])
    weak, _ = sorted(rjio.extract(x, decimate=False), key=lambda each: each.signal.snr_db)
    assert fidelity(weak.samples, wanted) > 15


def test_more_senders_than_antennas_may_take_turns(rng):
    turns = TIME // 4096 % 6
    signals = [qpsk(rng, LENGTH, 0.2, 8) * (turns == k) * (TIME % 4096 < 3000) for k in range(6)]
    found = rjio.extract(heard(rng, signals, 5 * CIRCLE.steering(60 * np.arange(6) + 20)), CIRCLE)
    found.sort(key=lambda each: each.signal.azimuth)
    assert [each.signal.azimuth for each in found] == pytest.approx(60 * np.arange(6) + 20, abs=2)
    assert [each.signal.start for each in found] == pytest.approx(4096 * np.arange(6), abs=1500)


def test_channels_from_one_mast_are_apart_but_the_lines_of_one_station_are_not(rng):
    signals = [fm(rng, LENGTH, centre, 0.015) for centre in (0.1, 0.14, 0.18)]
    signals.append(np.exp(2.5j * np.sin(0.06 * TIME) - 2j * TIME))
    assert scores(rjio.extract(heard(rng, signals, np.ones((4, 3)))), signals).min() > 14


def test_a_band_leaves_the_rest_out(rng):
    signals = [fm(rng, LENGTH, centre, 0.02) for centre in (0.1, 0.2)]
    (found,) = rjio.extract(heard(rng, signals, noise(rng, 2, 3)), None, 1e6, (150e3, 250e3), False)
    assert (found.sample_rate, found.centre) == (1e6, 0)
    assert fidelity(found.samples, signals[1]) > 12


def test_a_long_stream_keeps_its_phase_in_bounded_memory(rng, monkeypatch):
    monkeypatch.setattr(extractor, "MOST_BINS", 128)
    signals = [fm(rng, LENGTH, 0.2, 0.1), qpsk(rng, LENGTH, 0.2, 8)]
    x = np.tile(heard(rng, signals, 5 * LINE.steering([10, -30])), (6, 1))
    peaks = []
    for length in (2 * LENGTH + 7, 5 * LENGTH + 7):
        tracemalloc.start()
        with extracting(Recording.of(x), None, None, None) as running:
            running.run(np.array_split(x[:length], length // 5000))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]
    longer = [np.resize(signal, 2 * LENGTH + 7) for signal in signals]
    assert scores(rjio.extract(x[: 2 * LENGTH + 7]), longer).min() > 20


def test_a_station_that_comes_late_keeps_its_time(rng, monkeypatch):
    monkeypatch.setattr(extractor, "MOST_BINS", 64)
    signal = fm(rng, LENGTH, 0.2, 0.1) * (abs(TIME - 40_000) < 4000)
    (found,) = rjio.extract(heard(rng, [signal], [[20, 20j]]))
    assert (found.signal.start, found.signal.stop) == pytest.approx((36_000, 44_000), abs=600)
    assert scores([found], [signal]) > 22


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_faults_and_scale_do_not_matter(rng, scale):
    signal = qpsk(rng, LENGTH, 0.2, 8)
    x = (heard(rng, [signal], [3 * LINE.steering(10)]) + 5) * [1, 1, 0, 1] * scale
    x[500, 1] = np.nan
    found = rjio.extract(x, LINE)
    assert scores(found, [signal]) > 18
    assert found[0].signal.azimuth == pytest.approx(10, abs=0.5)


def test_noise_and_silence_hold_nothing(rng):
    assert rjio.extract(noise(rng, LENGTH, 4) * [1, 3, 0.5, 1]) == []
    assert rjio.extract(np.zeros((5000, 2))) == []


def test_past_the_limit_the_weakest_are_left_out_with_a_warning(rng, monkeypatch):
    monkeypatch.setattr(extractor, "MOST_OUTPUTS", 1)
    x = heard(rng, [fm(rng, LENGTH, centre, 0.02) for centre in (0.1, 0.3)], [[1, 1], [5, -5]])
    with pytest.warns(UserWarning, match="limit of 1"):
        (found,) = rjio.extract(x)
    assert found.centre == pytest.approx(0.3, abs=0.01)


@pytest.mark.parametrize(
    ("shape", "options", "cause"),
    [
        ((100, 4), {}, "1024 are needed"),
        ((5000, 1), {}, "at least 2"),
        ((5000, 3), {"array": LINE}, "4 elements"),
        ((5000, 3), {"band": (1e3, 2e3)}, "sample_rate"),
        ((5000, 3), {"sample_rate": -1}, "positive"),
    ],
)
def test_refusals(shape, options, cause):
    with pytest.raises(ValueError, match=cause):
        rjio.extract(np.ones(shape), **options)


def test_a_receivers_flaws_do_not_mix_like_signals(rng):
    """Each has phase noise of its own on each antenna, which no path explains."""
    signals = [qpsk(rng, LENGTH, 0.1, 8) for _ in range(2)]
    x = noise(rng, LENGTH, 4)
    for signal, vector in zip(signals, 10 * LINE.steering([10, -30]), strict=True):
        wobble = np.transpose([hiss(rng, LENGTH, 0, 2e-4).real for _ in range(4)])
        x += np.outer(signal, vector) * np.exp(0.04j * wobble)
    found = sorted(rjio.extract(x), key=lambda each: -each.sinr_db)
    assert scores(found, signals).min() > 25
