import numpy as np
import pmt
import pytest
from gnuradio import rjio
from gnuradio.rjio.scenes import Emitter, Scene
from scipy import signal
from support import Rig, db

FOUR = rjio.ula(4)
IN_METRES = rjio.ula(4, 0.15, frequency=1e9)
ECHOES = [(48, 2.3, -4), (-60, 7, -8)]
EVERYTHING = {
    "sample_rate": 4e8,
    "width": 1e8,
    "centre": 3e7,
    "echoes": ECHOES,
    "fading": 4e3,
    "ripple": 0.05,
    "skew": 0.3,
    "gain_step_db": 1,
    "gain_step_period": 777,
    "phase_drift": 1e5,
    "interferers": [
        Emitter(-35, 10, 300, 2999, "fm", -1e8, 2e7, motion=1e6, swing=3),
        Emitter(50, 5, waveform="ofdm", width=5e7, pulses=(300, 1000), hops=(450, 2e8)),
        {"azimuth": 70, "waveform": "sweep", "sweep_period": 500},
        (20, 3),
    ],
}


def share_between(samples, low, high):
    frequencies, density = signal.welch(samples, nperseg=1024, return_onesided=False, detrend=False)
    return density[(low <= frequencies) & (frequencies <= high)].sum() / density.sum()


@pytest.mark.parametrize(
    ("waveform", "kurtosis"),
    [("gaussian", 2), ("ofdm", 2), ("qpsk", 1.2), ("fm", 1), ("sweep", 1)],
)
def test_a_waveform_has_its_centre_width_power_and_envelope(waveform, kurtosis):
    scene = Scene(FOUR, waveform=waveform, sample_rate=2e6, centre=-4e5, width=2.2e5)
    sent = scene.draw(200_000).reference
    assert np.mean(abs(sent) ** 2) == pytest.approx(1, abs=0.03)
    assert np.mean(abs(sent) ** 4) == pytest.approx(kurtosis, abs=0.1)
    assert share_between(sent, -0.2 - 0.07, -0.2 + 0.07) > 0.995
    assert share_between(sent, -0.2 - 0.0275, -0.2 + 0.0275) < 0.9


def test_qpsk_is_free_of_intersymbol_interference_after_a_matched_filter():
    sent = Scene(FOUR, waveform="qpsk", width=1 / 4).draw(1 << 14).reference
    edge = np.clip((4 * abs(np.fft.fftfreq(len(sent))) - 0.375) / 0.25, 0, 1)
    symbols = np.fft.ifft(np.fft.fft(sent) * np.cos(np.pi / 2 * edge))[400:-400:4]
    assert abs(symbols**4 + 1).max() < 0.05


def test_ofdm_repeats_its_prefix():
    sent = Scene(FOUR, waveform="ofdm", width=53 / 128).draw(1 << 16).reference
    assert abs(np.vdot(sent[:-128], sent[128:])) / len(sent) == pytest.approx(0.2, abs=0.03)


def test_steering_follows_frequency_and_an_echo_arrives_late():
    simulator = Scene(IN_METRES, 40, sample_rate=8e8, echoes=[(-20, 5.5, -6)]).simulator()
    for frequency in (-3.2e8, 0, 1e8):
        array = IN_METRES.at_frequency(1e9 + frequency)
        echo = (simulator.responses(0, frequency)[0] - array.steering(40)) / array.steering(-20)
        at_centre = simulator.responses(0)[0, 0] - 1
        assert abs(at_centre) == pytest.approx(0.5, abs=0.01)
        assert abs(echo - at_centre * np.exp(-2j * np.pi * 5.5 * frequency / 8e8)).max() < 2e-3


@pytest.mark.parametrize("frequency", [-1.5e8, 2e7])
def test_the_samples_are_the_stated_responses_at_every_moment(frequency):
    tone = {"waveform": "tone", "centre": frequency}
    others = [Emitter(-35, 6, motion=1e5, echoes=ECHOES, **tone)]
    scene = Scene(IN_METRES, 10, snr_db=100, **EVERYTHING | tone | {"interferers": others})
    simulator = scene.simulator(2)
    samples, sent = simulator.generate_all(4000)
    for time in range(100, 4000, 37):
        assert abs(sent[time] @ simulator.responses(time, frequency) - samples[time]).max() < 5e-3


def test_receivers_have_the_stated_faults():
    def responses(time, frequency, **faults):
        scene = Scene(rjio.ula(256), **faults)
        return scene.simulator().responses(time, frequency)[0]

    assert np.std(responses(0, 0.2, ripple=0.05)) == pytest.approx(0.05, rel=0.15)
    assert np.std(np.angle(responses(0, 0.1, skew=0.3))) == pytest.approx(0.06 * np.pi, rel=0.15)
    drifted = responses(500, 0, sample_rate=1e3, phase_drift=8)
    assert np.std(np.angle(drifted, deg=True)) == pytest.approx(4, rel=0.15)
    gains = [responses(t, 0, gain_step_db=1, gain_step_period=100) for t in (0, 99, 100, 200)]
    assert abs(np.diff(db(np.abs(gains) ** 2), axis=0)).sum(axis=1) == pytest.approx([0, 1, 1])


