# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import numpy as np
from scipy import ndimage

from .._loader import Array, azimuth_range
from .._types import Samples, Values
from ..recordings import Recording
from .covariance import Moments, cycles_of, moments_of
from .faint import against_the_sky, without_diffuse
from .finder import METHODS, Finder
from .result import Directions, describe_channels
from .sightings import Lookout, is_wide
from .vetting import MINOR, transmitters

#: Fewer snapshots than this for each element make too few tiles, however wide the band.
LEAST_FOR_TILES = 128
#: Degrees over which a tile's vote is spread, for display.
SMOOTHING = 1.5


def scan_range(array: Array) -> tuple[float, float]:
    """The azimuths that the array can tell apart, in degrees: half of the circle for a line.

    For a line with a heading, the range may pass 0 or 360. Array.bearing() wraps it.
    """
    return azimuth_range(array)


def find_directions(
    samples: Recording | Samples,
    array: Array,
    method: str = "music",
    sources: int | None = None,
    elevation: float | None = None,
    band: tuple[float, float] | None = None,
    sample_rate: float | None = None,
) -> Directions:
    """Counts the sources, and finds the direction of each.

    samples: (snapshots, elements), or a recording.
    method: "music", which also splits coherent paths, "capon" or "bartlett".
    sources: how many to look for, in place of the count.
    elevation: of the sources, in degrees. By default it is searched, if the array can tell it.
    band: (low, high) in hertz from the centre, or in cycles a sample if there is no sample rate.
    sample_rate: in Hz; by default the recording's. With an array in metres, steering then follows
        frequency across a wide band.

    >>> rjio.find_directions(x, rjio.uca(5, 0.35), band=(-50e3, 50e3), sample_rate=2.4e6).azimuths
    """
    check_options(array, method, sources)
    recording = Recording.of(samples)
    rate = recording.sample_rate if sample_rate is None else sample_rate
    return directions_in(
        recording, Finder(array, rate, elevation), cycles_of(band, rate), method, sources
    )


def check_options(array: Array, method: str, sources: int | None) -> None:
    if method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)}, not {method!r}")
    if sources is not None and sources not in range(1, len(array)):
        raise ValueError(f"sources must be from 1 to {len(array) - 1}, not {sources!r}")


def directions_in(
    recording: Recording,
    finder: Finder,
    band: tuple[float, float],
    method: str,
    sources: int | None,
) -> Directions:
    """With the band in cycles a sample."""
    recording.check_elements(len(finder.array))
    low, high = scan_range(finder.array)
    aperture = np.linalg.norm(np.ptp(finder.positions, axis=0))
    grid = np.linspace(low, high, int((high - low) * np.clip(aperture / 2, 4, 40)) + 1)
    sources = None if sources is None else int(sources)
    if is_wide(finder, band) and recording.length >= LEAST_FOR_TILES * recording.channels:
        return from_tiles(recording, finder, band, method, sources, grid)
    return from_covariance(moments_of(recording, band), finder, band, method, sources, grid)


def from_tiles(
    recording: Recording,
    finder: Finder,
    band: tuple[float, float],
    method: str,
    sources: int | None,
    grid: Values,
) -> Directions:
    """For a wide band: each tile has its own steering, and the tiles vote."""
    lookout = Lookout(recording, finder, band, None)
    seen = lookout.sightings(method, jointly=True)
    groups = transmitters(seen, lookout, by_band=False)
    if sources is None:  # these are the directions of the whole recording, not of a moment in it
        groups = [g for g in groups if len(g.members) > 2 or g.weight > MINOR * groups[0].weight]
    groups = sorted(groups[:sources], key=lambda group: -group.energy)
    places = [group.candidates(finder, lookout.live) for group in groups]

    step = grid[1] - grid[0]
    azimuths = grid[0] + (np.degrees(np.arctan2(*seen["unit"].T[:2])) - grid[0]) % 360
    votes = np.histogram(
        azimuths, np.append(grid, grid[-1] + step) - step / 2, weights=seen["weight"]
    )[0]
    edges = "wrap" if np.ptp(grid) == 360 else "constant"
    votes = ndimage.gaussian_filter1d(votes.astype(float), SMOOTHING / step, mode=edges)
    noise = lookout.noise * recording.length * (band[1] - band[0])
    return Directions(
        [place[0][0] for place in places],
        [float(10 * np.log10(group.energy / noise)) for group in groups],
        len(groups),
        1 - float(np.mean([group.misfit for group in groups] or [0])),
        grid,
        10 * np.log10(np.maximum(votes / (votes.max() or 1), 1e-4)),
        [place[0][1] for place in places],
        [place[1:] for place in places],
        tuple(describe_channels(lookout.states, lookout.live)),
    )


