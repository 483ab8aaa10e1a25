# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's scenes, and the grids from which every beamformer's parameters are chosen."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from itertools import product
from typing import Any

from ..._loader import ula
from ...scenes import Interferer, Scene
from ..runner import Algorithm, run

CHANGE = 800
SEARCH_RUNS = 10
#: Far from any seed that is plotted.
SEARCH_SEED = 4_000_000_000

LARGE = Scene(ula(32), 30, (-60, -45, -30, -15, 0, 45, 60), 15, power_spread_db=3, scattering=2)
# The paper lists an interferer at 30 degrees in the first scene, on top of the wanted signal.
MEDIUM = Scene(ula(24), 15, (-60, -30, 0, 45, 60), 12, scattering=2)
CHANGING = Scene(
    ula(24),
    15,
    (
        -60,
        -30,
        0,
        Interferer(45, stop=CHANGE),
        60,
        *(Interferer(azimuth, 5, CHANGE) for azimuth in (-45, -15, 30)),
    ),
    12,
    scattering=2,
)


def grid(name: str, **choices: Sequence[Any]) -> list[Algorithm]:
    return [
        Algorithm(name, **dict(zip(choices, values, strict=True)))
        for values in product(*choices.values())
    ]


def printed(name: str) -> str:
    return f"{name}, as printed"


STEPS = (1e-6, 1e-5, 1e-4, 1e-3)
BALLS = (0.3, 0.5, 0.7, 0.8, 0.9, 0.95, 0.99, 0.999)
GRIDS = {
    printed("rjio-sg"): grid(
        "rjio-sg",
        published=[True],
        matrix_step=(*STEPS[1:], 3e-3),
        filter_step=STEPS[1:],
        initial_loading=(0.01, 1, 30, 300, 3000),
        loading_step=(0, 1e-2),
    ),
    printed("rjio-rls"): grid(
        "rjio-rls",
        published=[True],
        delta=(1e-7, *STEPS, 1e-2, 1),
        forgetting=(0.998, 1),
        initial_loading=(0, 1e-6, 1e-3),
    ),
    "lcmv-sg": grid("lcmv-sg", step=(1e-5, 1e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1)),
    "lcmv-rls": grid("lcmv-rls", initial_loading=(0.01, 1, 100, 1e3, 3e3, 1e4, 3e4, 1e5, 1e6)),
    "loaded-smi": grid("loaded-smi", loading=(10, 100, 1e3, 3e3, 1e4, 3e4, 1e5, 1e6)),
    "wc-soc": grid("wc-soc", uncertainty=BALLS),
    "robust-capon": grid("robust-capon", uncertainty=BALLS),
}
#: Run with their defaults: they claim to need no tuning.
UNTUNED = {name: Algorithm(name) for name in ("auto", "rjio-rls", "rjio-sg", "delay-sum")}


def search(
    scene: Scene,
    counts: Sequence[int],
    names: Sequence[str],
    executor: Executor,
    runs: int,
    memories: Sequence[float] = (),
) -> dict[str, Algorithm]:
    """For each name, the grid point of best mean SINR at these counts, then the best memory."""

    def best_of(candidates: Sequence[Algorithm]) -> Algorithm:
        named = {repr(candidate): candidate for candidate in candidates}
        curves = run(scene, named, counts, min(runs, SEARCH_RUNS), SEARCH_SEED, executor)
        return named[max(named, key=lambda name: curves.mean(name).mean())]

    chosen = {name: best_of(GRIDS[name]) for name in names}
    for name, best in chosen.items():
        if memories and "published" not in best.options:
            chosen[name] = best_of(
                [Algorithm(best.name, **best.options, memory=memory) for memory in memories]
            )
    return chosen


def with_rank(algorithm: Algorithm, rank: int | str) -> Algorithm:
    return Algorithm(algorithm.name, **algorithm.options, rank=rank)
