# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds how many transmitters share a patch, and their paths, by adding what explains most."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from .._types import Values
from .mixture import FAINTEST, Mixture
from .response import Response
from .tiles import Tiles, dot, inverted, times

MOST_SOURCES = 12
MOST_PATHS = 24
#: In half turns across the patch.
LONGEST_SHIFT = 24
#: Bounds the size of the equations, in paths times elements.
MOST_UNKNOWNS = 400
MOST_ROUNDS = 40
#: The tiles from which a new source is tried.
SEEDS = 8
#: A source is a rival for the next paths if it offers this share of the best one's gain.
RIVAL = 0.3


def path_price(tiles: Tiles) -> float:
    """More than chance gains from the best of all shifts."""
    return max(1.5 * tiles.elements + 10, 1.5e-4 * tiles.snapshots * len(tiles))


def price(mixture: Mixture) -> float:
    """Its cost, and more than what its freedom would gain from noise."""
    paths = sum(map(len, mixture.responses))
    return mixture.cost + len(mixture.tiles) * len(mixture) + path_price(mixture.tiles) * paths


def settled(mixture: Mixture, steps: int) -> Mixture:
    for _ in range(steps):
        before, mixture = mixture.cost, mixture.stepped()
        if before - mixture.cost < path_price(mixture.tiles):
            break
    return mixture


def with_source(mixture: Mixture) -> Mixture | None:
    """With the steady source that best explains the rest, if there may be one."""
    tiles = mixture.tiles
    if len(mixture) >= MOST_SOURCES:
        return None
    modelled = mixture.modelled(1.0)
    inverse = inverted(modelled)[0]
    ratios = (inverse * tiles.covariances.conj()).real.sum(axis=(0, 1))
    order = np.argsort(-ratios)
    seeds = order[np.unique(np.geomspace(1, len(order) / 2 + 0.5, SEEDS).astype(int)) - 1]
    rest = np.moveaxis(tiles.covariances[..., seeds] - modelled[..., seeds], -1, 0)
    white = np.linalg.cholesky(np.moveaxis(modelled[..., seeds], -1, 0))
    unwhite = np.linalg.inv(white)
    leading = np.linalg.eigh(unwhite @ rest @ unwhite.conj().transpose(0, 2, 1))[1][..., -1:]
    vectors = (white @ leading)[..., 0]

    def trial(vectors: Values) -> tuple[Values, Values, Values]:
        vectors = (vectors / np.linalg.norm(vectors, axis=1, keepdims=True))[..., None]
        filters = times(inverse, vectors)
        gains, heard = dot(vectors, filters).real, times(tiles.covariances, filters)
        return np.maximum(dot(filters, heard).real / gains, 1), gains, heard

    def worth(rises: Values) -> Values:
        # As much as the noise of each tile would take over.
        return np.sum(np.log(ratios / tiles.elements + 1) * (rises - 1) / (ratios + rises), -1)

    rises, gains, heard = trial(vectors)
    best = np.argmax(worth(rises))
    rises, gains, heard = rises[best], gains[best], heard[best]
    weights = ((rises - 1) / (ratios + rises)) ** 4 / (rises * gains)
    vector = heard @ weights
    if not vector.any():
        return None
    rises, gains, _ = (part[0] for part in trial(vector[None]))
    if tiles.snapshots * np.sum(rises - 1 - np.log(rises)) < 0.5 * len(tiles):
        return None
    powers = np.vstack([mixture.powers, np.maximum((rises - 1) / gains, FAINTEST)])
    return mixture.changed([*mixture.responses, Response.steady(vector)], powers).levelled(2)


