# SPDX-License-Identifier: GPL-3.0-or-later
"""Two steady sources of one spectrum leave the same covariances however they are mixed.

Their envelopes tell them apart, unless both are Gaussian. Then only an array can.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations

import numpy as np

from .._types import Values
from .frames import overlapped, synthesise
from .mixture import Mixture
from .receive import received
from .response import Response
from .search import price, steadied, swapped

#: From (elements, sources) of mixed responses, the plane waves that they span, or None.
PlaneWaves = Callable[[Values], Values | None]
#: Enough to measure a kurtosis to 0.01.
MOST_CELLS = 1 << 17
#: The steadiness() of QPSK that is 2 dB over the noise.
CLEARLY_STEADY = 0.09


def tied_pairs(mixture: Mixture) -> list[tuple[int, int]]:
    """Those whose powers keep much the same ratio wherever either is heard."""
    heard, levels, pairs = np.minimum(mixture.sinrs, 1) ** 2, np.log(mixture.powers + 1), []
    for k, j in combinations(range(len(mixture)), 2):
        both, either = heard[k] * heard[j], np.maximum(heard[k], heard[j])
        if both.sum() > 0.5 * either.sum() and np.cov(levels[k] - levels[j], aweights=both) < 1:
            pairs.append((k, j))
    return pairs


def turned(mixture: Mixture, pair: tuple[int, int], rotation: Values) -> Mixture:
    """With two sources, each at unit power, mixed by a unitary matrix."""
    first, second = (mixture.responses[k] for k in pair)
    powers = mixture.powers[list(pair)]
    sizes = np.sqrt(powers.mean(axis=1))
    responses, levels = list(mixture.responses), mixture.powers.copy()
    for k, column in zip(pair, rotation.T, strict=True):
        own, other = column * sizes / mixture.lengths[list(pair)].mean(axis=1)
        both = Response(first.shifts, own * first.vectors)
        both = both.with_paths(second.shifts, other * second.vectors)
        size = np.linalg.norm(both.vectors)
        responses[k] = Response(both.shifts, both.vectors / size)
        levels[k] = size**2 * abs(column) ** 2 @ (powers / sizes[:, None] ** 2)
    return mixture.changed(responses, levels).levelled(3)


def least_gaussian(pair: Values) -> tuple[Values, float]:
    """The rotation of two waveforms that raises their squared kurtoses most, and by how much."""
    first, second = pair / np.sqrt(np.mean(abs(pair) ** 2, axis=1, keepdims=True))
    cross = 2 * first * second.conj()
    powers = abs(first) ** 2, abs(second) ** 2
    # A rotated power is half of (1, a point on the sphere) times these.
    stokes = np.array([powers[0] + powers[1], powers[0] - powers[1], cross.real, cross.imag], float)
    moments, means = stokes @ stokes.T / stokes.shape[1], stokes.mean(axis=1)

    def contrast(tilt: Values, turn: Values) -> Values:
        point = np.array([np.cos(tilt), np.sin(tilt) * np.cos(turn), np.sin(tilt) * np.sin(turn)])
        sides = np.array([np.vstack([np.ones(len(tilt)), sign * point]) for sign in (1, -1)])
        return np.sum((np.sum(sides * (moments @ sides), 1) / (means @ sides) ** 2 - 2) ** 2, 0)

    best, reach = np.zeros(2), np.pi / 2
    for _ in range(4):
        points = best[:, None] + reach * np.mgrid[-1:1:21j, -1:1:21j].reshape(2, -1)
        scores = contrast(np.hypot(*points), np.arctan2(points[1], points[0]))
        best, reach = points[:, np.argmax(scores - 1e-4 * np.hypot(*points))], reach / 6
    half, phase = np.hypot(*best) / 2, np.exp(-1j * np.arctan2(best[1], best[0]))
    rotation = [[np.cos(half), -np.sin(half) / phase], [np.sin(half) * phase, np.cos(half)]]
    return np.array(rotation), float(scores.max() - contrast(np.zeros(1), np.zeros(1))[0])


def waveforms(mixture: Mixture, cells: Values) -> Values:
    outputs = received(mixture, cells, MOST_CELLS // cells.shape[1] + 2)
    padded = np.pad(outputs, ((0, 0), (0, 0), (0, outputs.shape[2] % 2)))
    return np.array([overlapped(synthesise(each, 0, 0)) for each in padded])


def kurtoses_of(heard: Values) -> Values:
    powers = np.square(abs(heard), dtype=float)
    return np.mean(powers**2, axis=1) / np.mean(powers, axis=1) ** 2 - 2


def steadiness(kurtoses: Values) -> float:
    """Any mixing lowers it, whatever the model has got wrong. Bursts have no bearing on it."""
    return float(np.sum(np.minimum(kurtoses, 0) ** 2))


def with_echoes_placed(mixture: Mixture, cells: Values, pair: tuple[int, int]) -> Mixture:
    """Of two sources that are about as strong, either may be the one with the echoes."""
    levels = np.log10(mixture.powers[list(pair)].mean(axis=1))
    if np.ptp(levels) > 1.2 or max(len(mixture.responses[k]) for k in pair) < 4:
        return mixture
    trial, chance = swapped(mixture, pair), len(mixture.tiles) / 4
    if abs(price(trial) - price(mixture)) > chance:
        return min(mixture, trial, key=price)
    old, new = (np.sum(kurtoses_of(waveforms(each, cells)) ** 2) for each in (mixture, trial))
    return trial if new > old + 0.01 else mixture


def by_envelope(
    mixture: Mixture, cells: Values, pairs: list[tuple[int, int]]
) -> tuple[Mixture, Values]:
    """Also gives each source's kurtosis."""
    heard = waveforms(mixture, cells)
    snapshots = mixture.tiles.snapshots * len(mixture.tiles)
    for pair in pairs * (1 if len(pairs) == 1 else 3):
        rotation, gain = least_gaussian(heard[list(pair)])
        if gain > 30 / heard.shape[1]:
            trial = turned(mixture, pair, rotation)
            outputs = waveforms(trial, cells)
            old, new = (steadiness(kurtoses_of(each[list(pair)])) for each in (heard, outputs))
            steadier = new > max(old + gain / 2, CLEARLY_STEADY)
            if steadier or trial.cost - mixture.cost < gain * snapshots / 16:
                mixture, heard = trial, outputs
    return mixture, kurtoses_of(heard)


