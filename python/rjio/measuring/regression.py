# SPDX-License-Identifier: GPL-3.0-or-later
"""Gaussian-process regression of each element's response on direction.

An element hears its own plane wave and, by coupling, those of the others, each through a gain that
is constant or varies smoothly with direction. Every such part has a variance, which the
measurements choose by their likelihood, so the fit is as stiff as they call for. The same
likelihood gives each measurement its unknown gain and phase.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from .._types import Values

#: (whose waves, sharpness, first variance). Gains an angle t apart have the correlation
#: exp(sharpness (cos t - 1)), so 0 is a constant gain, and 256 varies within 5 degrees.
PARTS = (
    ("own", 0, 1.0),
    ("own", 0.25, 0.1),
    ("own", 1, 0.03),
    ("own", 4, 0.01),
    ("own", 16, 0.003),
    ("own", 64, 0.001),
    ("own", 256, 0.001),
    ("near", 0, 0.03),
    ("near", 0.25, 0.01),
    ("near", 2, 0.003),
    ("all", 0, 0.01),
    ("all", 2, 0.003),
)
FIRST_NOISE = 0.01
#: Keeps exact measurements solvable.
LEAST_NOISE = 1e-8
#: A measurement is spoilt if its misfit is this many times the usual one, and over the least.
SPOILT = 6
LEAST_SPOILT = 0.003
#: So much noise leaves a measurement no say.
IGNORED = 1e4


@dataclass(frozen=True)
class Directions:
    #: (count, 3)
    units: Values
    #: (count, elements): what the geometry alone would give.
    waves: Values

    def __getitem__(self, chosen: Values | slice) -> Directions:
        return Directions(self.units[chosen], self.waves[chosen])

    def __len__(self) -> int:
        return len(self.units)


def nearness(positions: Values) -> Values:
    """(elements, elements): the share of an element's coupling that each other one gives."""
    distances = np.linalg.norm(positions[:, None] - positions, axis=-1)
    weights = np.maximum(distances, 0.05) ** -4.0 * (1 - np.eye(len(positions)))
    return weights / weights.sum(axis=1, keepdims=True)


def misfits(responses: Values, models: Values) -> Values:
    """The share of each response's power that its model does not explain."""
    powers = np.sum(abs(responses) ** 2, -1) * np.sum(abs(models) ** 2, -1)
    return 1 - abs(np.sum(responses * models.conj(), -1)) ** 2 / np.maximum(powers, 1e-300)


def stands_out(found: Values) -> Values:
    """Which of these misfits are far worse than the rest."""
    return found > max(SPOILT * float(np.median(found)), LEAST_SPOILT)


