# SPDX-License-Identifier: GPL-3.0-or-later
"""From one block of cells to what each transmitter sent in it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.ndimage import median_filter

from .._types import Values
from .bearings import Compass
from .mixture import Mixture
from .noise import Floor, floor_of
from .receive import anchored, on_tiles, received
from .search import coherences, lone, separated
from .spectra import edges_of, passband, segments, stations
from .ties import untied
from .tiles import INDEPENDENCE, best_tiled, places

#: For the search. The powers are then measured again, in tiles as small as FINE_AREA.
MOST_TILES = 1000
MOST_FINE_TILES = 6000
FINE_AREA = 64
#: The strongest directions of a larger array are kept.
MOST_DIMENSIONS = 12
#: A source is on in a tile where its SINR is over this, and over chance.
AUDIBLE = 0.4


@dataclass(frozen=True)
class Piece:
    """One transmitter in one block. Powers are those at an average antenna."""

    first_bin: int
    #: (frames, bins).
    cells: Values
    #: Its own energy in each bin, and in each frame.
    spectrum: Values
    course: Values
    #: The spectrum with its peaks cut off, so that a carrier does not outweigh its sidebands.
    extent: Values
    #: While it is on and within its band: the energy of all else in `cells`, and of the noise.
    residue: float
    noise: float
    #: Of unit length, as (bins, elements), when it is first heard and when last.
    first_vectors: Values
    last_vectors: Values
    #: (elements, elements), of its direction while it is heard.
    covariance: Values

    @property
    def bins(self) -> slice:
        return slice(self.first_bin, self.first_bin + len(self.spectrum))


def pieces_of(
    cells: Values, whole: slice, wanted: slice, line_gap: int, compass: Compass | None
) -> Iterator[Piece]:
    """Those in the `wanted` bins. Only the `whole` frames are clear of the stream's ends."""
    if not (floor := floor_of(cells[whole])):
        return
    margin = (wanted.stop - wanted.start) // 4  # a jammer is best seen where the signal is not
    region = slice(max(wanted.start - margin, 0), wanted.stop + margin)
    for segment in segments(floor, region, line_gap):
        if segment.start < wanted.stop and wanted.start < segment.stop:
            patch = Patch(cells, whole, segment, floor, compass)
            yield from patch.pieces(wanted, line_gap)


def echoes_of_others(mixture: Mixture) -> Values:
    """Whether each source is only what the model has missed of a stronger one."""
    energies = mixture.powers.sum(axis=1)
    weaker = energies[:, None] < energies
    # Filters for two places that look alike agree too, but those are not heard at once.
    heard = np.minimum(mixture.sinrs, 1) ** 2 * np.log1p(mixture.sinrs)
    heard /= heard.sum(axis=1, keepdims=True)
    agreeing = coherences(mixture) > 0.25 + 2 / mixture.tiles.snapshots
    agreeing &= heard @ (mixture.sinrs.T > AUDIBLE) > 0.5
    # Or it is never heard but far under the other, and rises and falls with it.
    under = mixture.powers[:, None] < mixture.powers / 30
    hidden = np.sum(heard[:, None] * under, axis=-1) > 0.9
    levels = np.log(mixture.powers + 1)
    levels -= levels.mean(axis=1, keepdims=True)
    levels /= np.linalg.norm(levels, axis=1, keepdims=True) + 1e-9
    steady = np.mean(mixture.sinrs > AUDIBLE, axis=1) > 0.3
    return np.any(weaker & (agreeing | hidden & (levels @ levels.T > 0.5) & ~steady[:, None]), 1)


