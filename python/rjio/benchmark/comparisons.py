# SPDX-License-Identifier: GPL-3.0-or-later
"""What subbands, looking ahead and a restless scene cost `auto`."""

from __future__ import annotations

import statistics
from typing import Any

from threadpoolctl import threadpool_limits

from .._loader import create, ula
from .measure import ROUNDS, rate_of
from .workload import (
    LATENCY,
    LOOK,
    SubbandBaseline,
    echoing_scene_for,
    restless_scene_for,
    scene_for,
)

COMPARED_SIZES = (5, 16)
#: Holds a whole swing of the moving jammer, and many pulses.
LENGTH = 200 * 1024
#: Times through the samples before any timing, for `auto` to choose its subbands.
SETTLING_PASSES = 3
SCENES = {"calm": scene_for, "echoing": echoing_scene_for, "restless": restless_scene_for}
#: Each is a scene and a latency; None stands for the SciPy baseline.
PAIRS = (
    (("echoing", LATENCY), ("echoing", None)),
    (("calm", LATENCY), ("calm", 0)),
    (("restless", 0), ("calm", 0)),
    (("restless", LATENCY), ("calm", LATENCY)),
)


def label(scene: str, latency: int | None) -> str:
    return f"{scene}, " + ("subband MVDR in SciPy" if latency is None else f"latency {latency}")


def compare(elements: int, seconds: float) -> list[dict[str, Any]]:
    """A row for each of PAIRS. Rates are in snapshots a second, and the timings take turns."""
    samples = {name: make(elements).draw(LENGTH).samples for name, make in SCENES.items()}
    runners: dict[tuple[str, int | None], Any] = {
        (scene, latency): SubbandBaseline(elements)
        if latency is None
        else create("auto", ula(elements), LOOK, latency=latency)
        for pair in PAIRS
        for scene, latency in pair
    }
    with threadpool_limits(1):
        for (scene, _), runner in [*runners.items()] * SETTLING_PASSES:
            runner.process(samples[scene])
        rounds = [
            {
                case: rate_of(runner.process, samples[case[0]], seconds / ROUNDS)
                for case, runner in runners.items()
            }
            for _ in range(ROUNDS)
        ]
    return [
        {
            "case": label(*ours),
            "against": label(*theirs),
            "elements": elements,
            "subbands": runners[ours].status.get("subbands", 1),
            "rate": statistics.median(rates[ours] for rates in rounds),
            "baseline_rate": statistics.median(rates[theirs] for rates in rounds),
            "ratio": statistics.median(rates[ours] / rates[theirs] for rates in rounds),
        }
        for ours, theirs in PAIRS
    ]
