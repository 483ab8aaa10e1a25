# SPDX-License-Identifier: GPL-3.0-or-later
"""Transmitters as a table, and as JSON."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from ..doa import Signal
from ..recordings import Recording

Columns = dict[str, list[str]]


def fields_of(signal: Signal) -> dict[str, Any]:
    """With None for a direction that is not known, since JSON has no NaN."""
    fields = {
        name: None if isinstance(value, float) and math.isnan(value) else value
        for name, value in asdict(signal).items()
    }
    return fields | {"warning": "" if fields["model_fit"] is None else signal.warning}


def columns_of(signals: Sequence[Signal], recording: Recording) -> Columns:
    known = recording.sample_rate is not None
    dial = 0 if recording.real or not known else recording.frequency or 0
    hertz, seconds = ("MHz" if dial else "kHz", "s") if known else ("cycles", "snapshots")
    size, digits = {"MHz": (1e6, 4), "kHz": (1e3, 2), "cycles": (1, 4)}[hertz]
    centres = [dial + recording.origin + sum(signal.band) / 2 for signal in signals]
    widths = [signal.high - signal.low for signal in signals]
    columns = {
        "": [str(number + 1) for number in range(len(signals))],
        f"centre ({hertz})": [f"{centre / size:.{digits}f}" for centre in centres],
        f"width ({'kHz' if known else hertz})": [
            f"{width / 1e3:.2f}" if known else f"{width:.4f}" for width in widths
        ],
        f"start ({seconds})": [f"{signal.start:.{4 * known}f}" for signal in signals],
        "stop": [f"{signal.stop:.{4 * known}f}" for signal in signals],
    }
    for title, name in (("azimuth", "azimuth"), ("elevation", "elevation"), ("SNR (dB)", "snr_db")):
        values = [getattr(signal, name) for signal in signals]
        if not all(map(math.isnan, values)):
            columns[title] = [f"{round(value, 1) + 0:.1f}" for value in values]
    return columns


def table(columns: Columns) -> str:
    """The last column is text, and the others are aligned to the right."""
    rows = [list(columns), *map(list, zip(*columns.values(), strict=True))]
    widths = [max(len(row[k]) for row in rows) for k in range(len(columns) - 1)]
    return "\n".join("  ".join([*map(str.rjust, row, widths), row[-1]]) for row in rows)
