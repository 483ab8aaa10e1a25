# SPDX-License-Identifier: GPL-3.0-or-later
"""Fits measurements at each frequency, and lays the fits out on the grid that an Array holds."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from .._loader import Array
from .._types import Values
from .measurements import FEWEST_DIRECTIONS, Measurements, directions_of
from .regression import Regression, Solution, misfits, nearness, stands_out

#: Frequencies closer than this share are fitted as one, and more widely if there would be more.
LAYER_WIDTH = 0.01
MOST_LAYERS = 32
#: In gains. It keeps the antenna file under the limit for text.
LARGEST_GRID = 750_000
#: The work of a step is elements * measurements^3. These bound it while the variances are learnt,
#: and for the last steps.
LEARNING_WORK = 4e6
FITTING_WORK = 4e8
#: The pattern holds for one spacing of the measurements, within these degrees, and then fades into
#: the geometry over as many again.
LEAST_HELD, MOST_HELD = 7.5, 45


@dataclass(frozen=True)
class Grid:
    azimuths: Values
    elevations: Values

    @classmethod
    def over(cls, array: Array, measurements: Measurements, layers: int) -> Grid:
        aperture = np.linalg.norm(np.ptp(array.positions, axis=0)) * measurements.scales.max()
        # Eight points to a cycle of the coupling between the farthest elements.
        step = float(np.clip(np.degrees(1 / (8 * aperture)), 0.25, 2.5))
        low, high = measurements.elevations.min(), measurements.elevations.max()
        while True:
            columns, rows = round(360 / step), int(np.ceil(round((high - low) / step, 3))) + 1
            if columns * rows * layers * len(array) <= LARGEST_GRID:
                azimuths = (array.heading or 0) + np.arange(columns) * 360 / columns
                return cls(azimuths, np.linspace(low, high, rows))
            step *= 1.1

    def points(self) -> tuple[Values, Values]:
        azimuths, elevations = np.meshgrid(self.azimuths, self.elevations)
        return azimuths.ravel(), elevations.ravel()


def layers_of(measurements: Measurements) -> list[Values]:
    """The measurements at each frequency, lowest first."""
    order = np.argsort(measurements.scales, kind="stable")
    logs = np.log(measurements.scales[order])
    width = max(LAYER_WIDTH, np.ptp(logs) / MOST_LAYERS)
    starts = [0]
    while (start := int(np.searchsorted(logs, logs[starts[-1]] + width, "right"))) < len(logs):
        starts.append(start)
    layers = np.split(order, starts[1:])
    while len(layers) > 1:
        counts = [measurements[layer].distinct() for layer in layers]
        k = int(np.argmin(counts))
        if counts[k] >= FEWEST_DIRECTIONS:
            break
        gaps = np.diff([-np.inf, *(measurements.scales[each].mean() for each in layers), np.inf])
        k -= int(gaps[k] < gaps[k + 1])
        layers[k : k + 2] = [np.concatenate(layers[k : k + 2])]
    return layers


def spread_out(units: Values, count: int) -> Values:
    """So many of the directions, each the farthest from those before it."""
    if len(units) <= count:
        return np.arange(len(units))
    chosen, closeness = [0], np.full(len(units), -1.0)
    while len(chosen) < count:
        closeness = np.maximum(closeness, units @ units[chosen[-1]])
        closeness[chosen[-1]] = np.inf
        chosen.append(int(closeness.argmin()))
    return np.array(chosen)


def regress(array: Array, measurements: Measurements, layers: int) -> tuple[Solution, Values]:
    """The fit, and which of the measurements it found spoilt."""
    learning, fitting = (
        round((work / len(array) / np.sqrt(layers)) ** (1 / 3))
        for work in (LEARNING_WORK, FITTING_WORK)
    )
    directions = measurements.directions(array)
    used = spread_out(directions.units, fitting)
    near = nearness(array.positions * measurements.scales.mean())
    fit = Regression.first_guess(directions[used], measurements.responses[used], near)
    if len(used) <= learning:
        fit = fit.improved(40)
    else:
        few = fit[spread_out(fit.directions.units, learning)].improved(40)
        guess = few.solved().responses(fit.directions)
        phases = np.exp(1j * np.angle(np.sum(fit.responses.conj() * guess, 1, keepdims=True)))
        sound = ~stands_out(misfits(fit.responses, guess))
        fit = replace(few, directions=fit.directions, responses=fit.responses * phases, sound=sound)
        fit = fit.improved(4)
    spoilt = np.zeros(len(measurements), bool)
    spoilt[used] = ~fit.sound
    return fit.solved(), spoilt


def remoteness(measurements: Measurements, azimuths: Values, elevations: Values) -> Values:
    """The distance of each direction from what was measured, which is 1 where that ends."""

    def units(around: Values, up: Values, squeeze: float = 1) -> Values:
        around, up = np.radians(around), np.radians(up)
        ring = np.cos(up)
        return np.column_stack([np.sin(around) * ring, np.cos(around) * ring, up * squeeze])

    def usual(gaps: Values) -> float:
        return float(np.quantile(gaps, 0.75, method="lower")) if len(gaps) else 0

    around, up = measurements.azimuths % 360, measurements.elevations
    points = np.unique(units(around, up).round(4), axis=0)
    nearest = usual(np.degrees(cKDTree(points).query(points, 2)[0][:, 1]))
    circle = np.unique(around.round(2))
    gaps = np.sort(np.diff(circle, append=circle[0] + 360))[:-1], np.diff(np.unique(up.round(2)))
    wide, tall = (np.clip(max(usual(each), nearest), LEAST_HELD, MOST_HELD) for each in gaps)
    tree = cKDTree(units(around, up, wide / tall))
    return tree.query(units(azimuths, elevations, wide / tall))[0] / np.radians(wide)


def channel_gains(array: Array, measurements: Measurements) -> Values:
    """Ones, unless the channels' own gains and phases are what the geometry lacks."""
    gains = measurements.responses / measurements.directions(array).waves
    common = np.linalg.eigh(gains.T @ gains.conj())[1][:, -1] * np.sqrt(len(array))
    ones = np.ones(len(array), complex)
    plain, corrected = (np.median(misfits(gains, each)) for each in (ones, common))
    return common if plain > 0.5 and corrected < plain / 3 else ones


