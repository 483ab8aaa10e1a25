import numpy as np
import pmt
import pytest
from field_scenes import gaussian, oversampled
from gnuradio import gr, rjio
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
