# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._loader import Array
from .._types import Samples, Values
from ..calibration.faults import states_of, usable
from .finder import Finder
from .spectrogram import Spectrogram

#: A colour needs less precision than a bearing, so a wide band shares searches this far apart.
SCALE_STEP = 0.02


@dataclass(frozen=True)
class Cells:
    """Rows of a waterfall. Each field has the shape (rows, bins), lowest frequency first."""

    #: The mean over the elements. White noise has its own power in every cell.
    power: Values
    #: Of the plane wave that fits the cell best, in degrees, to the nearest one to four.
    azimuth: Values
    elevation: Values
    #: The share of the cell's power that this wave explains: near 1 for a lone, strong signal.
    fit: Values


class Waterfall:
    """Turns blocks of snapshots, of any length, into cells of time and frequency with a direction.

    array: the antennas.
    sample_rate: in Hz. With an array in metres, steering then follows frequency.
    bins: across the band; an even number.
    average: the half-overlapping transforms in a row, which lasts `average * bins / 2` snapshots.
    elevation: of the sources in degrees; None searches it, at some twenty times the cost.

    >>> waterfall = rjio.doa.Waterfall(rjio.ula(4), 1e6)
    >>> cells = waterfall.add(samples)
    """

    def __init__(
        self,
        array: Array,
        sample_rate: float | None = None,
        bins: int = 512,
        average: int = 8,
        elevation: float | None = 0,
    ) -> None:
        if bins < 8 or bins % 2 or average < 1:
            raise ValueError(
                f"bins must be even and from 8 up, and average from 1 up, not {bins} and {average}"
            )
        self._finder = Finder(array, sample_rate, elevation)
        self._spectrogram = Spectrogram(len(array), bins)
        self._held = np.zeros((len(array), 0, bins), np.complex64)
        self._average = average
        cycles = np.arange(bins) / bins - 0.5
        steps = np.round(np.log(self._finder.scale(cycles)) / SCALE_STEP)
        self._scales = np.exp(SCALE_STEP * steps)
        #: Of each bin, in hertz from the centre, or in cycles a sample.
        self.frequencies = cycles * (sample_rate or 1)

    def add(self, samples: Samples) -> Cells:
        """The rows that these (snapshots, elements) complete, which may be none."""
        if np.ndim(samples) != 2 or np.shape(samples)[1] != len(self._held):
            raise ValueError(
                f"samples must be of shape (snapshots, {len(self._held)}), not {np.shape(samples)}"
            )
        spectra = np.concatenate([self._held, self._spectrogram.add(samples)], axis=1)
        elements, frames, bins = spectra.shape
        rows = frames // self._average
        self._held = spectra[:, rows * self._average :]
        whole = spectra[:, : rows * self._average].reshape(elements, rows, self._average, bins)
        return self.cells_of(whole)

    def cells_of(self, spectra: Values) -> Cells:
        """From transforms of shape (elements, rows, transforms in a row, bins)."""
        spectra = spectra.astype(complex)
        powers = spectra.real**2 + spectra.imag**2
        azimuth, elevation, fit = found = np.zeros((3, spectra.shape[1], spectra.shape[3]))
        live = usable(states_of(np.diag(powers.sum(axis=(1, 2, 3))), 1))
        if len(live) > 1:
            spectra, powers = spectra[list(live)], powers[list(live)]
            # Two steps of the power method, from one element, give the strongest source's vector.
            vectors = np.einsum("mrtb,rtb->mrb", spectra, spectra[0].conj())
            vectors /= np.linalg.norm(vectors, axis=0) + 1e-300
            outputs = np.einsum("mrtb,mrb->rtb", spectra, vectors.conj())
            vectors = np.einsum("mrtb,rtb->rbm", spectra, outputs.conj())
            strengths = np.linalg.norm(vectors, axis=2) + 1e-300
            vectors /= strengths[..., None]
            for scale in np.unique(self._scales):
                chosen = self._scales == scale
                rows = self._finder.search(scale, live).nearest(
                    vectors[:, chosen].reshape(-1, len(live))
                )
                found[:, :, chosen] = rows.T.reshape(3, len(fit), -1)
            fit *= strengths / (powers.sum(axis=(0, 2)) + 1e-290)
        return Cells(powers.mean(axis=(0, 2)), azimuth, elevation, fit)
