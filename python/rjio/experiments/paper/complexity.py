# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's operation counts, beside measured times."""

from __future__ import annotations

import time
from pathlib import Path

from ..._loader import ula
from ..._plotting import line_style, new_figure, save_figure
from ...scenes import Scene
from ..curves import write_csv
from ..runner import Algorithm
from .setups import printed

SIZES = (8, 16, 32, 64, 128)
RANK = 4


def operation_counts(m: int, d: int = RANK) -> dict[str, tuple[float, float]]:
    """Complex additions and multiplications for each snapshot."""
    return {
        "lcmv-sg": (3 * m + 1, 3 * m + 2),
        "lcmv-rls": (3 * m**2 - 2 * m + 3, 6 * m**2 + 2 * m + 2),
        "rjio-sg": (3 * d * m + 4 * m + 2 * d - 2, 5 * d * m + 2 * m + 5 * d + 2),
        "rjio-rls": (3 * m**2 - m + 3 + 3 * d**2 - 7 * d + 3, 7 * m**2 + 3 * m + 7 * d**2 + 10 * d),
        "smi": (2 * m**3 / 3 + 3 * m**2, 2 * m**3 / 3 + 5 * m**2),
    }


def nanoseconds(algorithm: Algorithm, elements: int) -> float:
    """For each snapshot, at the steady pace of updates."""
    block_form = "published" not in algorithm.options
    scene = Scene(ula(elements), 30, (-30, 0, 60))
    samples = scene.draw(32768 if block_form else 256).samples
    beamformer = algorithm(scene.array, scene.look)
    times = []
    for _ in range(5):
        began = time.perf_counter()
        beamformer.process(samples)
        times.append(time.perf_counter() - began)
    return 1e9 * min(times[2:]) / len(samples)


def write_complexity(folder: Path) -> None:
    algorithms = {name: Algorithm(name) for name in (*operation_counts(1), "auto")}
    algorithms |= {
        printed(name): Algorithm(name, published=True, rank=RANK)
        for name in ("rjio-sg", "rjio-rls")
    }
    figure = new_figure(12, 4.5)
    counted, timed = figure.subplots(1, 2)
    rows: list[tuple[object, ...]] = [
        ("algorithm", "elements", "additions", "multiplications", "measured_ns")
    ]
    for index, (name, algorithm) in enumerate(algorithms.items()):
        counts = [operation_counts(size).get(str(algorithm.name), ("", "")) for size in SIZES]
        times = [nanoseconds(algorithm, size) for size in SIZES]
        rows += [
            (name, size, *count, taken)
            for size, count, taken in zip(SIZES, counts, times, strict=True)
        ]
        if name in operation_counts(1):
            counted.plot(SIZES, [count[1] for count in counts], **line_style(index))
        timed.plot(SIZES, times, label=name, **line_style(index))
    counted.set(
        title=f"The paper's counts (D = {RANK})", ylabel="complex multiplications a snapshot"
    )
    timed.set(title="Measured here, with default update intervals", ylabel="nanoseconds a snapshot")
    for axes in (counted, timed):
        axes.set(xscale="log", yscale="log", xlabel="elements")
        axes.set_xticks(SIZES, map(str, SIZES))
        axes.set_xticks([], minor=True)
        axes.grid(alpha=0.3)
    timed.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize="small")
    save_figure(figure, folder / "complexity.png")
    write_csv(folder / "complexity.csv", rows)
