# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording, cut into tiles of time and frequency, and the plane waves in each tile."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import special

from .._loader import Tiling
from .._types import Values
from ..calibration.faults import drifting_in, states_of, usable
from ..recordings import Recording
from .finder import Finder, unit_vectors
from .spectrogram import leakage_of, runs_of

#: One wave in one tile.
SIGHTING = np.dtype(
    [
        ("low", float),  # cycles a sample
        ("high", float),
        ("start", float),  # snapshots
        ("stop", float),
        ("moment", float),  # a snapshot at which it is heard
        ("frequency", float),  # the centre of its power
        ("area", float),  # bandwidth times duration
        ("power", float),  # densities, at each element
        ("noise", float),
        ("misfit", float),  # as in WAVE
        ("doubt", float),
        ("scale", float),  # its frequency over the centre's
        ("unit", float, 3),  # towards the source
        ("weight", float),  # the precision of that
        ("alone", bool),  # the tile holds no other source
        ("crowded", bool),  # the tile holds as many sources as the array can count
    ]
)
MOST_BINS = 1024
#: In hertz. Bins this wide part the narrowest radio channels, so even a short recording gets them.
COARSEST_BIN = 2000
#: The longest tile, in frames.
BLOCK = 512
#: Bounds the memory of a row of covariances, in bins times elements squared.
ROW_TERMS = 1 << 20
#: So many tiles take a second or so. A recording that is short enough gets smaller ones.
AFFORDABLE_TILES = 8192
#: Radians by which the phases may spread across a tile before it counts as more than one wave.
NARROW = 0.02
#: Radians by which they must spread across the array, at a band's low end, to give a direction.
LEAST_SIZE = 0.15
#: With one dimension of noise, nothing checks a wave, and further sources may bend it.
CROWDED_DOUBT = 0.02
#: A wave so strong that its change across the tile shows over the noise may be seen as two.
SMEARED_DOUBT = 0.012
#: Frames in a block from which its background is taken.
PROBES = 16
#: A window's leak is alike in every bin. A tile's bins count as one, up to this far over it.
LEAK_MARGIN = 30
#: This far under the loudest bin lie the rounding errors of single precision.
ROUNDING = 1e-11
#: So few eigenvalues say little of their own mean, so a small tile's count misses even a strong
#: source, and a full tile's has no noise left to measure.
FEW = 3
#: Past this many, like sightings are pooled.
MOST_SIGHTINGS = 1 << 15


def power_of_two(value: float) -> int:
    """The largest that is not over the value, or 1."""
    return 1 << max(int(value).bit_length() - 1, 0)


def is_wide(finder: Finder, band: tuple[float, float]) -> bool:
    """Whether one wave looks like different ones from end to end of the band."""
    return finder.size * finder.stretch * (band[1] - band[0]) / np.sqrt(12) > NARROW


def is_coherent(covariances: Values, snapshots: Values) -> Values:
    """Whether each one's channels share more than chance, or a real receiver's noise, explains."""
    elements = covariances.shape[1]
    own = np.log(covariances.diagonal(0, 1, 2).real + 1e-300).sum(axis=1)
    shared = own - np.linalg.slogdet(covariances)[1]
    chance = special.gammainccinv(elements * (elements - 1) / 2, 1e-7) / (snapshots - elements / 2)
    return shared > chance + 0.3 * (elements - 1)


class Block(NamedTuple):
    first_frame: int
    tiles: Values
    covariances: Values
    #: Each bin's usual power.
    background: Values


def sums_over(values: Values, first: Values, count: Values) -> Values:
    """Of each run of bins. Differences of a running sum would lose the faint ones."""
    edges = np.column_stack([first, first + count]).astype(int).ravel()
    return np.add.reduceat(np.append(values, 0), edges)[::2]