class Patch:
    """One occupied stretch of the band, with its noise made white and its sources separated."""

    def __init__(
        self, cells: Values, whole: slice, segment: slice, floor: Floor, compass: Compass | None
    ) -> None:
        self._segment, self._floor = segment, floor
        self._scales = np.sqrt(floor.noise[segment]).astype(np.float32)
        pooled = np.mean(floor.covariances[segment] / floor.noise[segment, None, None], axis=0)
        values, vectors = np.linalg.eigh(pooled)
        count = len(cells) * len(self._scales)
        loud = np.sum(values > 1.03 + 3 * np.sqrt(len(values) / (count * INDEPENDENCE)))
        basis = vectors[:, -np.clip(loud + 1, 2, MOST_DIMENSIONS) :]
        #: From the patch's coordinates to the antennas'.
        self._lift = floor.colouring @ basis
        lower = (floor.whitening.T @ basis.conj()).astype(np.complex64)
        self._cells = cells[:, segment] @ lower / self._scales[:, None]

        inner = self._cells.copy()
        inner[: whole.start], inner[whole.stop :] = inner[whole.start], inner[whole.stop - 1]
        # As if the patch were a stream of its own, which ties are judged on.
        inner[::2] *= (-1) ** ((segment.start + segment.stop + 1) // 2)
        least = max(4 * basis.shape[1], 24)
        tiles = best_tiled(inner, max(count // MOST_TILES, least))
        self._mixture = lone(tiles) if loud == 1 else separated(tiles)
        if not len(self._mixture):
            return
        centre = (segment.start + segment.stop - 1) / 2 / cells.shape[1] - 0.5
        waves = partial(self._plane_waves, compass, centre) if compass else None
        self._mixture = anchored(untied(self._mixture, inner, waves))
        self._echoes = echoes_of_others(self._mixture)
        if count > 2 * FINE_AREA * MOST_TILES:
            fine = best_tiled(inner, max(count // MOST_FINE_TILES, FINE_AREA))
            self._mixture = on_tiles(self._mixture, fine)

    def _plane_waves(self, compass: Compass, frequency: float, mixed: Values) -> Values | None:
        waves = compass.plane_waves(self._lift @ mixed, frequency)
        return None if waves is None else np.linalg.lstsq(self._lift, waves, rcond=None)[0]

    def pieces(self, wanted: slice, line_gap: int) -> Iterator[Piece]:
        mixture = self._mixture
        if not len(mixture):
            return
        tiles, (frames, bins, _) = mixture.tiles, self._cells.shape
        tile = tiles.index(np.arange(frames), bins)
        outputs = received(mixture, self._cells)
        kept: list[int] = []
        for k in np.argsort(-np.log1p(mixture.sinrs).sum(axis=1)):
            if self._echoes[k] or any(repeats(outputs[k], outputs[j]) for j in kept):
                continue
            kept.append(k)
            sinrs = mixture.sinrs[k]
            on = audible(sinrs.reshape(len(tiles.times), -1), tiles.snapshots).ravel()
            powers = abs(outputs[k]) ** 2
            residues = (mixture.powers[k] / sinrs).astype(np.float32)[tile]
            own = (powers - residues) * on[tile]
            for low, high in stations(powers, line_gap):
                piece = self._piece(k, outputs[k], own, residues, slice(low, high), wanted)
                if piece:
                    yield piece

    def _piece(
        self, k: int, output: Values, own: Values, residues: Values, bins: slice, wanted: slice
    ) -> Piece | None:
        start, response = self._segment.start, self._mixture.responses[k]
        spectrum = np.zeros(own.shape[1])
        rest = residues * (own != 0)
        chance = 2 * np.sqrt(np.square(rest[:, bins]).sum(axis=0, dtype=float))
        spectrum[bins] = (own[:, bins].sum(axis=0, dtype=float) - chance).clip(0)
        if not (energy := spectrum.sum()):
            return None
        extent = np.minimum(spectrum, 100 * residues.mean(axis=0) * rest.any(axis=1).sum())
        low, high = passband(extent)
        bins = slice(
            max(low, bins.start, wanted.start - start), min(high, bins.stop, wanted.stop - start)
        )
        if bins.start >= bins.stop or spectrum[bins].sum() < 0.1 * energy:
            return None
        spectrum, course = spectrum[bins], own[:, bins].sum(axis=1, dtype=float).clip(0)
        lower, upper = edges_of(spectrum, 0.99)
        core = bins.start + np.arange(int(lower), int(upper) + 1)
        on = np.flatnonzero(course > 0.02 * np.average(course, weights=course))
        residue = float(residues[on, core[0] : core[-1] + 1].sum(dtype=float))
        # Chance lifts a few tiles of any noise.
        if spectrum.sum() < 0.35 * residue + 150 * residue / (len(on) * len(core)):
            return None

        times, frequencies = places(len(output)), places(output.shape[1])[bins]
        ends = (self._lift @ response.on(times[on[[0, -1]]], frequencies)).T
        ends = ends.reshape(2, len(frequencies), -1)
        first, last = ends / np.linalg.norm(ends, axis=-1, keepdims=True)
        tiles = self._mixture.tiles.index(on, output.shape[1])[:, bins]
        weights = np.bincount(tiles.ravel(), minlength=len(self._mixture.tiles))
        weights = weights * self._mixture.powers[k]
        vectors = self._lift @ self._mixture.vectors[k]
        covariance = (vectors * weights) @ vectors.conj().T
        gain = covariance.trace().real / weights.sum() / len(vectors)
        level = gain * np.average(self._scales[bins].astype(float) ** 2, weights=spectrum)
        return Piece(
            start + bins.start,
            output[:, bins] * (self._scales[bins] * np.float32(np.sqrt(gain))),
            spectrum * level,
            np.where(np.isin(np.arange(len(course)), on), course, 0) * level,
            extent[bins] * level,
            residue * level,
            len(on) * float(self._floor.noise[start + core].sum()) * self._floor.level,
            first,
            last,
            covariance / covariance.trace().real,
        )


def repeats(output: Values, other: Values) -> bool:
    """Whether most of one's (frames, bins) is the other, through some filter."""
    shared = abs(np.sum(output * other.conj(), axis=0, dtype=complex)) ** 2
    own, others = (np.square(abs(each), dtype=float).sum(axis=0) for each in (output, other))
    return bool(np.sum(shared / np.maximum(others, 1e-30)) > 0.5 * own.sum())


def audible(sinrs: Values, snapshots: float) -> Values:
    """Whether a source is on in each of a grid of tiles: clearly, or like its neighbours."""
    chance = 1 / np.sqrt(snapshots)
    return (sinrs > AUDIBLE + 5 * chance) | (median_filter(sinrs, 3) > 0.1 + 1.5 * chance)
