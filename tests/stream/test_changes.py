"""A change acts at its own sample, whatever the delay."""

import copy

import numpy as np
import pytest
from field_scenes import gaussian
from gnuradio import rjio
from support import Mixture, db, measured_sinr

LATENCY = 4096
FREQUENCY = 300e6
#: Half a wavelength apart at FREQUENCY.
ARRAY = rjio.ula(4, 0.5, FREQUENCY)
METHODS = {
    "auto": ("auto", {}),
    "auto in subbands": ("auto", {"subbands": 16}),
    "loaded-smi in subbands": ("loaded-smi", {"subbands": 16}),
}
CHANGES = {
    "retune": lambda beamformer: setattr(beamformer, "frequency", 0.6 * FREQUENCY),
    "reset": lambda beamformer: beamformer.reset(),
    "look": lambda beamformer: setattr(beamformer, "look", -35),
    "band": lambda beamformer: setattr(beamformer, "band", (0.1, 0.3)),
    "sector": lambda beamformer: setattr(beamformer, "sector", 0.5),
}


def create(method):
    algorithm, options = METHODS[method]
    return rjio.create(algorithm, ARRAY, 10, latency=LATENCY, **options)


@pytest.mark.parametrize("at", [30_000, 33_333])
@pytest.mark.parametrize(
    ("method", "change"),
    [(m, c) for m in METHODS for c in CHANGES if c != "sector" or m.startswith("auto")],
)
def test_a_change_spares_the_snapshots_before_it_and_acts_on_the_next(method, change, at):
    azimuth = 18 if change == "sector" else 10  # which the new sector shuts out
    scene = Mixture(((azimuth, 0), (-35, 20)), 4, length=at + 2 * LATENCY)
    changed = create(method)
    changed.process(scene.x[:at])
    steady = copy.deepcopy(changed)
    CHANGES[change](changed)
    ours, theirs = changed.process(scene.x[at:]), steady.process(scene.x[at:])
    delay, sent = changed.delay, scene.waveforms[at - changed.delay :, 0]
    for part in (slice(delay), slice(delay - 64, delay)):
        usual = measured_sinr(theirs[part], sent[part])
        assert measured_sinr(ours[part], sent[part]) > max(usual - 1, 9)
    difference = abs(ours - theirs) ** 2
    assert difference[delay : delay + 64].mean() > 10 * difference[delay - 64 : delay].mean()


def hopping_sinr(method, frequencies, seed, dwell=16_384, hops=6):
    """The mean over whole dwells, in dB. The signal is 10 dB over the noise, under a jammer 20 dB
    stronger, which has its own direction at each frequency."""
    rng, beamformer = np.random.default_rng(seed), create(method)
    sent, outputs = 1j ** rng.integers(4, size=(hops + 1, dwell)), []
    for hop, waveform in enumerate(sent):
        turn = hop % len(frequencies)
        if beamformer.frequency != frequencies[turn]:
            beamformer.frequency = frequencies[turn]
        sines = np.sin(np.radians([10, (-35, 55, -50)[turn]])) * frequencies[turn] / FREQUENCY
        vectors = np.exp(1j * np.pi * np.outer(sines, range(4)))
        x = np.column_stack([waveform, 10 * gaussian(rng, dwell)]) @ vectors
        outputs.append(beamformer.process(x + gaussian(rng, dwell, 4) / np.sqrt(10)))
    dwells = np.concatenate(outputs)[beamformer.delay :][: hops * dwell].reshape(hops, dwell)
    ratios = [10 ** (measured_sinr(dwells[k], sent[k]) / 10) for k in range(1, hops)]
    return db(np.mean(ratios))


@pytest.mark.parametrize("seed", range(3))
def test_a_receiver_that_hops_does_nearly_as_well_as_one_that_stays(seed):
    staying = hopping_sinr("auto", [FREQUENCY], seed)
    hopping = hopping_sinr("auto", [FREQUENCY, 0.9 * FREQUENCY, 0.8 * FREQUENCY], seed)
    print(f"staying {staying:.1f} dB, hopping {hopping:.1f} dB")
    assert hopping > staying - 1 > 14
