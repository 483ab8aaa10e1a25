"""What receivers do to a stream, for every algorithm."""

import numpy as np
import pytest
from gnuradio import rjio
from support import LINE, Mixture, measured_sinr, trained

every_algorithm = pytest.mark.parametrize("algorithm", rjio.ALGORITHMS)
SCENE = Mixture(((10, 0), (-35, 15)), snr=0, length=90_000)
FAULT = slice(5000, 35_000)


def burst(value, length):
    def spoil(x):
        x[FAULT][:length, 3] = value

    return spoil


def silence(x):
    x[FAULT] = 0


def clip(x):
    x[FAULT] = np.clip(x[FAULT].view(np.float32), -3, 3).view(np.complex64)


def offset(x):
    x[FAULT] += 4


def kill(x):
    x[FAULT, 2] = 0


def duplicate(x):
    x[FAULT, 2] = x[FAULT, 1]


FAULTS = {
    "NaN": (burst(np.nan, 3000), "invalid_sample"),
    "infinity": (burst(np.inf, 1), "invalid_sample"),
    "1e30": (burst(1e30, 1), "invalid_sample"),
    "1e9": (burst(1e9, 1), "spike"),
    "silence": (silence, "silence"),
    "clipping": (clip, "clipping"),
    "offset": (offset, "dc_offset"),
    "dead": (kill, "dead_channel"),
    "duplicate": (duplicate, "duplicate_channel"),
}


@every_algorithm
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_counted_and_logged_once_and_leaves_no_mark(algorithm, fault, caplog):
    spoil, event = FAULTS[fault]
    x = SCENE.x.copy()
    spoil(x)
    beamformer = rjio.create(algorithm, LINE, 10)
    assert np.isfinite(beamformer.process(x)).all()
    assert beamformer.events[event] == 1
    assert len(caplog.records) == sum(beamformer.events.values()) <= 2
    assert SCENE.sinr(beamformer.weights) > SCENE.sinr(trained(algorithm, SCENE.x).weights) - 1


@every_algorithm
@pytest.mark.parametrize("spoil", [kill, duplicate])
def test_a_failed_channel_is_left_out(algorithm, spoil):
    x = SCENE.x[: FAULT.stop].copy()
    spoil(x)
    rest = [0, 1, 3, 4, 5, 6, 7]
    allowed = np.insert(
        trained(algorithm, x[:, rest], array=rjio.Array(LINE.positions[rest])).weights, 2, 0
    )
    weights = trained(algorithm, x).weights
    assert weights[2] == 0
    assert SCENE.sinr(weights) > SCENE.sinr(allowed) - 1


@every_algorithm
def test_leading_zeros_and_a_short_record_do_no_harm(algorithm):
    beamformer = rjio.create(algorithm, LINE, 10)
    assert not beamformer.process(np.zeros((10_000, 8))).any()
    assert np.isfinite(beamformer.process(SCENE.x[:3])).all()
    beamformer.process(SCENE.x[3:20_000])
    assert (
        SCENE.sinr(beamformer.weights)
        > SCENE.sinr(trained(algorithm, SCENE.x[:20_000]).weights) - 1
    )


@every_algorithm
@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_a_leap_in_level_is_followed(algorithm, scale):
    beamformer = trained(algorithm, Mixture(((40, 20),), length=9000).x)
    assert np.isfinite(beamformer.process(SCENE.x * scale)).all()
    assert SCENE.sinr(beamformer.weights) > SCENE.sinr(trained(algorithm, SCENE.x).weights) - 1


def test_clean_input_raises_no_event():
    assert not any(trained("auto", SCENE.x).events.values())


def fall(x):
    x[FAULT.start :] *= 1e-6


@pytest.mark.parametrize("algorithm", ["auto", "rjio-rls"])
@pytest.mark.parametrize(("spoil", "event"), [*FAULTS.values(), (fall, "level_drop")])
def test_a_fault_leaves_no_mark_on_subbands(algorithm, spoil, event, caplog):
    x = SCENE.x.copy()
    spoil(x)
    beamformer = rjio.create(algorithm, LINE, 10, latency=512, subbands=8)
    output, delay = beamformer.process(x), beamformer.delay
    assert np.isfinite(output).all()
    assert beamformer.events[event] == 1
    assert len(caplog.records) == sum(beamformer.events.values()) <= 2
    wanted = SCENE.waveforms[-10_000 - delay : -delay, 0]
    assert measured_sinr(output[-10_000:], wanted) > SCENE.optimum() - 1.5


@pytest.mark.parametrize("spoil", [kill, duplicate])
def test_a_failed_channel_is_left_out_of_every_subband(spoil):
    x = SCENE.x[: FAULT.stop].copy()
    spoil(x)
    weights = trained("auto", x, latency=512, subbands=8).weights
    assert not weights[:, 2].any()
    assert min(map(SCENE.sinr, weights)) > SCENE.optimum() - 2