def is_carrier(offset: Values, finder: Finder, live: tuple[int, ...]) -> bool:
    """Whether a constant is too like a plane wave for chance, and unlike a shared offset."""
    unit = offset[list(live)] / (np.linalg.norm(offset[list(live)]) or 1)
    if not unit.any():
        return False
    search = finder.search(1.0, live)
    misfit = max(1 - search.nearest(unit[None])[0, 2], 1e-3)  # no less than the grid's own
    unshared = 1 - abs(unit.sum()) ** 2 / len(live)
    spare = len(live) - 1 - (1 + search.searches_elevation) / 2
    return bool(misfit**spare * len(live) < 1e-3 and misfit < unshared / 10)


def from_covariance(
    moments: Moments,
    finder: Finder,
    band: tuple[float, float],
    method: str,
    sources: int | None,
    grid: Values,
) -> Directions:
    live, covariance = moments.live, moments.covariance
    notes = describe_channels(moments.states, live)
    if np.linalg.norm(moments.offset) ** 2 > covariance.trace().real / len(live):
        if is_carrier(moments.offset, finder, live):
            covariance = covariance + np.outer(moments.offset, moments.offset.conj())
        elif np.linalg.norm(moments.offset) ** 2 > covariance.trace().real:
            notes.append("a DC offset was left out; to find a carrier there, tune a little off it")
    scale = float(finder.scale(sum(band) / 2))
    waves = finder.waves(
        covariance[None],
        np.array([moments.snapshots]),
        np.array([scale]),
        live,
        method,
        sources,
        True,
    )
    array = finder.tuned(scale).subset(live)
    if sources is None:
        waves = against_the_sky(waves, covariance, moments.snapshots, finder, scale, live)
        waves = without_diffuse(waves, covariance[np.ix_(live, live)], moments.snapshots, array)
    count = int(waves["sources"].max(initial=0))
    if sources is None and count + 1 == len(live) > len(waves) + 1:
        notes.append(
            "there may be more sources than the array can tell apart: give a band, or scan"
        )
    elif count > len(waves):
        notes.append(
            f"{count - len(waves)} of the {count} sources counted fit no direction: echoes, a "
            "source among the antennas, or a fault of the receiver"
        )
    places = [
        finder.candidates(wave["azimuth"], wave["elevation"], wave["doubt"], scale, live)
        for wave in waves
    ]
    found = np.reshape([place[0] for place in places], (-1, 2))
    if array.is_measured and (outside := [at for at in found if array.pattern_error(*at) is None]):
        notes.append(
            f"the array was not measured at {outside[0][0]:.0f} degrees, so its geometry stands in"
        )
    # Coherent paths share an eigenvector, so MUSIC's spectrum shows them only once they are fitted.
    paths = array.steering(*found.T).T if len(found) > count else None
    heights = np.max(
        [
            spectrum(covariance[np.ix_(live, live)], array.steering(grid, up), method, count, paths)
            for up in set(found[:, 1]) or [finder.elevation or 0]
        ],
        axis=0,
    )
    return Directions(
        found[:, 0].tolist(),
        (10 * np.log10(waves["power"] / waves["noise"])).tolist(),
        count,
        float(waves["fit"].min(initial=1)),
        grid,
        10 * np.log10(heights / heights.max()),
        found[:, 1].tolist(),
        [place[1:] for place in places],
        tuple(notes),
    )


def spectrum(
    covariance: Values, waves: Values, method: str, count: int, paths: Values | None
) -> Values:
    """The method's height for each row of `waves`, for display."""
    values, vectors = (part[..., ::-1] for part in np.linalg.eigh(covariance))
    values = np.maximum(values / (values[0] or 1), 1e-12)
    if paths is not None:
        vectors, count = np.linalg.svd(paths)[0], paths.shape[1]
    shares = abs(waves @ vectors.conj()) ** 2 / len(values)
    if method == "bartlett":
        return shares @ values
    floor = 1e-14 if paths is None else 1e-6
    return 1 / (
        shares @ (1 / values) if method == "capon" else shares[:, count:].sum(axis=1) + floor
    )
