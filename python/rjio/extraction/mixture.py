# SPDX-License-Identifier: GPL-3.0-or-later
"""The likelihood of tiles, given each transmitter's response and its power in every tile."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np
from scipy import linalg

from .._types import Values
from .response import Response
from .tiles import Tiles, dot, inverted, outer, times

#: What no source explains may count as more noise, at this cost in dimensions. So a source that is
#: still missing does not bend the others.
EXCESS_COST = 0.5
#: From this, in units of the noise, a power can still grow back in a few steps.
FAINTEST = 0.02
#: The inverse of the power that a further path is expected to have.
PATH_STIFFNESS = 10.0


class Mixture:
    """`powers` is (sources, tiles), summed over the antennas, and `noise` is (tiles,)."""

    def __init__(
        self,
        tiles: Tiles,
        responses: Sequence[Response],
        powers: Values,
        noise: Values,
        like: Mixture | None = None,
    ) -> None:
        self.tiles, self.responses, self.powers, self.noise = tiles, list(responses), powers, noise
        self._shapes: list[tuple[Values, Values, Values]] = [
            like._shapes[index]
            if like and (index := like._index_of(response)) is not None
            else shape_of(response, tiles)
            for response in responses
        ]
        shape = (len(responses), tiles.elements, len(tiles))
        self.vectors = np.reshape([vectors for vectors, _, _ in self._shapes], shape)
        self.inverse, volumes = inverted(self.modelled(noise))
        self._ratio = (self.inverse * tiles.covariances.conj()).real.sum(axis=(0, 1))
        #: The negative logarithm of the likelihood.
        self.cost = tiles.snapshots * (volumes + self._ratio + EXCESS_COST * np.log(noise)).sum()

    def _index_of(self, response: Response) -> int | None:
        return next((k for k, own in enumerate(self.responses) if own is response), None)

    def __len__(self) -> int:
        return len(self.responses)

    def modelled(self, noise: Values | float) -> Values:
        total = np.zeros_like(self.tiles.covariances)
        for (_, _, covariance), power in zip(self._shapes, self.powers, strict=True):
            total += covariance * power
        diagonal = np.arange(self.tiles.elements)
        total[diagonal, diagonal] += noise
        return total

    @cached_property
    def filters(self) -> Values:
        return times(self.inverse, self.vectors)

    @cached_property
    def gains(self) -> Values:
        return dot(self.vectors, self.filters).real

    @cached_property
    def heard(self) -> Values:
        """The samples' correlation with each filter's output."""
        return times(self.tiles.covariances, self.filters)

    @cached_property
    def sinrs(self) -> Values:
        shares = self.powers * self.gains
        return shares / np.maximum(1 - shares, 1e-9)

    def mean_vector(self, k: int) -> Values:
        """The one that holds most of a source's power."""
        vectors = self.vectors[k]
        return np.linalg.eigh((vectors * self.powers[k]) @ vectors.conj().T)[1][:, -1]

    def changed(self, responses: Sequence[Response], powers: Values | None = None) -> Mixture:
        powers = self.powers if powers is None else powers
        return Mixture(self.tiles, responses, powers, self.noise, self)

    def levelled(self, rounds: int = 1) -> Mixture:
        """With the powers and the noise nearer to their best."""
        powers = self.powers * dot(self.filters, self.heard).real / self.gains
        noise = self.noise
        if len(self) < self.tiles.elements or noise.max() > 1:
            # The trace of the inverse times the covariance times the inverse.
            rows = self.inverse.conj()
            seen = dot(rows, times(self.tiles.covariances, rows)).real.sum(axis=0)
            noise = np.maximum(noise * seen / (self.inverse.trace().real + EXCESS_COST / noise), 1)
        better = Mixture(self.tiles, self.responses, np.maximum(powers, FAINTEST), noise, self)
        return better.levelled(rounds - 1) if rounds > 1 else better

    @cached_property
    def slopes(self) -> Values:
        """How the cost falls as each vector turns, as (sources, elements, tiles)."""
        pull = times(self.inverse, self.heard)
        pull -= self.filters * (dot(self.vectors, pull) / self.gains)[:, None]
        return pull * self._weights[:, None] * self.tiles.snapshots

    @cached_property
    def lengths(self) -> Values:
        """Of the sums of paths, before they were made unit vectors."""
        return np.array([length for _, length, _ in self._shapes])

    @cached_property
    def _weights(self) -> Values:
        return self.powers / self.lengths

    def stiffness(self, k: int, j: int) -> tuple[Values, Values | None]:
        """Fisher's information between two sources' vectors, and between one and a conjugate.

        A change along a vector itself is left out, since its power makes up for that.
        """
        own, other = self.filters[k], self.filters[j]
        weight = self.tiles.snapshots * self._weights[k] * self._weights[j]
        if k == j:
            return (self.inverse * self.gains[k] - outer(own, own)) * weight, None
        overlap = dot(self.vectors[k], other)
        first = other - own * (overlap / self.gains[k])
        second = own - other * (overlap.conj() / self.gains[j])
        plain = self.inverse - outer(own / self.gains[k], own) - outer(first, other / self.gains[j])
        return plain * (weight * overlap.conj()), first[:, None] * (second * weight)

    @cached_property
    def _system(self) -> tuple[Values, Values]:
        """The real equations for a step in the paths' vectors."""
        tiles, elements = self.tiles, self.tiles.elements
        turns = [each.turns(tiles.times, tiles.frequencies) for each in self.responses]
        edges = elements * np.cumsum([0, *map(len, turns)])
        plain, twisted = np.zeros((2, edges[-1], edges[-1]), complex)

        def summed(left: Values, right: Values, terms: Values) -> Values:
            pairs = (left.conj()[:, None] * right).reshape(-1, len(tiles))
            sums = pairs @ terms.reshape(-1, len(tiles)).T
            sums = sums.reshape(len(left), len(right), elements, elements).transpose(0, 2, 1, 3)
            return sums.reshape(len(left) * elements, -1)

        for k, j in combinations_with_replacement(range(len(self)), 2):
            rows, columns = slice(*edges[k : k + 2]), slice(*edges[j : j + 2])
            direct, conjugate = self.stiffness(k, j)
            plain[rows, columns] = summed(turns[k], turns[j], direct)
            if conjugate is not None:
                plain[columns, rows] = plain[rows, columns].conj().T
                twisted[rows, columns] = summed(turns[k], turns[j].conj(), conjugate)
                twisted[columns, rows] = twisted[rows, columns].T
        slope = np.vstack([t.conj() @ s.T for t, s in zip(turns, self.slopes, strict=True)]).ravel()
        plain += PATH_STIFFNESS * elements * np.eye(len(plain))
        matrix = np.block(
            [
                [plain.real + twisted.real, twisted.imag - plain.imag],
                [plain.imag + twisted.imag, plain.real - twisted.real],
            ]
        )
        matrix[np.diag_indices_from(matrix)] *= 1 + 1e-10
        return matrix, np.concatenate([slope.real, slope.imag])

    def _by_source(self, values: Values) -> list[Values]:
        """From the real equations' order to (paths, 2, elements) for each source."""
        paths = np.moveaxis(values.reshape(2, -1, self.tiles.elements), 0, 1)
        return np.split(paths, np.cumsum([len(each) for each in self.responses])[:-1])

    def stepped(self) -> Mixture:
        """After one step of Fisher's scoring; itself if none helps."""
        matrix, slope = self._system
        steps = self._by_source(np.linalg.solve(matrix, slope))
        for size in (1, 0.3, 0.05):
            responses = []
            for response, step in zip(self.responses, steps, strict=True):
                vectors = response.vectors + size * (step[:, 0] + 1j * step[:, 1])
                responses.append(Response(response.shifts, vectors / np.linalg.norm(vectors)))
            if (better := self.changed(responses).levelled()).cost < self.cost:
                return better
        return self

    def pruned(self, price: float) -> Mixture | None:
        """Without the paths whose work the others can do for less than `price`, if any."""
        doubt = linalg.inv(self._system[0], check_finite=False)
        vectors = np.vstack([response.vectors for response in self.responses])
        values = np.concatenate([vectors.real.ravel(), vectors.imag.ravel()])
        rows = np.concatenate(self._by_source(np.arange(len(values)))).reshape(len(vectors), -1)
        starts = np.cumsum([0, *map(len, self.responses)])
        kept, spare = np.ones((2, len(vectors)), bool)
        spare[starts[:-1] + [response.strongest for response in self.responses]] = False
        while len(paths := np.flatnonzero(spare & kept)):
            own = rows[paths]
            solved = np.linalg.solve(doubt[own[:, :, None], own[:, None]], values[own, None])[
                ..., 0
            ]
            worths = np.sum(values[own] * solved, axis=1)
            if worths[weakest := worths.argmin()] > price:
                break
            columns = doubt[:, own[weakest]]
            values -= columns @ solved[weakest]
            doubt -= columns @ np.linalg.solve(columns[own[weakest]], columns.T)
            kept[paths[weakest]] = False
        if kept.all():
            return None
        return self.changed(
            [
                Response(response.shifts[keep], (parts[:, 0] + 1j * parts[:, 1])[keep])
                for response, parts, keep in zip(
                    self.responses,
                    self._by_source(values),
                    np.split(kept, starts[1:-1]),
                    strict=True,
                )
            ]
        )


def shape_of(response: Response, tiles: Tiles) -> tuple[Values, Values, Values]:
    """Its unit vectors, their lengths before that, and its covariances at unit power."""
    turns = response.turns(tiles.times, tiles.frequencies)
    vectors: Values = response.vectors.T @ turns
    lengths = np.sqrt(dot(vectors, vectors).real)
    vectors = vectors / lengths
    covariances = outer(vectors, vectors)
    for shifts, spread in zip(response.shifts.T, tiles.spread, strict=True):
        if np.ptp(shifts):  # the vector turns within a tile
            change = (response.vectors.T * (np.pi * spread * shifts)) @ turns / lengths
            change -= vectors * dot(vectors, change)
            covariances += outer(change, change)
    return vectors, lengths, covariances
