# SPDX-License-Identifier: GPL-3.0-or-later
"""How the antennas hear one transmitter, over a patch of time and frequency."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._types import Values


@dataclass(frozen=True)
class Response:
    """A sum of paths. A path's Doppler shift and delay count half turns across the patch."""

    #: (paths, 2), whole numbers.
    shifts: Values
    #: (paths, elements).
    vectors: Values
    #: The samples cannot tell a response's phase. With this, it is that of a fixed beam.
    beam: Values | None = None

    @classmethod
    def steady(cls, vector: Values) -> Response:
        return cls(np.zeros((1, 2), int), vector[None] / np.linalg.norm(vector))

    def __len__(self) -> int:
        return len(self.shifts)

    def turns(self, times: Values, frequencies: Values) -> Values:
        """Each path's phase on that grid, as (paths, points)."""
        early = np.exp(1j * np.pi * self.shifts[:, :1] * times)
        across = np.exp(1j * np.pi * self.shifts[:, 1:] * frequencies)
        return (early[:, :, None] * across[:, None]).reshape(len(self), -1)

    def on(self, times: Values, frequencies: Values) -> Values:
        """Of unit length, as (elements, points)."""
        vectors = self.vectors.T @ self.turns(times, frequencies)
        scales = 1 / np.sqrt(np.sum(vectors.real**2 + vectors.imag**2, axis=0))
        if self.beam is None or len(self) == 1:
            return vectors * scales
        gains = self.beam.conj() @ vectors
        return vectors * (gains.conj() * (scales / abs(gains)))

    def with_paths(self, shifts: Values, vectors: Values | None = None) -> Response:
        """Paths of the same shift add up."""
        vectors = np.zeros((len(shifts), self.vectors.shape[1])) if vectors is None else vectors
        distinct, index = np.unique(np.vstack([self.shifts, shifts]), axis=0, return_inverse=True)
        total = np.zeros((len(distinct), self.vectors.shape[1]), complex)
        np.add.at(total, index.ravel(), np.vstack([self.vectors, vectors]))
        return Response(distinct, total)

    @property
    def strongest(self) -> int:
        return int(np.linalg.norm(self.vectors, axis=1).argmax())
