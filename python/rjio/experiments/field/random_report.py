# SPDX-License-Identifier: GPL-3.0-or-later
"""The distribution of what beamformers lose on random scenes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from tqdm import tqdm

from ..._loader import create
from ..._types import Values
from .random_scenes import random_judge, random_scene
from .report import BEAMFORMERS, LATENCY, table
from .score import aligned_output, band_of

#: For each label, an algorithm and its options, as for `rjio.create`.
Beamformers = Mapping[str, tuple[Any, dict[str, Any]]]
PLAIN = "`delay-sum`"
#: In dB under delay-and-sum.
HARM = 1


def random_losses(seeds: Sequence[int], beamformers: Beamformers) -> dict[str, Values]:
    """The dB that each beamformer loses against the optimum, on the scene of each seed.

    >>> random_losses(range(2), {"mine": (np.linalg.solve, {"memory": 5000})})
    """
    lost: dict[str, list[float]] = {label: [] for label in beamformers}
    for seed in tqdm(seeds, unit="scene", leave=False, disable=None):
        scene = random_scene(seed)
        told = {"sample_rate": scene.sample_rate, "band": band_of(scene)}
        delays = [
            create(algorithm, scene.array, scene.look, **told | options).delay
            for algorithm, options in beamformers.values()
        ]
        judge = random_judge(scene, seed, max(LATENCY, *delays))
        for label, (algorithm, options) in beamformers.items():
            output = aligned_output(scene, judge.samples, algorithm, **options)
            lost[label].append(judge.optimum_db - judge.sinr_db(output))
    return {label: np.array(losses) for label, losses in lost.items()}


def random_report(count: int, seed: int = 0, beamformers: Beamformers = BEAMFORMERS) -> str:
    """A Markdown table for `count` scenes from `seed` on, with delay-and-sum to compare."""
    lost = random_losses(range(seed, seed + count), {PLAIN: BEAMFORMERS[PLAIN], **beamformers})
    rows = [
        [
            f"dB lost on seeds {seed} to {seed + count - 1}",
            *("mean", "median", "90th percentile", "worst (seed)"),
            *("over 3 dB", "over 10 dB", f"{HARM} dB under {PLAIN}"),
        ]
    ]
    for label, losses in lost.items():
        figures: list[Any] = [losses.mean(), *np.quantile(losses, [0.5, 0.9, 1])]
        cells = [f"{round(figure, 1) + 0:.1f}" for figure in figures]
        cells[-1] += f" ({seed + losses.argmax()})"
        shares = losses > 3, losses > 10, losses > lost[PLAIN] + HARM
        rows.append([label.replace("|", r"\|"), *cells, *(f"{np.mean(s):.1%}" for s in shares)])
    return table(rows)
