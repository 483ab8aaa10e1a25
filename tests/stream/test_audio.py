# SPDX-License-Identifier: GPL-3.0-or-later
"""The demodulator: what was sent is heard, and noise is not."""

import numpy as np
import pytest
from gnuradio.rjio.audio import AUDIO_RATE, MODES, Demodulator

RATE, CARRIER = 500e3, 60e3


def station(mode, seconds=0.6, rate=RATE):
    """A tone of 1 kHz in noise, and its band."""
    time = np.arange(int(seconds * rate)) / rate
    tone = np.exp(2j * np.pi * 1000 * time)
    sent = {
        "fm": np.exp(50j * tone.imag),
        "nfm": np.exp(3j * tone.imag),
        "am": 1 + 0.7 * tone.real,
        "usb": tone,
        "lsb": tone.conj(),
    }[mode]
    band = tuple(CARRIER + edge for edge in MODES[mode].usual_band)
    return sent * np.exp(2j * np.pi * CARRIER * time) + 0.05 * noise(len(time)), band


def noise(count):
    return np.random.default_rng(0).normal(size=(count, 2)) @ [1, 1j]


def whole(demodulator, samples, pieces=1):
    parts = [demodulator.process(piece) for piece in np.array_split(samples, pieces)]
    return np.concatenate([*parts, demodulator.finish()])


@pytest.mark.parametrize("rate", [RATE, 1e6 / 3])
@pytest.mark.parametrize("mode", MODES)
def test_a_tone_is_heard_at_its_pitch_whatever_the_level_and_the_cut(mode, rate):
    samples, band = station(mode, rate=rate)
    sound = whole(Demodulator(mode, rate, band), samples)
    assert len(sound) == round(0.6 * AUDIO_RATE)
    power = abs(np.fft.rfft(sound[9600:19200] * np.hanning(9600))) ** 2
    assert power[197:204].sum() > 0.998 * power.sum()
    assert 0.2 < abs(sound[9600:19200]).max() < 0.9
    assert whole(Demodulator(mode, rate, band), 1e-4 * samples, 37) == pytest.approx(
        sound, abs=2e-3
    )


@pytest.mark.parametrize("mode", MODES)
def test_the_squelch_keeps_noise_out(mode):
    hiss = noise(500_000)
    assert not whole(Demodulator(mode, RATE), hiss)[:-4000].any()
    assert whole(Demodulator(mode, RATE, squelch=None), hiss).std() > 0.02


def test_invalid_samples_leave_no_trace():
    samples, band = station("nfm")
    samples[1000] = np.nan
    assert 0.2 < whole(Demodulator("nfm", RATE, band), samples)[9600:].std() < 0.5


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(("cw", RATE), "one of fm"), (("am", 1), "sample rate"), (("am", RATE, (1, 0)), "lower")],
)
def test_refusals(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        Demodulator(*arguments)
