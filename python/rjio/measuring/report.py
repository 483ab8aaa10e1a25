# SPDX-License-Identifier: GPL-3.0-or-later
"""A fit in words and as a picture."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from .._loader import Array
from .._plotting import new_figure
from .._types import Values
from .._units import spelt
from .validation import Fit, tuned

MOST_DRAWN = 10


def typical(fit: Fit) -> tuple[Array, float, Values]:
    """The array and the elevation to show, and which measurements were made there."""
    heard = fit.measurements
    level = abs(heard.elevations - heard.elevations[abs(heard.elevations).argmin()]) < 1
    scale = np.quantile(heard.scales[level], 0.5, method="lower")
    there = level & (abs(heard.scales / scale - 1) < 0.02)
    return tuned(fit.array, float(scale)), float(heard.elevations[there][0]), there


def covered(array: Array, azimuths: Values, elevation: float) -> Values:
    return np.array([array.pattern_error(each, elevation) is not None for each in azimuths])


def coverage(fit: Fit) -> str:
    array, elevation, _ = typical(fit)
    circle = np.arange(360) - (180 if array.heading is None else 0)
    inside = covered(array, circle, elevation)
    starts, ends = (circle[inside & ~np.roll(inside, way)] for way in (1, -1))
    arcs = [
        f"{start} to {end}"
        for start, end in zip(starts, np.roll(ends, -int(inside[0] & inside[-1])), strict=True)
    ]
    pattern = fit.array._pattern or {}
    spans = [
        " to ".join(dict.fromkeys(spell(each) for each in (values[0], values[-1])))
        for values, spell in (
            (pattern["elevations"], "{:g}".format),
            (pattern["frequencies"], lambda hertz: spelt(float(f"{hertz:.4g}"))),
        )
        if len(values)
    ]
    azimuths = f"azimuths {', '.join(arcs)}" if arcs else "every azimuth"
    return (
        f"The pattern covers {azimuths}, at elevation {' and '.join(spans)}.\n"
        "Outside that it fades into the geometry."
    )


def scores(fit: Fit) -> dict[str, dict[str, float]]:
    """Before and after, on the measurements that were left out and are not spoilt."""
    sound = ~fit.spoilt[fit.tested]
    return {
        name: {
            "median_error": round(float(np.median(abs(errors[sound]))), 2),
            "worst_error": round(float(np.max(abs(errors[sound]))), 2),
            "median_fit": round(1 - float(np.median(misfits[sound])), 4),
        }
        for name, errors, misfits in (
            ("before", fit.errors_before, fit.misfits_before),
            ("after", fit.errors_after, fit.misfits_after),
        )
    }


def describe(fit: Fit) -> str:
    rows = [
        f"{name:6}  {row['median_error']:12.1f}  {row['worst_error']:11.1f}  "
        f"{row['median_fit']:15.1%}"
        for name, row in scores(fit).items()
    ]
    count = np.sum(~fit.spoilt[fit.tested])
    return "\n".join(
        [
            f"Bearings in degrees, on {count} measurements that were each left out of a fit:",
            "        median error  worst error  power explained",
            *rows,
            coverage(fit),
        ]
    )


def draw(fit: Fit) -> Figure:
    figure = new_figure(9, 8.5)
    errors, sizes, phases = figure.subplots(3, sharex=True)
    array, elevation, there = typical(fit)
    first = -180 if array.heading is None else 0
    azimuths = (fit.measurements.azimuths - first) % 360 + first
    spoilt = fit.spoilt[fit.tested]
    for name, found, style in (
        ("before", fit.errors_before, "xC7"),
        ("after", fit.errors_after, "oC0"),
    ):
        label = f"{name}: median {scores(fit)[name]['median_error']:.1f}\N{DEGREE SIGN}"
        errors.plot(azimuths[fit.tested][~spoilt], found[~spoilt], style, markersize=5, label=label)
    if fit.spoilt.any():
        errors.plot(azimuths[fit.spoilt], 0 * azimuths[fit.spoilt], "vC3", label="spoilt")
    errors.set(ylabel="bearing error (degrees)", title="Measurements left out of the fit")
    errors.legend()

    grid = np.arange(max(azimuths.min() - 30, first), min(azimuths.max() + 30, first + 360), 0.5)
    plain = Array(array.positions)
    curves = array.steering(grid, elevation) / plain.steering(grid, elevation)
    there &= ~fit.spoilt
    heard = fit.measurements.responses[there]
    agreement = np.sum(heard.conj() * array.steering(azimuths[there], elevation), 1, keepdims=True)
    dots = heard * np.exp(1j * np.angle(agreement)) / plain.steering(azimuths[there], elevation)
    for m in range(min(len(array), MOST_DRAWN)):
        phase = np.angle(curves[:, m], deg=True)
        phase[abs(np.diff(phase, prepend=phase[0])) > 180] = np.nan
        sizes.plot(grid, 20 * np.log10(abs(curves[:, m]) + 1e-3), f"C{m}", label=str(m))
        sizes.plot(azimuths[there], 20 * np.log10(abs(dots[:, m]) + 1e-3), f".C{m}")
        phases.plot(grid, phase, f"C{m}", azimuths[there], np.angle(dots[:, m], deg=True), f".C{m}")
    sizes.set(ylabel="gain (dB)", title="Each channel against its geometry (grey: not measured)")
    sizes.legend(title="channel", loc="upper left", bbox_to_anchor=(1, 1), fontsize="small")
    name = "azimuth" if array.heading is None else "compass bearing"
    phases.set(ylabel="phase (degrees)", xlabel=f"{name} (degrees)", xlim=grid[[0, -1]])
    outside = ~covered(array, grid, elevation)
    for axes in (errors, sizes, phases):
        axes.grid(alpha=0.3)
        axes.fill_between(grid, 0, 1, outside, color="0.92", transform=axes.get_xaxis_transform())
    return figure