def pattern_of(array: Array, measurements: Measurements) -> tuple[dict[str, Any], Values]:
    """The pattern for Array._with_pattern, and which of the measurements were spoilt."""
    layers = layers_of(measurements)
    grid = Grid.over(array, measurements, len(layers))
    azimuths, elevations = grid.points()
    beyond = channel_gains(array, measurements)
    spoilt = np.zeros(len(measurements), bool)
    gains = np.tile(beyond, (len(layers), len(azimuths), 1))
    errors = np.full(gains.shape[:2], -1.0)
    scales = [measurements.scales[layer].mean() for layer in layers]
    for k, layer in enumerate(layers):
        solution, spoilt[layer] = regress(array, measurements[layer], len(layers))
        away = remoteness(measurements[layer], azimuths, elevations)
        near = away < 2
        at = directions_of(array, azimuths[near], elevations[near], np.full(near.sum(), scales[k]))
        fitted = solution.responses(at) / at.waves
        powers = np.maximum(np.mean(abs(fitted) ** 2, axis=1), 1e-12)
        fitted /= np.sqrt(powers)[:, None]
        # Neighbours in the grid are blended, so they must agree on the phase that is free.
        fitted *= np.exp(1j * np.angle(np.sum(fitted.conj() * beyond)))
        if k:
            fitted *= np.exp(1j * np.angle(np.sum(fitted.conj() * gains[k - 1, near], 1)))[:, None]
        share = np.cos(np.pi / 2 * (away[near, None] - 1).clip(0)) ** 2
        gains[k, near] = share * fitted + (1 - share) * beyond
        errors[k, near] = np.where(away[near] <= 1, solution.variances(at) / powers, -1)
    shape = len(layers), len(grid.elevations), len(grid.azimuths)
    return {
        "elevations": grid.elevations,
        "frequencies": array.frequency * np.array(scales) if array.frequency else [],
        "gains": gains.reshape(*shape, -1),
        "errors": errors.reshape(shape),
        "beyond": beyond,
    }, spoilt
