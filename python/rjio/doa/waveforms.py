# SPDX-License-Identifier: GPL-3.0-or-later
"""The independent waveforms in small patches of the spectrogram, whatever their directions.

A tile's covariance counts an echo or a moving source as several, because the source's vector
changes across the tile. Here each waveform may change linearly in time and in frequency.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._types import Values
from .sightings import Lookout
from .spectrogram import Spectrogram

FRAMES, BINS = 16, 8
MOST_WAVEFORMS = 8
#: What a linear change leaves behind, against its own power, in time and in frequency.
REMNANTS = np.array([0.03, 0.2])
#: Under the strongest waveform, the receiver's own distortion passes for another.
DEEPEST = 1e-6


class Waveforms(NamedTuple):
    #: (patches, elements, waveforms), with each one's amplitude; zero for those not there.
    vectors: Values
    #: The least power, over all the elements, that would have counted as one more.
    least: Values


def cells_at(lookout: Lookout, moments: Values, frequencies: Values) -> tuple[Values, Values]:
    """The patches that hold these places, as (patches, elements, frames, bins), and their times."""
    bins, hop, recording = lookout.bins, lookout.bins // 2, lookout.recording
    frames = min(FRAMES, recording.length // hop - 1)
    starts = (moments - hop / 2).clip(0) // (frames * hop) * (frames * hop)
    starts = np.minimum(starts, recording.length - (frames + 1) * hop).astype(int)
    columns = np.rint((frequencies + 0.5) * bins - (BINS - 1) / 2).clip(0, bins - BINS).astype(int)
    cells = np.empty((len(starts), len(lookout.live), frames, BINS), np.complex64)
    for start in np.unique(starts):
        samples = recording.read(int(start), (frames + 1) * hop)[:, lookout.live]
        spectra = Spectrogram(len(lookout.live), bins).add(samples)
        chosen = starts == start
        cells[chosen] = np.moveaxis(spectra[..., columns[chosen, None] + np.arange(BINS)], 2, 0)
    return cells * np.float32(lookout.gain), starts + (frames + 1) * hop / 2


def adjoint(matrices: Values) -> Values:
    return matrices.conj().swapaxes(1, 2)


def strongest(covariances: Values) -> tuple[Values, Values]:
    """Nearly the first eigenvalue and eigenvector of each, as a column."""
    column = covariances.diagonal(0, 1, 2).real.argmax(axis=1)
    vectors = covariances[np.arange(len(column)), :, column, None]
    for _ in range(4):
        vectors = covariances @ (vectors / (np.linalg.norm(vectors, axis=1)[:, None] + 1e-30))
    values = np.linalg.norm(vectors, axis=1)
    return values[:, 0], vectors / (values[:, None] + 1e-30)


def waveforms_in(cells: Values, noise: float) -> Waveforms:
    """Takes out the strongest waveform, with all that is coherent with it, until noise is left."""
    count, elements, frames, bins = cells.shape
    size, most = frames * bins, min(elements, MOST_WAVEFORMS)
    ramps = np.indices((frames, bins)).reshape(2, -1) - np.array([[frames - 1], [bins - 1]]) / 2
    shapes = np.vstack([np.ones(size), ramps / ramps.std(axis=1, keepdims=True).clip(1e-9)])
    shapes = shapes.astype(np.float32)
    left = cells.reshape(count, elements, size) / np.float32(np.sqrt(noise * size))
    found = Waveforms(np.zeros((count, elements, most), complex), np.zeros(count))
    active, basis = np.arange(count), np.zeros((count, 0, size), np.complex64)
    remnant = np.zeros(count)
    for k in range(most):
        covariances = left @ adjoint(left)
        power, direction = strongest(covariances)
        # A window makes half of the cells independent. The edge is Marchenko and Pastur's.
        chance = (1 + (np.sqrt(elements - k) + 1.5) / np.sqrt(size / 2)) ** 2
        others = (np.trace(covariances, 0, 1, 2).real - power) / max(elements - k - 1, 1)
        least = chance * (others.clip(1, 2) if k + 1 < elements else 2) + remnant
        found.least[active] = least * noise
        more = power > least
        active, left, basis, remnant = active[more], left[more], basis[more], remnant[more]
        if not len(active):
            break
        rows = adjoint(direction[more]) @ left * shapes
        rows -= rows @ adjoint(basis) @ basis
        for row in range(len(shapes)):
            own, before = rows[:, row : row + 1], rows[:, :row]
            own -= own @ adjoint(before) @ before
            own /= np.linalg.norm(own, axis=2, keepdims=True) + 1e-30
        parts = left @ adjoint(rows)
        left -= parts @ rows
        basis = np.concatenate([basis, rows], axis=1)
        found.vectors[active, :, k] = parts[..., 0] * np.sqrt(noise)
        powers = np.sum(abs(parts) ** 2, axis=1)
        remnant += powers[:, 1:] @ REMNANTS + DEEPEST * powers[:, 0]
    return found
