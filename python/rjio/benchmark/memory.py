# SPDX-License-Identifier: GPL-3.0-or-later
"""Run as a program, so that each measurement has a process to itself."""

from __future__ import annotations

import json
import re
import sys
from pathlib import Path

from .._loader import create
from .workload import BLOCK, CYCLE, LOOK, scene_for


def kilobytes(field: str) -> int:
    match = re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())
    assert match is not None
    return int(match[1])


def memory_of(algorithm: str, elements: int) -> dict[str, float]:
    """In MB: the whole process's peak, the beamformer's part, and growth over ten times as long."""
    scene = scene_for(elements)
    samples = scene.draw(BLOCK).samples
    before = kilobytes("VmRSS")
    beamformer = create(algorithm, scene.array, LOOK)
    blocks = max(256 // elements, 2 * CYCLE // BLOCK)  # by then solves have their own thread
    peaks = []
    for count in (blocks, 9 * blocks):
        for _ in range(count):
            beamformer.process(samples)
        peaks.append(kilobytes("VmHWM"))
    return {
        "process_mb": peaks[1] / 1024,
        "beamformer_mb": (peaks[1] - before) / 1024,
        "growth_mb": (peaks[1] - peaks[0]) / 1024,
    }


if __name__ == "__main__":
    print(json.dumps(memory_of(sys.argv[1], int(sys.argv[2]))))
