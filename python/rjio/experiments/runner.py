# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import functools
import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any, Protocol

import numpy as np
from tqdm import tqdm

from .._loader import Array, Beamformer, create
from .._types import Samples, Values
from ..scenes import Scene
from .curves import OPTIMUM, Curves


class Streaming(Protocol):
    """All that a beamformer of your own needs. It may also have `rank` and `loading`."""

    weights: Values

    def process(self, samples: Samples) -> object: ...


Factory = Callable[[Array, float], Streaming]
Method = Callable[[Values, Values], Values]


class Algorithm:
    """A beamformer with its options, in a form that can go to another process.

    name: one of rjio.ALGORITHMS, or a function(covariance, steering) that returns weights.
    options: those of `rjio.create`.

    >>> curves = run(scene, {"mine": Algorithm(np.linalg.solve, memory=500)})
    """

    def __init__(self, name: str | Method, **options: Any) -> None:
        self.name, self.options = name, options

    def __call__(self, array: Array, look: float, look_gains: Values | None = None) -> Streaming:
        return create(self.name, array, look, **{"look_gains": look_gains, **self.options})

    def __repr__(self) -> str:
        return ", ".join(
            [
                getattr(self.name, "__name__", str(self.name)),
                *(f"{name}={value!r}" for name, value in self.options.items()),
            ]
        )


def as_factory(beamformer: Any) -> Factory:
    """A method and a factory both take two arguments, so a method is known by its first's name."""
    try:
        is_method = next(iter(inspect.signature(beamformer).parameters), "") == "covariance"
    except (TypeError, ValueError):
        is_method = False
    return Algorithm(beamformer) if is_method or isinstance(beamformer, str) else beamformer


def run(
    scene: Scene,
    beamformers: Mapping[str, Factory | Method | str] | Iterable[str],
    snapshots: int | Sequence[int] = 250,
    runs: int = 200,
    seed: int = 0,
    executor: Executor | None = None,
    progress: bool = False,
) -> Curves:
    """The true SINR of each beamformer, and the optimum, against the number of snapshots.

    A beamformer is an algorithm's name, an Algorithm, a function whose arguments are named
    (covariance, steering), or anything that gives a new Streaming when called with (array, look).
    `snapshots` is a length, or the counts at which to measure. Run k draws the scene with
    seed + k, so the curves do not depend on the executor.
    """
    named = (
        beamformers if isinstance(beamformers, Mapping) else {name: name for name in beamformers}
    )
    factories = {name: as_factory(each) for name, each in named.items()}
    if OPTIMUM in factories:
        raise ValueError(f"the name {OPTIMUM!r} is taken by the curve that knows the truth")
    if runs < 1:
        raise ValueError(f"runs must be at least 1, not {runs}")
    if isinstance(snapshots, int | np.integer):
        counts = np.unique(np.linspace(0, snapshots, 51)[1:].round().clip(min(snapshots, 1)))
    else:
        counts = np.asarray(snapshots)
    if counts.size == 0 or np.any(np.diff(counts, prepend=0) < 1) or np.any(counts % 1):
        raise ValueError(f"snapshots must be positive, whole and rising, not {snapshots!r:.80}")
    counts = counts.astype(int)

    job = functools.partial(one_run, scene, factories, counts)
    results = (executor.map if executor else map)(job, range(seed, seed + runs))
    table = np.array(
        list(tqdm(results, total=runs, unit="run", leave=False, disable=None if progress else True))
    )
    sinr_db, rank, loading = (
        dict(zip([*factories, OPTIMUM], part, strict=True)) for part in table.transpose(3, 1, 0, 2)
    )
    return Curves(counts, sinr_db, known(rank), known(loading))


def known(traces: dict[str, Values]) -> dict[str, Values]:
    return {name: trace for name, trace in traces.items() if not np.isnan(trace).all()}


def weights_to_judge(beamformer: Streaming, scene: Scene) -> Values:
    """The truth holds the responses at the wanted signal's centre, so subbands are judged there."""
    if isinstance(beamformer, Beamformer) and beamformer.delay:
        cycles = (scene.centre or 0) / (scene.sample_rate or 1)
        return beamformer.weights_at(cycles * beamformer.sample_rate)
    return beamformer.weights


def one_run(scene: Scene, factories: Mapping[str, Factory], counts: Values, seed: int) -> Values:
    """(beamformers and the optimum, counts, [SINR, rank, loading])."""
    trial = scene.draw(counts[-1], seed)
    trial.samples.flags.writeable = False  # every beamformer must see the same data
    truths = [trial.truth(count - 1) for count in counts]
    table = np.full((len(factories) + 1, len(counts), 3), np.nan)
    table[-1, :, 0] = [truth.optimum_db for truth in truths]
    # The presumed vector differs from run to run only if the scene scatters it.
    extra = {} if trial.look_gains is None else {"look_gains": trial.look_gains}
    for rows, factory in zip(table, factories.values(), strict=False):
        beamformer = factory(scene.array, scene.look, **extra)
        for row, piece, truth in zip(rows, np.split(trial.samples, counts), truths, strict=False):
            beamformer.process(piece)
            row[:] = (
                truth.sinr_db(weights_to_judge(beamformer, scene)),
                getattr(beamformer, "rank", None),
                getattr(beamformer, "loading", None),
            )
    return table
