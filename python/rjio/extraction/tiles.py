# SPDX-License-Identifier: GPL-3.0-or-later
"""Covariances in tiles of time and frequency. The tiles lie along the last axis, for speed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._types import Values

#: Frames overlap by half, so a cell is worth this much of an independent snapshot.
INDEPENDENCE = 0.7
#: The variance of a cell's own extent, in bins squared and in frames squared.
WINDOW_SPREAD = (0.3, 0.13)


@dataclass(frozen=True)
class Tiles:
    """Of a patch of cells, across which time and frequency each run from -1/2 to 1/2."""

    #: (elements, elements, tiles), in units of the noise.
    covariances: Values
    #: The independent snapshots in each.
    snapshots: float
    #: The centres of the rows and of the columns.
    times: Values
    frequencies: Values
    #: The deviation of time, and of frequency, within a tile.
    spread: tuple[float, float]
    #: A tile's frames and bins.
    size: tuple[int, int]

    def __len__(self) -> int:
        return self.covariances.shape[-1]

    @property
    def elements(self) -> int:
        return len(self.covariances)

    def index(self, frames: Values, bins: int) -> Values:
        """The tile of each cell in those frames, as (frames, bins)."""
        rows = frames[:, None] // self.size[0]
        return rows * len(self.frequencies) + np.arange(bins) // self.size[1]


def places(count: int) -> Values:
    return (np.arange(count) + 0.5) / count - 0.5


def spans(count: int, size: int) -> Values:
    """(runs, size) indices that cover `count`. The last run reaches back into the one before."""
    return np.minimum(np.arange(0, count, size), count - size)[:, None] + np.arange(size)


def tiled(cells: Values, frames: int, bins: int) -> Tiles:
    """From (frames, bins, elements)."""
    length, width, elements = cells.shape
    frames, bins = min(frames, length), min(bins, width)
    rows, columns = spans(length, frames), spans(width, bins)
    index = (rows[:, None, :, None] * width + columns[None, :, None, :]).reshape(-1, frames * bins)
    # Single precision would lose the noise under a strong station.
    parts = np.take(cells.reshape(-1, elements), index, axis=0).astype(complex)
    covariances = np.moveaxis(parts.transpose(0, 2, 1) @ parts.conj(), 0, -1) / (frames * bins)
    return Tiles(
        np.ascontiguousarray(covariances),
        frames * bins * INDEPENDENCE,
        places(length)[rows].mean(axis=1),
        places(width)[columns].mean(axis=1),
        (
            np.sqrt((frames**2 - 1) / 12 + WINDOW_SPREAD[1]) / length,
            np.sqrt((bins**2 - 1) / 12 + WINDOW_SPREAD[0]) / width,
        ),
        (frames, bins),
    )


def best_tiled(cells: Values, area: int) -> Tiles:
    """In the shape that mixes least: what changes within a tile raises its determinant."""
    length, width, elements = cells.shape
    narrowest = max(-(-area // max(length // 4, 1)), 1)
    widest = max(min(area, width // 4), narrowest)
    count = min(int(np.log2(widest / narrowest) / 1.5) + 1, 4)
    widths = np.unique(np.geomspace(narrowest, widest, count + 2)[1:-1].round().astype(int))

    def mixing(tiles: Tiles) -> float:
        volumes = inverted(tiles.covariances + 0.1 * np.eye(elements)[..., None])[1]
        return volumes.mean() + elements**2 / (2 * tiles.snapshots)

    return min((tiled(cells, -(-area // bins), bins) for bins in widths), key=mixing)


def inverted(matrices: Values) -> tuple[Values, Values]:
    """Of positive definite (size, size, count), with the logarithms of the determinants."""
    result, volumes = matrices.copy(), np.zeros(matrices.shape[-1])
    for k in range(len(result)):
        pivot = result[k, k].real.copy()
        volumes += np.log(pivot)
        row, column = result[k] / pivot, result[:, k].copy()
        result -= column[:, None] * row
        result[k], result[:, k], result[k, k] = row, -column / pivot, 1 / pivot
    return result, volumes


def times(matrices: Values, vectors: Values) -> Values:
    """(rows, columns, count) on each of (..., columns, count)."""
    result = matrices[:, 0] * vectors[..., None, 0, :]
    for k in range(1, matrices.shape[1]):
        result += matrices[:, k] * vectors[..., None, k, :]
    return result


def dot(first: Values, second: Values) -> Values:
    """Of (..., elements, count), with the first conjugated."""
    return (first.conj() * second).sum(axis=-2)


def outer(first: Values, second: Values) -> Values:
    """Of (elements, count), with the second conjugated."""
    return first[:, None] * second.conj()