def test_pulses_hops_motion_and_fading_keep_their_schedules():
    others = [
        Emitter(0, waveform="tone", centre=0.1, hops=(500, 0.4), motion=-1e-3, swing=20),
        Emitter(0, pulses=(10, 1000), jitter=0, fading=1e-4),
    ]
    simulator = Scene(FOUR, 0, others, pulses=(100, 1000)).simulator()
    packets, hopper, radar = simulator.generate_all(100_000)[1].T
    on = packets.reshape(-1, 1000) != 0
    assert set(on.sum(axis=1)) == {100}
    assert np.ptp(on.argmax(axis=1)) > 800
    assert np.array_equal(radar != 0, np.arange(100_000) % 1000 < 10)
    steps = np.diff(np.unwrap(np.angle(hopper.reshape(-1, 500)))) / (2 * np.pi)
    assert np.ptp(steps, axis=1).max() < 1e-4
    assert (steps.min(), steps.max()) == pytest.approx((-0.1, 0.3), abs=0.01)
    path = [simulator.azimuths(time)[1] for time in range(0, 50_000, 10_000)]
    assert path == pytest.approx([0, -10, -20, -10, 0])
    powers = [abs(simulator.responses(time)[2, 0]) ** 2 for time in range(0, 10**6, 1000)]
    assert np.mean(powers) == pytest.approx(1.5, rel=0.1)
    assert db(min(powers) / max(powers)) < -10


def test_the_truth_of_a_channel_leaves_out_the_other_stations():
    others = [Emitter(-35, 20, centre=0.25, width=0.1), Emitter(50, 30, centre=-0.2, width=0.1)]
    truth = Scene(FOUR, 10, others, 10, centre=0.2, width=0.1).simulator().truth(0)
    assert truth.interferers == pytest.approx(np.sqrt(50) * FOUR.steering(-35)[None])
    assert truth.noise_power == pytest.approx(0.01)


@pytest.mark.parametrize("chunk", [33, 100_000])
def test_the_block_repeats_the_scene_however_it_is_cut(chunk):
    rig = Rig(rjio.ula_source(IN_METRES, 10, seed=4, **EVERYTHING), outputs=5, limit=30_000)
    truths = rig.record("truth")
    trial = Scene(IN_METRES, 10, **EVERYTHING).draw(30_000, 4)
    assert np.array_equal(rig.run(chunk), np.column_stack([trial.samples, trial.reference]))
    assert {0, 300, 450, 777, 1024, 2999} < {pmt.to_python(t)["offset"] for t in truths()}


def test_the_users_own_signal_is_tuned_and_echoed_in_step_with_the_reference():
    own = np.exp(0.3j * np.arange(2000)).astype(np.complex64)[:, None]
    options = {"snr_db": 100, "echoes": ECHOES, "skew": 0.2, "centre": 0.1}
    output = Rig(rjio.ula_source(FOUR, 30, waveform="input", **options), own, 5).run(77)[100:]
    response = Scene(FOUR, 30, **options).simulator().responses(0, 0.1 + 0.15 / np.pi)
    assert abs(output[:, 4]) == pytest.approx(1, abs=1e-5)
    assert abs(output[:, :4] - output[:, 4:] * response).max() < 1e-3


def test_the_wanted_signal_changes_one_option_at_a_time():
    source = rjio.ula_source(FOUR, 10, width=0.5, snr_db=0)
    source.set_signal(echoes=[(-40, 0, 0)])
    source.set_azimuth(20)
    with pytest.raises(ValueError, match="ripple"):
        source.set_signal(ripple=0.1)
    echo = (source.truth().wanted - FOUR.steering(20)) / FOUR.steering(-40)
    assert echo == pytest.approx(np.full(4, echo[0] / abs(echo[0])))
    assert source.truth().noise_power == 0.5


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"centre": 4e5}, "centre"),
        ({"sample_rate": 1e6, "width": 2e6}, "width"),
        ({"pulses": (200, 100)}, "pulses"),
        ({"hops": (0, 0.1)}, "hops"),
        ({"echoes": [(0, 1e6, 0)]}, "echoes"),
        ({"echoes": [(0, 1)]}, "echoes"),
        ({"fading": 0.1}, "fading"),
        ({"sample_rate": 1e13}, "sample_rate"),
        ({"interferers": [0, {"azimuth": 5, "center": 0.1}]}, "number 1.*'center'"),
        ({"interferers": [Emitter(5, waveform="input")]}, "number 0: waveform"),
        ({"interferers": [0] * 257}, "at most 256"),
    ],
)
def test_a_bad_scene_is_refused_by_its_cause(options, cause):
    with pytest.raises(ValueError, match=cause):
        Scene(IN_METRES, **options)