def by_direction(mixture: Mixture, pair: tuple[int, int], plane_waves: PlaneWaves) -> Mixture:
    middle = np.zeros(1)
    mixed = np.hstack(
        [mixture.responses[k].on(middle, middle) * np.sqrt(mixture.powers[k].mean()) for k in pair]
    )
    if (waves := plane_waves(mixed)) is None:
        return mixture
    # In these coordinates the two would be at right angles, but for the array's errors.
    columns = np.linalg.lstsq(mixed, waves, rcond=None)[0]
    left, _, right = np.linalg.svd(columns * np.linalg.norm(columns, axis=0) ** -2)
    trial = turned(mixture, pair, left @ right)
    return trial if trial.cost - mixture.cost < 0.3 * len(mixture.tiles) else mixture


def untied(mixture: Mixture, cells: Values, plane_waves: PlaneWaves | None) -> Mixture:
    if not (pairs := tied_pairs(mixture)):
        return mixture
    plain = None
    if any(len(mixture.responses[k]) > 1 for k in np.ravel(pairs)):
        # Where nothing tells sources apart, chance gives them paths.
        plain = steadied(mixture, np.unique(pairs))
        if price(plain) < price(mixture) + len(mixture.tiles) / 4:
            mixture, plain = plain, None
    for pair in pairs:
        mixture = with_echoes_placed(mixture, cells, pair)
    mixture, kurtoses = by_envelope(mixture, cells, pairs)
    if plain and steadiness(kurtoses) > CLEARLY_STEADY:  # so do a real receiver's flaws
        plain, others = by_envelope(plain, cells, pairs)
        # It must not gain by smothering a voice or a burst, whose kurtosis is high.
        if steadiness(others) > steadiness(kurtoses) and others @ others > kurtoses @ kurtoses:
            mixture, kurtoses = plain, others
    gaussian = [pair for pair in pairs if abs(kurtoses[list(pair)]).max() < 0.1]
    for pair in gaussian * (1 if len(gaussian) == 1 else 3):
        mixture = by_direction(mixture, pair, plane_waves) if plane_waves else mixture
    return mixture
