# SPDX-License-Identifier: GPL-3.0-or-later
"""Faint sources against a background that is not white: a bright sky, or diffuse noise."""

from __future__ import annotations

import numpy as np
from scipy import optimize, special

from .._loader import Array
from .._types import Values
from .finder import Finder, unit_vectors

#: Fewer elements have too few beams to know the sky by, and too few pairs to tell diffuse noise.
LEAST_FOR_SKY, LEAST_FOR_DIFFUSE = 12, 4
#: How many more waves are tried at a time, and at how many directions the sky is measured.
BATCH, PROBES = 4, 400
#: A beam holds a source if it is so many of the sky's deviations, and this share, over its median.
DEVIATIONS, LEAST_EXCESS = 5, 0.15
#: A wave is new if this share of it is outside those that are known.
NEW = 0.7


def steering_of(waves: Values, array: Array) -> Values:
    """As columns of unit norm."""
    return array.steering(waves["azimuth"], waves["elevation"]).T / np.sqrt(len(array))


def outside(columns: Values, vectors: Values) -> Values:
    return vectors - columns @ np.linalg.lstsq(columns, vectors, rcond=None)[0]


def beam_powers(covariance: Values, beams: Values) -> Values:
    gains = np.sum(abs(beams) ** 2, axis=0) + 1e-12
    return np.sum(beams.conj() * (covariance @ beams), axis=0).real / gains


class Sky:
    """The power of a covariance's beams, without its strong sources."""

    def __init__(self, covariance: Values, snapshots: float, array: Array, finder: Finder) -> None:
        self._covariance, self._snapshots, self._array = covariance, snapshots, array
        self._beamwidth = 2 / finder.size  # in direction cosines
        steps = np.arange(PROBES) + 0.5  # a sunflower, which is even in direction cosines
        heights = np.degrees(np.arccos(np.sqrt(steps / PROBES)))
        self._probes = array.steering(137.5 * steps % 360, heights).T
        values, vectors = np.linalg.eigh(covariance)
        # What the array's errors leak of a strong source goes with its eigenvector.
        self._strong = vectors[:, values > 10 * np.median(values)]

    def is_strong(self, wave: Values) -> bool:
        return bool(
            np.linalg.norm(outside(self._strong, steering_of(wave, self._array))) ** 2 < NEW
        )

    def point_at(self, wave: Values, others: Values) -> tuple[float, float] | None:
        """The power and the background, if a point source stands out in this wave's beam."""
        known = np.hstack([self._strong, steering_of(others, self._array)])
        beam = outside(known, steering_of(wave, self._array))
        known = np.hstack([known, beam])
        background = beam_powers(self._covariance, outside(known, self._probes))
        usual = np.median(background)
        spread = max(1.48 * np.median(abs(background - usual)), usual / np.sqrt(self._snapshots))
        excess = beam_powers(self._covariance, beam)[0] - usual
        novelty = np.linalg.norm(beam) ** 2
        if novelty < NEW or excess < max(DEVIATIONS * spread, LEAST_EXCESS * usual):
            return None
        # A glow goes on beside its brightest beam.
        x, y, _ = unit_vectors(wave["azimuth"], wave["elevation"])[0]
        ring = y + 1j * x + self._beamwidth * np.exp(2j * np.pi * np.arange(16) / 16)
        beside = self._array.steering(
            np.angle(ring, deg=True), np.degrees(np.arccos(abs(ring).clip(0, 1)))
        )
        if (
            np.sort(beam_powers(self._covariance, outside(known, beside.T)))[-2]
            > usual + excess / 2
        ):
            return None
        return excess / novelty / len(self._array), float(usual)


def against_the_sky(
    waves: Values,
    covariance: Values,
    snapshots: float,
    finder: Finder,
    scale: float,
    live: tuple[int, ...],
) -> Values:
    """The waves whose beams stand out from the rest of the sky, however faint they are."""
    if len(live) < LEAST_FOR_SKY:
        return waves
    sky = Sky(covariance[np.ix_(live, live)], snapshots, finder.tuned(scale).subset(live), finder)
    counted, fit = waves["sources"].max(initial=0), waves["fit"].min(initial=1)
    waves = waves[
        [
            k
            for k in range(len(waves))
            if sky.is_strong(waves[[k]]) or sky.point_at(waves[[k]], np.delete(waves, k))
        ]
    ]
    paths = len(waves)
    stack = covariance[None], np.array([snapshots]), np.array([scale])
    for count in range(len(waves) + BATCH, len(live) // 2 + 1, BATCH):
        before = len(waves)
        for wave in finder.waves(*stack, live, "music", count, True)[:, None]:
            if point := sky.point_at(wave, waves):
                wave["power"], wave["noise"] = point
                waves = np.append(waves, wave)
        if len(waves) < before + BATCH - 1:
            break
    waves["sources"], waves["fit"] = max(counted, min(counted, paths) + len(waves) - paths), fit
    return waves[np.argsort(-waves["power"] / waves["noise"], kind="stable")]


def without_diffuse(waves: Values, covariance: Values, snapshots: float, array: Array) -> Values:
    """Drops the waves that noise from all around explains, whether from a sphere or the horizon."""
    if len(array) < LEAST_FOR_DIFFUSE or not len(waves):
        return waves
    gaps = np.linalg.norm(array.positions[:, None] - array.positions, axis=2)
    fields = np.array([np.eye(len(array)), np.sinc(2 * gaps), special.j0(2 * np.pi * gaps)])
    vectors = steering_of(waves, array)
    terms = np.concatenate([fields, np.einsum("ik,jk->kij", vectors, vectors.conj())])
    # Whitening makes each error count by its chance.
    values, basis = np.linalg.eigh(covariance)
    whitener = basis / np.sqrt(np.maximum(values, 1e-9 * values[-1]))
    design = (whitener.conj().T @ terms @ whitener).reshape(len(terms), -1)
    design = np.hstack([design.real, design.imag]).T
    design /= (sizes := np.linalg.norm(design, axis=0))
    target = np.append(np.eye(len(array)), np.zeros(len(array) ** 2))
    fits = [optimize.nnls(design[:, : len(fields) + k], target) for k in range(len(waves) + 1)]
    errors = np.square([error for _, error in fits])
    # A source that the terms cannot explain, such as one with an echo, adds 1 to the squared error.
    chance = len(array) ** 2 / snapshots
    enough = errors < min(errors[-1] + 2 * LEAST_EXCESS**2, 0.4 + chance)
    count = int(np.argmax(enough))
    white, *diffuse = fits[count][0][: len(fields)] / sizes[: len(fields)]
    if not enough.any() or count == len(waves) or sum(diffuse) <= white / 10:
        return waves
    waves = waves[:count]
    waves["sources"] = count
    return waves
