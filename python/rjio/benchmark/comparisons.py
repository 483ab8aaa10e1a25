# SPDX-License-Identifier: GPL-3.0-or-later
"""What subbands, looking ahead, a restless scene and having no look cost `auto`."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from .._loader import create, ula
from .._types import Samples
from ..experiments.field.random_scenes import SNAPSHOTS, random_scene
from ..experiments.field.score import band_of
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
RANDOM_SCENES = 40
REFERENCE_LENGTH = 256
REFERENCE_ELEMENTS = 4
Row = dict[str, Any]


def label(scene: str, latency: int | None) -> str:
    return f"{scene}, " + ("subband MVDR in SciPy" if latency is None else f"latency {latency}")


def compare(elements: int, seconds: float) -> list[Row]:
    """A row for each of PAIRS. Rates are in snapshots a second, and the timings take turns."""
    samples = {name: make(elements).draw(LENGTH).samples for name, make in SCENES.items()}
    runners: dict[tuple[str, int | None], Any] = {
        (scene, latency): SubbandBaseline(elements)
        if latency is None
        else create("auto", ula(elements), LOOK, latency=latency)
        for pair in PAIRS
        for scene, latency in pair
    }
    rates = rates_in_turn({case: (runners[case], samples[case[0]]) for case in runners}, seconds)
    return [
        row(label(*ours), label(*theirs), runners[ours], rates[ours], rates[theirs])
        for ours, theirs in PAIRS
    ]


def rates_in_turn(cases: dict[Any, tuple[Any, Samples]], seconds: float) -> dict[Any, list[float]]:
    """Each case is a runner and its samples, and gets a rate from every round."""
    rates: dict[Any, list[float]] = {case: [] for case in cases}
    with threadpool_limits(1):
        for runner, samples in [*cases.values()] * SETTLING_PASSES:
            runner.process(samples)
        for case, (runner, samples) in [*cases.items()] * ROUNDS:
            rates[case].append(rate_of(runner.process, samples, seconds / ROUNDS))
    return rates


def row(case: str, against: str, beamformer: Any, ours: list[float], theirs: list[float]) -> Row:
    """The figures are from the round whose ratio is the median, so that they agree."""
    rounds = sorted(zip(ours, theirs, strict=True), key=lambda pair: pair[0] / pair[1])
    rate, baseline_rate = rounds[len(rounds) // 2]
    return {
        "case": case,
        "against": against,
        "elements": beamformer.array.elements,
        "subbands": beamformer.status.get("subbands", 1),
        "rate": rate,
        "baseline_rate": baseline_rate,
        "ratio": rate / baseline_rate,
    }


def compare_without_look(seconds: float, length: int = LENGTH) -> list[Row]:
    """No look, and a reference, each against a look. The signal is the strongest, so that all
    receive the same one, and it sends the reference in packets."""
    array = ula(REFERENCE_ELEMENTS)
    steady = replace(scene_for(REFERENCE_ELEMENTS), interferers=[(-35, -6)])
    preamble = steady.draw(REFERENCE_LENGTH, seed=1).reference
    packets = replace(steady, preamble=preamble, pulses=(6144, 8192))
    rows = []
    for name, scene, told in (
        ("no look", steady, {}),
        ("reference", packets, {"reference": preamble}),
    ):
        samples = scene.draw(length).samples
        for latency in (0, LATENCY):
            ours = create("auto", REFERENCE_ELEMENTS, latency=latency, **told)
            theirs = create("auto", array, LOOK, latency=latency)
            rates = rates_in_turn({name: (ours, samples), "look": (theirs, samples)}, seconds)
            rows.append(row(label(name, latency), label("a look", latency), ours, *rates.values()))
    return rows


def compare_on_random_scenes(count: int = RANDOM_SCENES, length: int = SNAPSHOTS) -> list[Row]:
    """The median scene, and the one at the edge of the slowest tenth, by their ratios to the SciPy
    baseline. Each is `length` snapshots to settle in, then as many that are timed."""
    rows = []
    for seed in range(count):
        scene = random_scene(seed)
        settling, timed = np.split(scene.draw(2 * length, seed).samples, 2)
        told = {"sample_rate": scene.sample_rate, "band": band_of(scene), "latency": LATENCY}
        ours = create("auto", scene.array, scene.look, **told)
        rates = []
        with threadpool_limits(1):
            for runner in (ours, SubbandBaseline(scene.array.elements)):
                runner.process(settling)
                began = time.process_time()
                runner.process(timed)
                rates.append([length / (time.process_time() - began)])
        rows.append(row("", "subband MVDR in SciPy", ours, *rates))
    rows.sort(key=lambda each: each["ratio"])
    places = {"median": count // 2, "slowest tenth": count // 10}
    return [rows[place] | {"case": f"{count} random, {name}"} for name, place in places.items()]