def with_paths(mixture: Mixture, steady: int | None = None) -> Mixture:
    """With the paths that the cost falls fastest for, if any is worth its price."""
    tiles = mixture.tiles
    if not 0 < sum(map(len, mixture.responses)) * tiles.elements <= MOST_UNKNOWNS:
        return mixture
    reaches = [min(len(axis) * 2 // 3, LONGEST_SHIFT) for axis in (tiles.times, tiles.frequencies)]
    early, across = (
        np.exp(-1j * np.pi * np.outer(np.arange(-reach, reach + 1), axis))
        for reach, axis in zip(reaches, (tiles.times, tiles.frequencies), strict=True)
    )
    offers = []
    for k, response in enumerate(mixture.responses):
        slopes = early @ mixture.slopes[k].reshape(tiles.elements, len(tiles.times), -1) @ across.T
        slopes = slopes.reshape(tiles.elements, -1)
        stiffness = mixture.stiffness(k, k)[0].sum(axis=-1) + 100 * np.eye(tiles.elements)
        worths = dot(slopes, np.linalg.solve(stiffness, slopes)).real.reshape(len(early), -1)
        worths[tuple((response.shifts + reaches).T)] = 0
        best = np.argsort(-worths, axis=None)[:3]
        best = best[worths.flat[best] > max(0.6 * path_price(tiles), 0.2 * worths.max())]
        if len(best) and len(response) < MOST_PATHS and k != steady:
            shifts = np.transpose(np.unravel_index(best, worths.shape)) - reaches
            offers.append((worths.max(), k, shifts))
    # One source's echo looks much like another's, so the rivals are tried apart.
    offers.sort(key=lambda offer: -offer[0])
    trials = [mixture]
    for worth, k, shifts in offers[:2]:
        if worth > RIVAL * offers[0][0]:
            responses = list(mixture.responses)
            responses[k] = responses[k].with_paths(shifts)
            trials.append(settled(mixture.changed(responses), 3))
    winner = min(trials, key=price)
    return winner if winner is mixture else without_weak_paths(winner)


def without_weak_paths(mixture: Mixture) -> Mixture:
    for share in (1, 0.1):
        if not (trial := mixture.pruned(share * path_price(mixture.tiles))):
            break
        if price(trial := settled(trial, 2)) < price(mixture):
            return trial
    return mixture


def without_source(mixture: Mixture, k: int, heir: int) -> Mixture:
    powers = mixture.powers.copy()
    powers[heir] += powers[k]
    responses = mixture.responses[:k] + mixture.responses[k + 1 :]
    return mixture.changed(responses, np.delete(powers, k, 0)).levelled(2)


def grown(mixture: Mixture) -> Mixture:
    wait = pause = 0
    for _ in range(MOST_ROUNDS):
        best = with_paths(mixture)
        stalled = price(mixture) - price(best) < path_price(mixture.tiles)
        # A source that lost to paths will mostly lose again, so it is tried less and less often.
        if (wait <= 0 or stalled) and (trial := with_source(mixture)):
            trial = settled(trial, 4)
            pause = 0 if price(trial) < price(best) else pause + 1
            best, wait = min(best, trial, key=price), pause
        wait -= 1
        gain, mixture = price(mixture) - price(best), best
        if gain < path_price(mixture.tiles):
            break
    return mixture


def coherences(mixture: Mixture) -> Values:
    """For each pair, how far over chance their outputs agree within tiles."""
    shared = abs(dot(mixture.filters[:, None], mixture.heard)) ** 2
    own = np.sqrt(shared.diagonal().T)
    weights = np.minimum(mixture.sinrs, 1)
    weights = weights[:, None] * weights
    return np.sum(weights * shared / (own[:, None] * own), axis=-1) / weights.sum(axis=-1)


def fewer(mixture: Mixture) -> Mixture | None:
    """Without a source that is idle, or is another's path."""
    count = len(mixture)
    likeness = np.einsum(
        "kjt,kt->kj", abs(dot(mixture.vectors[:, None], mixture.vectors)), mixture.powers
    )
    heirs = (likeness * (1 - np.eye(count))).argmax(axis=1)
    trial = settled(min((without_source(mixture, k, heirs[k]) for k in range(count)), key=price), 3)
    if price(trial) < price(mixture):
        return trial
    alike = np.triu(coherences(mixture), 1)
    if alike.max() < 0.05 + 2 / mixture.tiles.snapshots:
        return None
    pair = divmod(int(alike.argmax()), count)
    trial = settled(without_source(mixture, *sorted(pair, key=mixture.powers.sum(1).item)), 2)
    while price(trial) > price(mixture):
        before, trial = price(trial), with_paths(trial)
        if before - price(trial) < (price(trial) - price(mixture)) / 10:
            return None
    return trial


def steadied(mixture: Mixture, sources: Iterable[int]) -> Mixture:
    """With one path for each of these."""
    responses = list(mixture.responses)
    for k in sources:
        responses[k] = Response.steady(mixture.mean_vector(k))
    return settled(mixture.changed(responses).levelled(2), 3)


def swapped(mixture: Mixture, pair: tuple[int, int]) -> Mixture:
    """A fit in which the other one of a pair has the echoes."""
    steady, trial = max(pair, key=lambda k: len(mixture.responses[k])), steadied(mixture, pair)
    for _ in range(MOST_ROUNDS):
        before, trial = price(trial), with_paths(trial, steady)
        if before - price(trial) <= max(price(trial) - price(mixture), 0) / 10 + 1:
            break
    return trial


def parted(mixture: Mixture, k: int) -> Mixture:
    """Senders that take turns, or lie side by side, can pass for one that moves."""
    vectors, powers = mixture.vectors[k], mixture.powers[k]
    weights = np.log1p(mixture.sinrs[k]) * (mixture.sinrs[k] > 1)
    responses: list[Response] = []
    left, levels = weights.copy(), []
    while left.sum() > 0.1 * weights.sum():
        if len(responses) > min(3, MOST_SOURCES - len(mixture)):
            return mixture
        choices = vectors[:, np.argsort(-left)[: np.count_nonzero(left) : 8]]
        near = abs(choices.conj().T @ vectors) ** 2 > 0.95
        members = near[np.argmax(near @ left)] & (left > 0)
        covariance = (vectors * left * members) @ vectors.conj().T
        responses.append(Response.steady(np.linalg.eigh(covariance)[1][:, -1]))
        levels.append(np.where(members, powers, 1 + powers / 100))
        left[members] = 0
    if len(responses) < 2:
        return mixture
    others = mixture.responses[:k] + mixture.responses[k + 1 :]
    trial = mixture.changed(
        others + responses, np.vstack([np.delete(mixture.powers, k, 0), *levels])
    )
    trial = settled(trial.levelled(3), 4)
    return trial if trial.cost < mixture.cost else mixture


def lone(tiles: Tiles) -> Mixture:
    """Where only the last coordinate holds more than noise, there is nothing to search for."""
    powers = np.maximum(tiles.covariances[-1, -1].real - 1, FAINTEST)
    response = Response.steady(np.eye(tiles.elements, dtype=complex)[-1])
    return Mixture(tiles, [response], powers[None], np.ones(len(tiles)))


def separated(tiles: Tiles) -> Mixture:
    noise = np.maximum(tiles.covariances.trace().real / tiles.elements, 1)
    mixture = grown(Mixture(tiles, [], np.zeros((0, len(tiles))), noise))
    while len(mixture) > 1 and (trial := fewer(mixture)):
        mixture = grown(trial)
    for k in reversed(range(len(mixture))):
        mixture = parted(mixture, k)
    return settled(mixture, 4) if len(mixture) else mixture