@dataclass(frozen=True)
class Regression:
    directions: Directions
    #: (count, elements), each brought to the gain and phase that suit the fit.
    responses: Values
    nearness: Values
    #: One for each of PARTS, and last the noise's.
    variances: Values
    #: False for each measurement that is spoilt.
    sound: Values

    @classmethod
    def first_guess(cls, directions: Directions, responses: Values, near: Values) -> Regression:
        gains = responses / directions.waves
        common = np.linalg.svd(gains, full_matrices=False)[2][0]
        phases = np.exp(-1j * np.angle(gains @ common.conj()))
        variances = np.array([*(first for _, _, first in PARTS), FIRST_NOISE])
        sound = np.ones(len(gains), bool)
        return cls(directions, responses * phases[:, None], near, variances, sound)

    def __getitem__(self, chosen: Values) -> Regression:
        return replace(
            self,
            directions=self.directions[chosen],
            responses=self.responses[chosen],
            sound=self.sound[chosen],
        )

    def factors(
        self, left: Directions, elements: slice = slice(None)
    ) -> tuple[dict[str, Values], list[Values]]:
        """A part's covariance is that of its waves, (elements, left, ours), times its gain's."""
        own = left.waves.T[:, :, None] * self.directions.waves.T.conj()[:, None, :]
        near = np.tensordot(self.nearness[elements], own, 1)
        waves = {"own": own[elements], "near": near, "all": own.mean(axis=0)[None]}
        apart = left.units @ self.directions.units.T - 1
        return waves, [np.exp(sharpness * apart) for _, sharpness, _ in PARTS]

    def covariance(self, waves: dict[str, Values], gains: list[Values]) -> Values:
        parts = list(zip(PARTS, self.variances, gains, strict=False))
        return np.asarray(
            sum(
                waves[kind] * sum(size * gain for part, size, gain in parts if part[0] == kind)
                for kind in waves
            )
        )

    def _precision(self, waves: dict[str, Values], gains: list[Values]) -> Values:
        noise = np.diag(self.variances[-1] + IGNORED * ~self.sound)
        return np.linalg.inv(self.covariance(waves, gains) + noise)

    def improved(self, rounds: int) -> Regression:
        """After some fixed-point steps up the likelihood."""
        fit, (waves, gains) = self, self.factors(self.directions)
        for _ in range(rounds):
            precision = fit._precision(waves, gains)
            fit = replace(fit, responses=rescaled(fit.responses, precision, fit.sound))
            fit = replace(fit, variances=fit._likelier_variances(precision, waves, gains))
            fit = replace(fit, sound=fit._sound(precision))
        return fit

    def _likelier_variances(
        self, precision: Values, waves: dict[str, Values], gains: list[Values]
    ) -> Values:
        """Each grows by how much its part explains, over how much it would by chance."""
        weights = applied(precision, self.responses)
        outer = weights.T[:, :, None].conj() * weights.T[:, None, :]
        sums = {
            kind: np.stack([(outer * wave).real.sum(0), (precision.conj() * wave).real.sum(0)])
            for kind, wave in waves.items()
        }
        pairs = [
            np.sum(sums[part[0]] * gain, (1, 2)) for part, gain in zip(PARTS, gains, strict=True)
        ]
        diagonal = np.einsum("mii->i", precision).real
        pairs.append(np.array([np.sum(abs(weights) ** 2, 1), diagonal]) @ self.sound)
        found, by_chance = np.maximum(np.transpose(pairs), 1e-30)
        variances = self.variances * np.clip(found / by_chance, 0.3, 3)
        variances[-1] = max(variances[-1], LEAST_NOISE)
        return variances

    def _sound(self, precision: Values) -> Values:
        """Judges each measurement by what the others predict for it."""
        diagonal = np.einsum("mii->im", precision).real
        predicted = self.responses - applied(precision, self.responses) / diagonal
        found = misfits(self.responses, predicted)
        expected = np.mean(1 / diagonal, axis=1) - IGNORED * ~self.sound
        # One at the edge fits worse than most, but no worse than expected.
        surprise = found / np.maximum(expected, LEAST_NOISE)
        suspect = stands_out(found)
        suspect &= surprise > SPOILT / 2 * np.median(surprise)
        # One that is spoilt makes its neighbours look so, and so only the worst are new suspects.
        worst = found > 0.7 * np.max(found * (suspect & self.sound))
        return ~(suspect & (worst | ~self.sound))

    def solved(self) -> Solution:
        precision = self._precision(*self.factors(self.directions))
        return Solution(self, precision, applied(precision, self.responses))


@dataclass(frozen=True)
class Solution:
    fit: Regression
    precision: Values
    weights: Values

    def _between(self, directions: Directions, elements: slice) -> Iterator[Values]:
        """The covariances with the measurements, for a few directions at a time."""
        step = max((1 << 19) // self.weights.size, 1)
        for first in range(0, len(directions), step):
            factors = self.fit.factors(directions[first : first + step], elements)
            yield self.fit.covariance(*factors)

    def responses(self, directions: Directions) -> Values:
        pieces = self._between(directions, slice(None))
        return np.concatenate([applied(between, self.weights) for between in pieces])

    def variances(self, directions: Directions) -> Values:
        """Of one more measurement in each direction. The elements differ little, so two tell."""
        some = slice(0, None, (len(self.precision) + 1) // 2)
        known = [
            (between @ self.precision[some] * between.conj()).real.sum(-1).mean(0)
            for between in self._between(directions, some)
        ]
        return np.maximum(self.fit.variances.sum() - np.concatenate(known), LEAST_NOISE)


def applied(matrices: Values, columns: Values) -> Values:
    """Each element's matrix times its column."""
    return (matrices @ columns.T[:, :, None])[:, :, 0].T


def rescaled(responses: Values, precision: Values, sound: Values) -> Values:
    """With the factors g on the sound ones that maximise sum(log |g|^2) - g^H cost g."""
    cost = np.einsum("im,mij,jm->ij", responses.conj(), precision, responses)
    inverse = np.linalg.inv(cost[np.ix_(sound, sound)])
    factors = np.ones(len(inverse), complex)
    for _ in range(20):
        target = inverse @ (1 / factors.conj())
        factors = factors + target * np.linalg.norm(factors) / np.linalg.norm(target)
    scaled = responses.copy()
    scaled[sound] *= factors[:, None]
    scaled[sound] /= np.sqrt(np.mean(abs(scaled[sound]) ** 2))
    return scaled
