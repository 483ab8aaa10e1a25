# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from .._loader import Array, count_sources
from .._types import LARGEST_SAMPLE, Samples, Values
from ..recordings import Recording

METHODS = ("music", "capon", "bartlett")
POOR_FIT = 0.85
#: A further peak is a source only if this share of its plane wave lies in the signal subspace.
LEAST_SHARE = 0.7


@dataclass(frozen=True)
class Directions:
    #: Degrees, strongest first.
    azimuths: list[float]
    #: Of each, per element, against the noise.
    snr_db: list[float]
    #: How many the eigenvalues suggest. Some may be like no plane wave.
    sources: int
    #: The share of the arrivals that the array explains, from 0 to 1.
    model_fit: float
    grid: Values
    #: Over `grid`, against the highest peak.
    spectrum_db: Values

    @property
    def warning(self) -> str:
        if self.model_fit >= POOR_FIT:
            return ""
        return (
            f"the data fit the array model badly ({self.model_fit:.2f}): check the calibration, "
            "the channel order and the spacing"
        )


def scan_range(array: Array) -> tuple[float, float]:
    """The azimuths that the array can tell apart: half of the circle for a line."""
    offsets = array.positions[:, :2] - array.positions[0, :2]
    _, lengths, axes = np.linalg.svd(offsets)
    if lengths[1] > 1e-6 * lengths[0]:
        return 0.0, 360.0
    along = round(float(np.degrees(np.arctan2(*axes[0]))), 6)
    heading = array.heading or 0.0
    along = round(along - heading, 6) % 180
    low = heading + (along if along < 45 else along - 180)
    return low, low + 180


def find_directions(
    samples: Recording | Samples,
    array: Array,
    method: str = "music",
    sources: int | None = None,
    elevation: float = 0,
) -> Directions:
    """Counts the sources unless `sources` is given, and finds the azimuth of each."""
    check_options(array, method, sources, elevation)
    covariance, snapshots = covariance_of(Recording.of(samples), len(array))
    # A dead channel would pass for a perfect noise dimension.
    live = covariance.diagonal().real > 1e-6 * np.median(covariance.diagonal().real)
    values, vectors = (part[..., ::-1] for part in np.linalg.eigh(covariance[np.ix_(live, live)]))
    values = np.maximum(values / values[0], 1e-12)
    count = min(
        count_sources(list(values), snapshots) if sources is None else sources, len(values) - 1
    )

    def parts(azimuths: Values | float) -> Values:
        """Unit plane waves, in the eigenvectors' coordinates."""
        return (
            array.steering(azimuths, elevation)[..., live] @ vectors.conj() / np.sqrt(len(values))
        )

    def spectrum(azimuths: Values | float) -> Values:
        shares = abs(parts(azimuths)) ** 2
        if method == "bartlett":
            return shares @ values
        return 1 / (
            shares @ (1 / values) if method == "capon" else shares[..., count:].sum(axis=-1) + 1e-14
        )

    low, high = scan_range(array)
    aperture = np.linalg.norm(np.ptp(array.positions, axis=0))
    grid = np.linspace(low, high, int((high - low) * np.clip(aperture / 2, 4, 40)) + 1)
    heights = spectrum(grid)
    peaks = peaks_of(spectrum, grid, heights, count)
    shares = (abs(parts(peaks)[:, :count]) ** 2).sum(axis=1)
    if sources is None and count > 0:
        kept = shares >= min(LEAST_SHARE, shares.max())
        peaks, shares = peaks[kept], shares[kept]

    powers = abs(np.linalg.pinv(parts(peaks).T, 1e-2)) ** 2 @ (values - values[count:].mean())
    snr_db = 10 * np.log10(np.maximum(powers / values[count:].mean() / len(values), 1e-6))
    order = np.argsort(-snr_db)
    fit = float(np.average(shares, weights=10 ** (snr_db / 10))) if len(peaks) else 1.0
    return Directions(
        array.bearing(peaks[order]).tolist(),
        snr_db[order].tolist(),
        count,
        fit,
        grid,
        10 * np.log10(heights / heights.max()),
    )


def check_options(array: Array, method: str, sources: int | None, elevation: float) -> None:
    if method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)}, not {method!r}")
    if sources is not None and sources not in range(1, len(array)):
        raise ValueError(f"sources must be from 1 to {len(array) - 1}, not {sources!r}")
    if not -90 < elevation < 90:
        raise ValueError(f"elevation must be between -90 and 90, not {elevation!r}")


def covariance_of(recording: Recording, elements: int) -> tuple[Values, int]:
    recording.check_elements(elements)
    total, count = np.zeros((elements, elements), complex), 0
    for chunk in recording.chunks():
        valid = chunk[(abs(chunk) < LARGEST_SAMPLE).all(axis=1) & chunk.any(axis=1)].astype(complex)
        total += valid.T @ valid.conj()
        count += len(valid)
    if np.count_nonzero(total.diagonal()) < 2:
        raise ValueError(f"{recording.name} has signal on fewer than two channels")
    return total / count, count


def peaks_of(
    spectrum: Callable[[float], Values], grid: Values, heights: Values, count: int
) -> Values:
    """The highest `count`, refined between the grid's points."""
    circle = grid[-1] - grid[0] == 360
    inner = heights[:-1] if circle else heights
    padded = np.pad(inner, 1, "wrap") if circle else np.pad(inner, 1)
    tops = np.flatnonzero((inner > padded[:-2]) & (inner >= padded[2:]))
    step = grid[1] - grid[0]
    peaks = []
    for top in tops[np.argsort(-inner[tops], kind="stable")][:count]:
        bounds = grid[top] + np.array([-step, step])
        bounds = bounds if circle else np.clip(bounds, grid[0], grid[-1])
        best = optimize.minimize_scalar(
            lambda azimuth: 1 / spectrum(azimuth), bounds=bounds, method="bounded"
        )
        peaks.append(best.x % 360 if circle else best.x)
    return np.array(peaks)