class Lookout:
    """Goes through a recording once, in bounded memory."""

    def __init__(
        self, recording: Recording, finder: Finder, band: tuple[float, float], bins: int | None
    ) -> None:
        elements = recording.channels
        most = power_of_two(ROW_TERMS / elements**2)
        if bins is None:
            for_channels = min((finder.sample_rate or 0) / COARSEST_BIN, recording.length / 32)
            wanted = max(2 * np.sqrt(recording.length), for_channels, 8)
            bins = min(MOST_BINS, most, power_of_two(wanted))
        elif not 8 <= bins <= most or bins != power_of_two(bins):
            raise ValueError(f"bins must be a power of two from 8 to {most}, not {bins!r}")
        if recording.length < 2 * bins:
            raise ValueError(
                f"{recording.name} has {recording.length} snapshots, but {2 * bins} are needed"
            )
        self.bins = bins
        #: The channels that have never been left out, and why each other one first was.
        self.live, self.states = tuple(range(elements)), ["good"] * elements
        self._drifters = drifting_in(recording)
        #: The mean density of the noise, where there were waves.
        self.noise = 1.0
        #: The same where it is least, and so has no signal in it.
        self.floor = 1.0
        #: The factor on the samples that keeps their fourth powers within single precision.
        self.gain = 0.0
        self._quiet = np.inf
        self.recording, self.finder, self.band = recording, finder, band
        # A slow stream leaves time for small tiles too: a second's worth takes at most a second.
        cells = 2 * min(recording.length, 8 * (finder.sample_rate or np.inf))
        area = power_of_two(np.clip(cells / AFFORDABLE_TILES, 8 * elements, 128 * elements))
        self._slope = slope = finder.size * finder.stretch / np.sqrt(12) / bins
        widest = power_of_two(min(NARROW / slope, bins)) if slope else bins
        self._tiling = Tiling(elements, bins, area, widest)

    def sightings(
        self,
        method: str = "music",
        jointly: bool = False,
        watch: Callable[[Values], object] | None = None,
    ) -> Values:
        """As SIGHTING. `watch` is shown each run of frames."""
        found, count = [np.zeros(0, SIGHTING)], 0
        for block in self._blocks(watch):
            found.append(self._examine(block, method, jointly))
            count += len(found[-1])
            if count > 2 * MOST_SIGHTINGS:
                found = [pooled(np.concatenate(found), self.finder.size)]
                count = len(found[0])
        seen: Values = np.concatenate(found)
        if len(seen):
            self.noise = float(np.exp(np.average(np.log(seen["noise"]), weights=seen["area"])))
            self.floor = min(float(np.quantile(seen["noise"], 0.05)), self._quiet)
        return seen

    def _blocks(self, watch: Callable[[Values], object] | None) -> Iterator[Block]:
        recording, hop = self.recording, self.bins // 2
        total = recording.length // hop - 1
        edges = [*range(0, total, BLOCK), total]
        if len(edges) > 2:  # the last block would be too short to show much
            edges[-2] = min(edges[-2], total - BLOCK // 2)
        runs = runs_of(recording, self.bins, edges)
        for first, last in pairwise(edges):
            frame, probes = first, []
            while frame < last:
                spectra = next(runs)
                if watch:
                    watch(spectra)
                if not self.gain and (peak := float(abs(spectra).max())):
                    self.gain = 1 if 1e-4 < peak < 1e4 else 1 / peak
                spectra = spectra if self.gain in (0, 1) else spectra * np.float32(self.gain)
                self._tiling.add(spectra)
                stride = (last - first) // PROBES + 1
                probe = spectra[:, (first - frame) % stride :: stride]
                parts = probe.view(np.float32)
                squares = np.einsum("mfk,mfk->fk", parts, parts)
                probes.append((squares[:, ::2] + squares[:, 1::2]) / len(probe))
                frame += spectra.shape[1]
            background = np.median(np.concatenate(probes), axis=0).astype(float)
            yield Block(first, *self._tiling.cut(), background)

    def _judge(self, covariances: Values, areas: Values) -> tuple[int, ...]:
        """The channels to use in a block with these tiles."""
        total = np.einsum("t,tij->ij", areas, covariances)
        states = states_of(total, areas.sum(), self._drifters)
        if is_wide(self.finder, (-0.5, 0.5)):  # a far antenna shares nothing without its delay
            alone = states_of(np.diag(total.diagonal()), 1)
            states = [alone[m] if s == "unplugged" else s for m, s in enumerate(states)]
        live = usable(states)
        if len(common := tuple(sorted({*live} & {*self.live}))) > 1:
            for channel in {*self.live} - {*common}:
                self.states[channel] = states[channel]
            self.live = common
        return live

    def _examine(self, block: Block, method: str, jointly: bool) -> Values:
        first, tiles, covariances, background = block
        frame, frames, column, columns, cells, filled_from, filled_to = tiles.T
        low = (column - 0.5) / self.bins - 0.5
        high = low + columns / self.bins
        scales = self.finder.scale((low + high) / 2)
        valid = np.isfinite(covariances).all(axis=(1, 2)) & (cells > 0)
        live = self._judge(covariances[valid], (frames * columns)[valid] / 2)
        if len(live) < 2:
            return np.zeros(0, SIGHTING)
        inside = np.minimum(high, self.band[1]) - np.maximum(low, self.band[0])
        valid &= inside >= np.minimum(high - low, self.band[1] - self.band[0]) / 2
        valid &= (scales > 0.5) | (self.finder.size * scales > LEAST_SIZE)
        if is_wide(self.finder, (-0.5, 0.5)):  # the outermost bins hear the far end of the band too
            valid &= (column + columns > 4) & (column < self.bins - 4)
        powers = covariances.diagonal(0, 1, 2).real.mean(axis=1)
        # Tiles are many, and are chosen for looking unusual, so each must prove more than usual.
        # A strong signal's own ups and downs lower `cells` too, which the background's do not.
        level = background / (background.max() or 1) + 1e-15
        filled = sums_over(level, column, columns) ** 2 / sums_over(level**2, column, columns)
        snapshots = np.maximum(cells / 2, np.minimum(frames * filled / 2, 8 * len(live)))
        valid &= powers > ROUNDING * background.max()
        leaky = powers * columns < LEAK_MARGIN * sums_over(leakage_of(background), column, columns)
        snapshots[leaky] = np.minimum(snapshots, frames / 2)[leaky]
        chosen = np.flatnonzero(valid & (snapshots >= 2 * len(live)))
        waves = self.finder.waves(
            covariances[chosen], snapshots[chosen], scales[chosen], live, method, None, jointly
        )
        tile = chosen[waves["covariance"].astype(int)]
        empty = np.setdiff1d(chosen, tile)
        if len(live) <= FEW:
            coherent = is_coherent(covariances[empty][:, live][:, :, live], snapshots[empty])
            lone, empty = empty[coherent], empty[~coherent]
            more = self.finder.waves(
                covariances[lone], snapshots[lone], scales[lone], live, method, 1
            )
            waves = np.concatenate([waves, more])
            tile = np.append(tile, lone[more["covariance"].astype(int)])
            if len(empty):
                order = empty[np.argsort(powers[empty])]
                rising = np.cumsum((frames * columns)[order])
                self._quiet = powers[order[np.searchsorted(rising, 0.75 * rising[-1])]]

        seen: Values = np.zeros(len(waves), SIGHTING)
        for name in ("power", "noise", "misfit", "doubt"):
            seen[name] = waves[name]
        seen["low"], seen["high"], seen["scale"] = low[tile], high[tile], scales[tile]
        # A frame stands for the middle half of its window, and the outermost for the ends too.
        hop, length = self.bins / 2, self.recording.length
        start = (first + frame[tile] + 0.5) * hop
        stop = start + frames[tile] * hop
        seen["start"] = np.where(start < hop, 0, start)
        seen["stop"] = np.where(stop > length - 1.5 * hop, length, stop)
        seen["moment"] = (start + stop) / 2
        seen["area"] = (frames * columns)[tile] / 2
        # Two waves that are nearly one can trade more power than the tile holds.
        seen["power"] = np.minimum(seen["power"], powers[tile])
        seen["alone"] = waves["sources"] == 1
        # A tile of many bins may hold a narrow signal. Of two, its power does not say which.
        edges = np.where(
            seen["alone"], [filled_from[tile], filled_to[tile]], [[0], [1]] * columns[tile]
        )
        seen["frequency"] = low[tile] + edges.mean(axis=0) / self.bins
        edges = edges.clip(0, columns[tile])
        share = (edges[1] - edges[0]) / columns[tile]
        narrow = share < 2 / 3
        seen["low"][narrow], seen["high"][narrow] = (low[tile] + edges / self.bins)[:, narrow]
        seen["area"][narrow] *= share[narrow]
        seen["power"][narrow] /= share[narrow]
        seen["crowded"] = (waves["sources"] + 1 == len(live)) & (waves["sources"] > 1)
        seen["doubt"] += CROWDED_DOUBT * seen["crowded"]
        spread = self._slope * (columns[tile] + 2)  # with the window's own width
        smeared = spread**2 * len(live) * seen["power"] > seen["noise"]
        seen["doubt"] += SMEARED_DOUBT * (smeared & ~seen["alone"])
        seen["weight"] = scales[tile] ** 2 / (seen["doubt"] + 1e-4)
        seen["unit"] = unit_vectors(waves["azimuth"], waves["elevation"])
        return seen


def pooled(seen: Values, size: float) -> Values:
    """At most MOST_SIGHTINGS: those of one band and nearly one direction become one."""
    places = np.round(seen["unit"] * (10 * size * seen["scale"])[:, None])
    step = 2 ** np.floor(np.log2(seen["high"] - seen["low"]) - 1)
    edges = np.round([seen["low"] / step, seen["high"] / step]) * step
    keys = np.column_stack([*edges, seen["crowded"], places]) + 0.0
    _, first, pool = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    pool, pools = pool.ravel(), seen[first]
    for name in ("area", "weight"):
        pools[name] = np.bincount(pool, seen[name])
    for name in ("low", "high", "frequency", "power", "noise", "misfit", "doubt"):
        pools[name] = np.bincount(pool, seen[name] * seen["area"]) / pools["area"]
    for axis in range(3):
        pools["unit"][:, axis] = np.bincount(pool, seen["unit"][:, axis] * seen["weight"])
    pools["unit"] /= np.linalg.norm(pools["unit"], axis=1, keepdims=True)
    np.minimum.at(pools["start"], pool, seen["start"])
    np.maximum.at(pools["stop"], pool, seen["stop"])
    return pools[np.argsort(-pools["weight"])[:MOST_SIGHTINGS]]
