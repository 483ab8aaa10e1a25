import warnings

import numpy as np
import pmt
import pytest
from field_scenes import gaussian, oversampled
from gnuradio import gr, rjio
from gnuradio.rjio.calibration.slips import find_slips
from support import (
    LINE,
    ROOT,
    Mixture,
    Rig,
    eventually,
    every_kind_of_message,
    tag,
    tags_of,
    trained,
)

FOUR = rjio.ula(4)
DELAYS = np.array([0, 37.3, -250, 0.4])
GAINS = np.array([1, 0.5j, -2, 1 - 1j])


def common_source(delays=DELAYS, gains=GAINS, snr=20, length=30_000):
    rng = np.random.default_rng(0)
    spectrum = np.fft.fft(oversampled(gaussian(rng, length // 2), 2, length))
    late = np.fft.ifft(spectrum * np.exp(-2j * np.pi * np.outer(delays, np.fft.fftfreq(length)))).T
    return (late * gains + gaussian(rng, *late.shape) * 10 ** (-snr / 20)).astype(np.complex64)


def slipped():
    x = common_source(np.zeros(4))
    x[15_000:, 2] = x[15_000 - 37 : -37, 2].copy()
    return x


def test_whole_and_fractional_delays_phases_and_gains_are_measured_and_undone(tmp_path):
    rjio.calibrate(common_source()).save(tmp_path / "c.json")
    calibration = rjio.Calibration.load(tmp_path / "c.json")
    assert calibration.delays == pytest.approx(DELAYS, abs=0.01)
    assert calibration.gains == pytest.approx(GAINS, rel=0.01)
    aligned = calibration.apply(common_source(snr=100))[300:-300]
    assert np.std(aligned - aligned[:, :1]) < 0.01


def test_a_version_1_file_opens_whole_and_a_later_one_is_refused(tmp_path):
    fixture = ROOT / "tests/fixtures/calibration-v1.json"
    calibration = rjio.Calibration.load(fixture)
    assert calibration.delays == (0, 37.25, -4)
    assert calibration.gains == pytest.approx([1, 0.1j, -10])
    assert (calibration.sample_rate, calibration.frequency) == (2.4e6, 868e6)
    (tmp_path / "c.json").write_text(fixture.read_text().replace('"version": 1', '"version": 2'))
    with pytest.raises(ValueError, match="version 2"):
        rjio.Calibration.load(tmp_path / "c.json")


def test_a_transmitter_at_a_known_azimuth_restores_the_sinr_after_random_phases():
    phases = np.exp(2j * np.pi * np.random.default_rng(3).random(8))
    calibration = rjio.calibrate(Mixture(((25, 0),), gains=phases).x, LINE, 25)
    scene = Mixture(seed=1, gains=phases)
    assert (
        scene.loss(trained("auto", calibration.apply(scene.x)).weights / np.conj(calibration.gains))
        < 0.5
    )


def test_a_phase_near_180_degrees_does_not_average_to_zero():
    x = common_source([0, 0], np.exp(1j * np.radians([0, 179])), snr=10)
    assert np.angle(rjio.calibrate(x).gains[1], deg=True) == pytest.approx(179, abs=1)


def test_a_tone_gives_phases_but_no_made_up_delay():
    x = np.exp(0.2j * np.arange(20_000))[:, None] * GAINS + 0.3 * gaussian(
        np.random.default_rng(0), 20_000, 4
    )
    with pytest.warns(UserWarning, match="too narrow"):
        calibration = rjio.calibrate(x)
    assert calibration.delays == (0, 0, 0, 0)
    assert calibration.gains == pytest.approx(GAINS, rel=0.02)


@pytest.mark.parametrize("channel", [0, 2])
def test_a_silent_or_unconnected_channel_is_named(channel):
    x = common_source()
    x[:, channel] = 0
    with pytest.raises(ValueError, match=f"^channel {channel} is silent"):
        rjio.calibrate(x)
    x[:, channel] = gaussian(np.random.default_rng(9), len(x))
    with pytest.raises(ValueError, match=f"^channel {channel} shares no signal"):
        rjio.calibrate(x)


def test_a_slip_is_reported_with_its_channel_and_recalibration_cures_it():
    assert rjio.calibration.describe_slips(slipped()).startswith("channel 2 slips by +37")
    with pytest.warns(UserWarning, match="channel 2 slips"):
        calibration = rjio.calibrate(slipped())
    assert rjio.calibration.describe_slips(calibration.apply(slipped()[16_000:])) == ""


def test_two_tones_from_different_directions_are_no_slip():
    x = np.exp(1j * np.outer(np.arange(30_000), [0.1, 0.13])) @ LINE.steering([0, 30])
    assert rjio.calibration.describe_slips(x) == ""


def test_the_block_applies_a_calibration_and_moves_tags_with_the_samples():
    x, calibration = common_source(), rjio.Calibration(tuple(DELAYS), tuple(GAINS))
    rig = Rig(rjio.calibrator(FOUR, calibration), x, 4, tags=[tag(1000, "mark", 1)])
    output = rig.run(777)
    [(moved, _, _)] = tags_of(rig.sinks[2])
    assert np.allclose(output[moved:][:20_000], calibration.apply(x)[1000:21_000], atol=1e-4)


def test_the_block_reports_a_slip_and_recalibrates_on_a_message(tmp_path):
    block = rjio.calibrator(FOUR, check_interval=20_000, save_to=tmp_path / "c.json")
    rig = Rig(block, common_source([0, 0, 37, 0]), 4, repeat=True)
    statuses, sender = rig.record("status"), gr.basic_block("sender", None, None)
    sender.message_port_register_out(pmt.intern("strobe"))
    rig.top.msg_connect(sender, "strobe", block, "command")
    with rig:
        assert pmt.to_python(eventually(statuses)[0])["slipped"] == [2]
        for message in (*every_kind_of_message(), pmt.intern("calibrate")):
            sender.message_port_pub(pmt.intern("strobe"), message)
        assert eventually(lambda: pmt.to_python(statuses()[-1]).get("calibrated"))
    assert block.calibration().delays == pytest.approx([0, 0, 37, 0], abs=0.01)
    assert rjio.Calibration.load(tmp_path / "c.json").gains == pytest.approx(GAINS, rel=0.02)


def real_tone(seed, centre, length=20_000):
    """With phase noise, an image, DC offsets and the transmitter's own noise."""
    rng = np.random.default_rng(seed)
    wander = np.cumsum(rng.normal(size=length)) * 10 ** rng.uniform(-4, -1.5)
    tone = np.exp(2j * np.pi * centre * np.arange(length) + 1j * wander)
    x = np.outer(tone + 0.02 * gaussian(rng, length), GAINS)
    return x + 0.02 * x.conj() + 0.003 * gaussian(rng, 4) + 0.1 * gaussian(rng, length, 4)


@pytest.mark.parametrize("centre", [0, 1e-6, 3e-5, 1e-3, -0.3])
def test_a_real_tone_at_any_frequency_gives_no_delay(centre):
    for seed in range(8):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            calibration = rjio.calibrate(real_tone(seed, centre))
        assert calibration.delays == (0, 0, 0, 0)
        assert abs(np.angle(calibration.gains / GAINS, deg=True)).max() < 2.5


def test_a_constant_is_a_tone_but_an_offset_beside_a_noise_source_is_not():
    with pytest.warns(UserWarning, match=r"0 Hz|cannot show delays") as caught:
        assert rjio.calibrate(np.ones((999, 1)) * GAINS).gains == pytest.approx(GAINS)
    assert len(caught) == 2
    assert rjio.calibrate(common_source() + 5).delays == pytest.approx(DELAYS, abs=0.01)


def stations(rng, bands, azimuths, length=1 << 16):
    kept = abs(np.fft.fftfreq(length) - np.array(bands)[:, :1]) < np.array(bands)[:, 1:] / 2
    waves = np.fft.ifft(gaussian(rng, *kept.shape) * kept).T
    return waves / waves.std(axis=0) @ FOUR.steering(azimuths)


@pytest.mark.parametrize(
    "bands",
    [
        [(0, 1 / 512)] * 2,
        [(0.1, 1 / 100)] * 3,
        [(-0.2, 0.1), (0.2, 0.1)],
        [(0, 0.02), (0.03, 0.02)],
    ],
    ids=["narrow", "crowded", "far apart", "neighbours"],
)
def test_channels_in_step_are_never_called_out_of_step(bands):
    rng = np.random.default_rng(0)
    for _ in range(6):
        x = stations(rng, bands, rng.uniform(-60, 60, len(bands)))
        assert rjio.calibration.describe_slips(x) == ""


@pytest.mark.parametrize(("width", "lag"), [(1, 1), (0.5, -3), (0.1, 40), (0.02, 900)])
def test_a_true_lag_is_still_seen(width, lag):
    rng = np.random.default_rng(0)
    x = stations(rng, [(0, width)], [20]) + 0.3 * gaussian(rng, 1 << 16, 4)
    x[:, 1] = np.roll(x[:, 1], lag)
    [slip] = find_slips(rjio.recordings.Recording.of(x))
    assert (slip.channel, slip.samples) == (1, pytest.approx(lag, abs=0.1 / width))


def test_a_waves_travel_across_the_array_is_neither_a_slip_nor_a_delay():
    array = rjio.ula(4, 6, frequency=299_792_458)  # so 6 cycles, or 3 samples, between elements
    x = rjio.recordings.Recording.of(common_source([0, 3, 6, 9])).at_rate(299_792_458 / 2)
    assert rjio.calibration.describe_slips(x)
    assert rjio.calibration.describe_slips(x, array) == ""
    assert rjio.calibrate(x, array, -90).delays == pytest.approx([0] * 4, abs=0.01)


def test_the_block_says_when_the_calibration_is_for_another_frequency(capfd):
    calibration = rjio.Calibration((0,) * 4, (1,) * 4, frequency=868e6)
    rjio.calibrator(rjio.ula(4, 0.1, 915e6), calibration)
    assert "868 MHz, but the samples' is 915 MHz" in "".join(capfd.readouterr())
    block = rjio.calibrator(FOUR, calibration)
    rig = Rig(block, common_source(), 4, tags=[tag(0, "rx_freq", 433e6)], repeat=True)
    statuses = rig.record("status")
    with rig:
        assert "is 433 MHz" in pmt.to_python(eventually(statuses)[0])["warning"]
