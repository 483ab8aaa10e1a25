# SPDX-License-Identifier: GPL-3.0-or-later
"""The program behind scripts/soak."""

from __future__ import annotations

import sys
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from tqdm import trange

from .._loader import create, ula
from .._types import Values
from ..scenes import Emitter, Scene
from .memory import kilobytes
from .workload import LATENCY

ALGORITHMS = ("auto", "rjio-rls", "lcmv-rls")
PIECE = 1 << 15
STAGES = 10
LEAST_PIECES = 30
MOST_GROWTH_KB = 1024
STEADY = Scene(ula(5), 10, [(-35, 50)], snr_db=10, waveform="qpsk")
RESTLESS = replace(
    STEADY,
    interferers=[
        Emitter(-35, 30, echoes=[(48, 2.5, -8), (-60, 7, -12)]),
        Emitter(50, 20, pulses=(3000, 10_000)),
    ],
    motion=1e-5,
    swing=2,
    ripple=0.02,
)
#: It is that much slower to make and to clean.
RESTLESS_SHARE = 0.1


class Steady:
    """Each of ALGORITHMS under a 50 dB jammer, judged by its weights."""

    names = ALGORITHMS
    most_drift_db = 1

    def __init__(self) -> None:
        self._simulator = STEADY.simulator()
        self.truth = self._simulator.truth(0)
        self.beamformers = [create(name, STEADY.array, STEADY.look) for name in ALGORITHMS]

    def next_sinr_db(self) -> list[float]:
        samples, _ = self._simulator.generate(PIECE)
        for beamformer in self.beamformers:
            beamformer.process(samples)
        return [self.truth.sinr_db(beamformer.weights) for beamformer in self.beamformers]


class Restless:
    """`auto` with subbands, judged by its output against the waveform that was sent."""

    names = ("auto, restless",)
    #: A stage's mean wanders by about 1 dB with no trend.
    most_drift_db = 2

    def __init__(self) -> None:
        self._simulator = RESTLESS.simulator()
        self.beamformers = [create("auto", RESTLESS.array, RESTLESS.look, latency=LATENCY)]
        self._in_flight: Values = np.zeros(self.beamformers[0].delay, complex)

    def next_sinr_db(self) -> list[float]:
        samples, sent = self._simulator.generate(PIECE)
        output = self.beamformers[0].process(samples)
        sent, self._in_flight = np.split(np.concatenate([self._in_flight, sent]), [PIECE])
        fitted = sent * np.vdot(sent, output) / np.vdot(sent, sent)
        return [20 * np.log10(np.linalg.norm(fitted) / np.linalg.norm(output - fitted))]


def mean_of(measure: Callable[[], list[float]], count: int) -> Values:
    return sum((np.array(measure()) for _ in range(count)), np.zeros(1)) / count


def soak(snapshots: float) -> bool:
    """Every sample is new. Each stage's SINR is a mean, so chance does not pass for drift."""
    steady, restless = Steady(), Restless()
    pieces = [
        max(int(np.ceil(share * snapshots / STAGES / PIECE)), LEAST_PIECES)
        for share in (1, RESTLESS_SHARE)
    ]
    names = [*steady.names, *restless.names]
    sinr_db = np.zeros((STAGES, len(names)))
    most_drift_db = [run.most_drift_db for run in (steady, restless) for _ in run.names]
    mean_of(restless.next_sinr_db, LEAST_PIECES)  # finding the subbands is not drift
    memory = []
    for stage in trange(STAGES, disable=None, leave=False):
        sinr_db[stage] = [
            *mean_of(steady.next_sinr_db, pieces[0]),
            *mean_of(restless.next_sinr_db, pieces[1]),
        ]
        memory.append(kilobytes("VmRSS"))

    growth = max(memory) - memory[0]
    calm, moving = (STAGES * count * PIECE for count in pieces)
    print(f"{calm:.3g} steady snapshots, optimum {steady.truth.optimum_db:.2f} dB")
    print(f"{moving:.3g} restless snapshots, with subbands")
    for name, column in zip(names, sinr_db.T, strict=True):
        print(f"{name:16}{column.min():6.2f} to {column.max():.2f} dB")
    print(f"memory grew by {growth} kB")
    faults = any(any(each.events.values()) for each in steady.beamformers + restless.beamformers)
    return (
        bool(np.all(np.ptp(sinr_db, axis=0) <= most_drift_db))
        and bool(sinr_db.min() >= STEADY.snr_db)  # one element, were there no jammer
        and growth <= MOST_GROWTH_KB
        and not faults
    )


if __name__ == "__main__":
    sys.exit(0 if soak(float(sys.argv[1])) else "the soak test failed")
