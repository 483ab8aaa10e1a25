# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole recording's waterfall, coloured by direction, with its signals marked."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._loader import Array
from .._types import Values
from ..recordings import Recording
from .search import scan_range
from .signals import Signal
from .waterfall import Cells, Waterfall

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ROWS, COLUMNS = 256, 512
#: Transforms that give a pixel its direction.
AVERAGE = 4
#: Over the noise: black up to the first, and at the brightest no sooner than the second.
DARK_DB, BRIGHT_DB = 2, 15
MOST_MARKS = 60


class Picture:
    """Give add() to scan() as `watch`. Each pixel keeps the loudest cell that falls in it."""

    def __init__(self, recording: Recording, array: Array, elevation: float | None) -> None:
        self._recording, self._array, self._elevation = recording, array, elevation
        self._frames = 0
        self._loudest = self._spectra = self._held = np.zeros(0)

    def add(self, spectra: Values) -> None:
        elements, _, bins = spectra.shape
        total = max((2 * self._recording.length // bins - 1) // AVERAGE, 1)
        if not self._loudest.size:
            self._loudest = np.full((min(ROWS, total), bins), -1, np.float32)
            self._spectra = np.zeros((*self._loudest.shape, elements, AVERAGE), np.complex64)
            self._held = spectra[:, :0]
        spectra = np.concatenate([self._held, spectra], axis=1)
        whole = spectra.shape[1] // AVERAGE * AVERAGE
        self._held = spectra[:, whole:]
        for first in range(0, whole, AVERAGE):
            cells = spectra[:, first : first + AVERAGE]
            row = self._frames // AVERAGE * len(self._loudest) // total
            powers = (cells.real**2 + cells.imag**2).mean(axis=(0, 1))
            louder = np.flatnonzero(powers > self._loudest[row])
            self._loudest[row, louder] = powers[louder]
            self._spectra[row, louder] = cells[..., louder].transpose(2, 0, 1)
            self._frames += AVERAGE

    def _cells(self) -> Cells:
        rows, bins = self._loudest.shape
        columns = min(COLUMNS, bins)
        best = self._loudest.reshape(rows, columns, -1).argmax(axis=2) + np.arange(
            0, bins, bins // columns
        )
        spectra = self._spectra[np.arange(rows)[:, None], best]
        waterfall = Waterfall(
            self._array, self._recording.sample_rate, columns, AVERAGE, self._elevation
        )
        return waterfall.cells_of(spectra.transpose(2, 0, 3, 1))

    def draw(self, signals: Sequence[Signal]) -> Figure:
        from matplotlib import colormaps, patheffects  # Matplotlib takes long to import
        from matplotlib.cm import ScalarMappable
        from matplotlib.colors import Normalize
        from matplotlib.patches import Rectangle

        from .._plotting import new_figure

        recording, cells = self._recording, self._cells()
        first, last = scan_range(self._array)
        # A circle's colours close on themselves.
        colours = colormaps["hsv" if last - first == 360 else "turbo"]
        hues = colours(((cells.azimuth - first) % 360) / (last - first))[..., :3]
        levels = 10 * np.log10(np.maximum(cells.power, 1e-12 * cells.power.max() + 1e-300))
        # Noise fits no plane wave, whatever its level; a signal that fills the band does.
        chance = min(2 / len(self._array) + 0.2, 0.8)
        floor = np.median(levels) - (BRIGHT_DB if np.median(cells.fit) > chance else 0)
        top = max(np.percentile(levels, 99.5) - floor, BRIGHT_DB)
        light = np.clip((levels - floor - DARK_DB) / (top - DARK_DB), 0, 1) ** 0.5
        purity = np.clip(cells.fit / chance * 2 - 1, 0, 1)[..., None]
        image = light[..., None] * (purity * hues + (1 - purity) * 0.5)

        rate = recording.sample_rate or 1
        size, prefix = next(
            unit
            for unit in ((1e6, "M"), (1e3, "k"), (1, ""))
            if rate >= 4 * unit[0] or unit[0] == 1
        )
        low, high = ((recording.origin + edge * rate) / size for edge in (-0.5, 0.5))
        duration = recording.length / rate
        figure = new_figure(10, 6.5)
        axes = figure.subplots()
        axes.imshow(image, aspect="auto", extent=(low, high, duration, 0), interpolation="nearest")
        outline = [patheffects.withStroke(linewidth=2.5, foreground="black")]
        strongest = sorted(enumerate(signals, 1), key=lambda row: -row[1].snr_db)[:MOST_MARKS]
        corners: list[tuple[float, float]] = []
        for number, signal in sorted(strongest, key=lambda row: row[0]):
            # A margin keeps the box off a burst that is one pixel high.
            left = (recording.origin + signal.low) / size - (high - low) / 250
            right = (recording.origin + signal.high) / size + (high - low) / 250
            start, stop = signal.start - duration / 150, signal.stop + duration / 150
            axes.add_patch(
                Rectangle(
                    (left, start),
                    right - left,
                    stop - start,
                    fill=False,
                    color="white",
                    linewidth=0.7,
                )
            )
            x, y = (max(left, low) - low) / (high - low), 1 - max(start, 0) / duration
            x, y = min(x, 0.92), max(y, 0.04)
            while any(abs(x - a) < 0.08 and abs(y - b) < 0.03 for a, b in corners):
                y -= 0.032
            corners.append((x, y))
            label = f"{number}: {round(signal.azimuth)}\N{DEGREE SIGN}"
            axes.text(
                x + 0.004,
                y - 0.008,
                label,
                transform=axes.transAxes,
                va="top",
                color="white",
                fontsize=9,
                path_effects=outline,
                clip_on=True,
            )
        known = recording.sample_rate is not None
        origin = "" if recording.real else " from the centre"
        axes.set(
            xlabel=f"frequency{origin} ({prefix + 'Hz' if known else 'cycles a sample'})",
            ylabel="time (s)" if known else "snapshot",
            xlim=(low, high),
            ylim=(duration, 0),
        )
        bar = figure.colorbar(
            ScalarMappable(Normalize(first, last), colours),
            ax=axes,
            ticks=np.linspace(first, last, 7),
            label=f"{'azimuth' if self._array.heading is None else 'compass bearing'} (degrees)",
        )
        bar.ax.yaxis.set_major_formatter(lambda azimuth, _: f"{self._array.bearing(azimuth):.0f}")
        return figure
