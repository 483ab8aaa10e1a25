# SPDX-License-Identifier: GPL-3.0-or-later
"""Judges a pattern by fitting it again without some of the measurements."""

from __future__ import annotations

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._loader import Array, azimuth_range
from .._types import Values
from .measurements import Measurements
from .pattern import pattern_of
from .regression import misfits

MOST_FOLDS = 12
#: No more folds are run once this many measurements have been left out.
ENOUGH_LEFT_OUT = 24
MOST_LEFT_OUT = 256
#: The grid and the file hold a pattern no more finely.
LEAST_ERROR = 1e-7


@dataclass(frozen=True)
class Fit:
    """A measured array, and how it did on each measurement that was left out."""

    array: Array
    measurements: Measurements
    #: For each measurement, whether the fit ignored it.
    spoilt: Values
    #: The indices of those that were left out. The rest of the fields have a value for each.
    tested: Values
    #: The share of its power that the first array, and the measured one, do not explain.
    misfits_before: Values
    misfits_after: Values
    #: The bearing found less the true one, in degrees.
    errors_before: Values
    errors_after: Values


def tuned(array: Array, scale: float) -> Array:
    return array.at_frequency(array.frequency * scale) if array.frequency else array


def judge(array: Array, tests: Measurements, bearings: bool) -> Values:
    """(tests, [misfit, bearing error, foretold variance])."""
    rows = []
    first, last = azimuth_range(array)
    if np.any((tests.azimuths - first) % 360 > last - first):
        last = first + 360
    for azimuth, elevation, scale, response in zip(*vars(tests).values(), strict=True):
        here, error = tuned(array, scale), np.nan
        if bearings:
            offsets = (np.arange(first, last + 0.01, 0.5) - azimuth + 180) % 360 - 180
            for _ in range(2):
                missed = misfits(response, here.steering(azimuth + offsets, elevation))
                # Of directions that look alike, the array is given the benefit of the doubt.
                error = offsets[np.argmin(missed + 1e-9 * abs(offsets))]
                offsets = error + np.linspace(-0.5, 0.5, 101)
        misfit = misfits(response, here.steering(azimuth, elevation))
        rows.append((misfit, error, here.pattern_error(azimuth, elevation) or np.nan))
    return np.array(rows)


def fit_pattern(array: Array, measurements: Measurements, bearings: bool = True) -> Fit:
    """Without `bearings`, the errors are NaN."""
    pattern, spoilt = pattern_of(array, measurements)
    order = np.random.default_rng(0).permutation(len(measurements))
    folds: list[Values] = []
    results = []
    for fold in np.array_split(order, min(len(order), MOST_FOLDS)):
        if sum(map(len, folds)) < ENOUGH_LEFT_OUT:
            folds.append(fold[:MOST_LEFT_OUT])
            without, _ = pattern_of(array, measurements[np.setdiff1d(order, fold)])
            results.append(judge(array._with_pattern(without), measurements[folds[-1]], bearings))
    tested = np.concatenate(folds)
    missed, errors, foretold = np.concatenate(results).T
    before = judge(array, measurements[tested], bearings)

    counted = ~spoilt[tested] & np.isfinite(foretold)
    known = pattern["errors"] >= 0
    # Fitting a gain and a phase hides one element's worth of a misfit.
    found = missed * len(array) / (len(array) - 1)
    if counted.any():
        scaled = pattern["errors"][known] * found[counted].mean() / foretold[counted].mean()
    else:
        scaled = np.median(found)
    pattern["errors"][known] = np.clip(scaled, LEAST_ERROR, 1)
    result = array._with_pattern(pattern)
    return Fit(result, measurements, spoilt, tested, before[:, 0], missed, before[:, 1], errors)


def measured(
    array: Array,
    azimuths: ArrayLike,
    responses: ArrayLike,
    elevations: ArrayLike = 0,
    frequencies: ArrayLike | None = None,
) -> Array:
    """`Array.measured`."""
    measurements = Measurements.of(array, azimuths, responses, elevations, frequencies)
    fit = fit_pattern(array, measurements, bearings=False)
    if (missed := float(np.median(fit.misfits_after))) > 0.5:
        warnings.warn(
            f"the pattern explains only {1 - missed:.0%} of a measurement left out: check the "
            "azimuths, and measure more directions",
            stacklevel=2,
        )
    return fit.array
