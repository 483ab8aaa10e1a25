# SPDX-License-Identifier: GPL-3.0-or-later
"""Scores an output tile by tile, in time and frequency. docs/losses.md has the method."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._loader import create
from ..._types import Samples, Values
from ...scenes import Scene

#: The most cells in a tile's slice of the band, and the fewest is half of that.
CELLS = 256
#: Under a Hann window, this many neighbouring cells are worth one independent one.
HANN_REDUNDANCY = 35 / 18
#: The share at the start that is left to learn in.
SETTLING = 0.25


def band_of(scene: Scene) -> tuple[float, float]:
    """The wanted signal's edges, in the unit of the scene's sample rate."""
    centre, width = scene.centre or 0, scene.width or scene.sample_rate or 1
    return centre - width / 2, centre + width / 2


def aligned_output(scene: Scene, samples: Samples, algorithm: Any, **options: Any) -> Values:
    """The output of a beamformer that is told the look and the band, less its delay.

    It is shorter than `samples` by that delay. `options` are those of `rjio.create`.
    """
    told = {"sample_rate": scene.sample_rate, "band": band_of(scene)}
    beamformer = create(algorithm, scene.array, scene.look, **told | options)
    return beamformer.process(samples)[beamformer.delay :]


class Judge:
    """One draw of a scene, which scores any output made from its `samples`.

    snapshots: how many are scored or left to learn in; `spare` more are drawn, for a delay.
    tile: the snapshots over which the scene is taken to stand still.
    cells: the most frequency cells over which it is taken to be flat.

    >>> judge = Judge(scene, 1 << 17, tile=256)
    >>> loss = judge.optimum_db - judge.sinr_db(aligned_output(scene, judge.samples, "auto"))
    """

    def __init__(
        self,
        scene: Scene,
        snapshots: int,
        tile: int,
        seed: int = 0,
        spare: int = 4096,
        cells: int = CELLS,
    ) -> None:
        simulator, rate = scene.simulator(seed), scene.sample_rate or 1
        self.samples, waveforms = simulator.generate_all(snapshots + spare)
        self.reference = waveforms[:, 0]
        starts = np.arange(int(SETTLING * snapshots), snapshots - tile + 1, tile // 2)
        times = starts[:, None] + np.arange(tile)
        self._times = times[(self.reference[times] != 0).all(axis=1)]
        low, high = (round(edge / rate * tile) for edge in band_of(scene))
        slices = max(-(-(high - low) // cells), 1)
        self._cells = low + np.arange((high - low) // slices * slices).reshape(slices, -1)
        if not len(self._times) or self._cells.shape[1] < CELLS // 8:
            raise ValueError(
                f"a tile of {tile} snapshots must fit in a pulse and in the run, and hold "
                f"{CELLS // 8} cycles of the signal's width"
            )
        self._window = np.hanning(tile + 1)[:-1] / np.sqrt(3 * tile / 8)

        powers = np.stack([np.mean(abs(self._tiles(each)) ** 2, -1) for each in waveforms.T], -1)
        frequencies = self._cells.mean(axis=1) * rate / tile
        sources = np.sqrt(powers)[..., None] * np.array(
            [[simulator.responses(t, f) for f in frequencies] for t in self._times[:, tile // 2]]
        )
        wanted, others = sources[..., 0, :, None], sources[..., 1:, :]
        noise = 10 ** (-scene.snr_db / 10) * np.eye(len(scene.array))
        best = np.linalg.solve(others.swapaxes(-1, -2) @ others.conj() + noise, wanted)
        #: Of weights that know the truth in every tile.
        self.optimum_db = overall_db((wanted.conj() * best).sum(axis=-2).real)

    def _tiles(self, signal: Values, slope: Values | float = 1) -> Values:
        """(times, slices, cells), scaled so that white noise keeps its power."""
        return np.fft.fft(signal[self._times] * (self._window * slope))[:, self._cells]

    def sinr_db(self, output: Values) -> float:
        """What the wanted waveform explains of an aligned output, against the rest, in dB."""
        heard, sent = self._tiles(output), self._tiles(self.reference)
        cells = sent.shape[-1]
        in_time = self._tiles(self.reference, np.linspace(-1, 1, len(self._window)))
        # The gain may slope in time and bend in frequency, as it does under fading and echoes.
        across = np.linspace(-1, 1, cells)
        basis = np.linalg.qr(np.stack([sent, in_time, sent * across, sent * across**2], -1))[0]
        explained = np.sum(abs(heard[..., None, :].conj() @ basis) ** 2, axis=(-1, -2))
        by_chance = basis.shape[-1] * HANN_REDUNDANCY
        rest = (np.sum(abs(heard) ** 2, axis=-1) - explained) / (cells - by_chance)
        return overall_db((explained / np.maximum(rest, 1e-300) - by_chance).clip(0) / cells)


def overall_db(sinrs: Values) -> float:
    """The steady SINR at which a channel would carry as many bits."""
    return float(10 * np.log10(max(np.expm1(np.log1p(sinrs).mean()), 1e-6)))
