# SPDX-License-Identifier: GPL-3.0-or-later
"""The program behind scripts/soak."""

from __future__ import annotations

import sys

import numpy as np
from tqdm import trange

from .._loader import create, ula
from ..scenes import Scene
from .memory import kilobytes

ALGORITHMS = ("auto", "rjio-rls", "lcmv-rls")
PIECE = 1 << 15
STAGES = 10
MOST_DRIFT_DB = 1
MOST_GROWTH_KB = 1024


def soak(snapshots: float) -> bool:
    """Every sample is new. Each stage's SINR is a mean, so chance does not pass for drift."""
    scene = Scene(ula(5), 10, [(-35, 50)], snr_db=10, waveform="qpsk")
    simulator = scene.simulator()
    truth = simulator.truth(0)
    beamformers = [create(name, scene.array, scene.look) for name in ALGORITHMS]
    pieces = max(int(np.ceil(snapshots / STAGES / PIECE)), 30)
    sinr_db = np.zeros((STAGES, len(ALGORITHMS)))
    memory = []
    for stage in trange(STAGES, disable=None, leave=False):
        for _ in range(pieces):
            samples, _ = simulator.generate(PIECE)
            for k, beamformer in enumerate(beamformers):
                beamformer.process(samples)
                sinr_db[stage, k] += truth.sinr_db(beamformer.weights) / pieces
        memory.append(kilobytes("VmRSS"))

    growth = max(memory) - memory[0]
    print(f"{STAGES * pieces * PIECE:.3g} snapshots, optimum {truth.optimum_db:.2f} dB")
    for name, column in zip(ALGORITHMS, sinr_db.T, strict=True):
        print(f"{name:10}{column.min():6.2f} to {column.max():.2f} dB")
    print(f"memory grew by {growth} kB")
    faults = any(any(beamformer.events.values()) for beamformer in beamformers)
    return (
        bool(np.ptp(sinr_db, axis=0).max() <= MOST_DRIFT_DB)
        and growth <= MOST_GROWTH_KB
        and not faults
    )


if __name__ == "__main__":
    sys.exit(0 if soak(float(sys.argv[1])) else "the soak test failed")
