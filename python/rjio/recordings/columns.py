# SPDX-License-Identifier: GPL-3.0-or-later
"""Columns of real numbers, which may be real channels or the I and Q of complex ones."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from .._types import LARGEST_SAMPLE, MOST_CHANNELS, Samples, Values
from .analytic import made_analytic
from .names import are_numbered
from .recording import Hints, Recording

#: What `format` may say of such columns: a channel each, I0 Q0 I1 Q1..., or I0 I1... Q0 Q1...
ARRANGEMENTS = ("real", "iq", "iiqq")
GLANCE = 8192


@dataclass(frozen=True)
class Columns:
    path: Path
    count: int
    length: int
    #: Given (start, count), those rows as float32.
    rows: Callable[[int, int], Values]
    form: str
    sample_rate: float | None = None
    frequency: float | None = None
    #: As in a sound file.
    real_is_usual: bool = False
    titles: tuple[str, ...] = ()

    def as_real(self) -> Recording:
        return made_analytic(self._recording(self.count, self.rows))

    def as_complex(self, pairs: Sequence[tuple[int, int]]) -> Recording:
        """Given the columns of each channel's I and Q."""
        order = np.ravel(pairs)

        def fetch(start: int, count: int) -> Samples:
            return np.ascontiguousarray(self.rows(start, count)[:, order]).view(np.complex64)

        return replace(self._recording(len(pairs), fetch), form=f"{self.form}, I and Q")

    def _recording(self, channels: int, fetch: Callable[[int, int], Values]) -> Recording:
        tunings = ((0, self.frequency),) if self.frequency else ()
        return Recording(
            channels, self.length, fetch, (self.path,), self.sample_rate, tunings, form=self.form
        )


def pairs_of(arrangement: str, count: int) -> list[tuple[int, int]]:
    half = count // 2
    return [(2 * k, 2 * k + 1) if arrangement == "iq" else (k, half + k) for k in range(half)]


def interpret(columns: Columns, hints: Hints) -> Recording:
    """The user's word decides, or else the array's size, or else the look of the numbers."""
    said = hints.format
    if said == "real":
        return columns.as_real()
    if said and said in ARRANGEMENTS:
        if columns.count % 2:
            raise ValueError(f"{columns.path} has {columns.count} columns, so not pairs of I and Q")
        return columns.as_complex(pairs_of(said, columns.count))

    if columns.count > 2 * MOST_CHANNELS:
        raise ValueError(f"{columns.path} has {columns.count} columns: too many for an array")

    def fits(channels: int) -> bool:
        return hints.channels in (None, channels, channels * hints.files)

    fits_pairs = columns.count % 2 == 0 and fits(columns.count // 2)
    if not fits_pairs and not fits(columns.count):
        raise ValueError(
            f"{columns.path} has {columns.count} columns of real numbers, but the array has "
            f"{hints.channels} elements: it needs one column for each, or two for I and Q"
        )
    if columns.length == 0:
        raise ValueError(f"{columns.path} holds no samples")
    if fits_pairs:
        unlike = {name: unlikeness(columns, name) for name in ARRANGEMENTS[1:]}
        if unlike["iq"] < 1 or not fits(columns.count) or columns.frequency:
            if unlike["iq"] > 1 > 3 * unlike["iiqq"] / unlike["iq"]:
                warnings.warn(
                    f"{columns.path} is read as I0 Q0 I1 Q1..., but looks as if every I comes "
                    "before every Q: say which with --format iq or --format iiqq",
                    stacklevel=2,
                )
            elif unlike["iq"] > 1 and columns.real_is_usual and not columns.frequency:
                warnings.warn(
                    f"{columns.path} is read as pairs of I and Q, but looks like {columns.count} "
                    "real channels: check the array, or give --format iq",
                    stacklevel=2,
                )
            elif any(columns.titles) and not are_numbered(columns.titles):
                warnings.warn(
                    f"{columns.path} is read as pairs of I and Q, but its titles do not say so: "
                    f"{', '.join(columns.titles[:4])[:80]}. If they are, give --format iq",
                    stacklevel=2,
                )
            return columns.as_complex(pairs_of("iq", columns.count))
    if columns.frequency or not (columns.real_is_usual or columns.sample_rate):
        warnings.warn(
            f"{columns.path} is read as {columns.count} channels of real samples, as of sound; "
            "give --format real if it is, or --format iq if the columns are I and Q",
            stacklevel=2,
        )
    return columns.as_real()


def unlikeness(columns: Columns, arrangement: str) -> float:
    """Over 1 if the pairs are unlike I and Q, which are uncorrelated and of one power."""
    count = min(columns.length, GLANCE)
    rows = columns.rows((columns.length - count) // 2, count)
    rows = np.where(abs(rows) < LARGEST_SAMPLE, rows, 0).astype(float)
    first, second = np.transpose(pairs_of(arrangement, columns.count))
    samples = rows[:, first] + 1j * rows[:, second]
    samples -= samples.mean(axis=0)
    power = np.maximum(np.mean(abs(samples) ** 2, axis=0), 1e-300)
    # A receiver's imbalance stays under 0.2, and chance adds to that.
    return float(np.mean(abs(np.mean(samples**2, axis=0)) / power) / (0.2 + 3 / np.sqrt(count)))
