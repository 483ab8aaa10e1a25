# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the samples among a file's named arrays."""

from __future__ import annotations

import fnmatch
import math
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from .._types import MOST_CHANNELS, Values
from . import names as usual
from .arrays import Variable, as_columns, as_recording, joined
from .columns import ARRANGEMENTS, Columns
from .recording import Hints, Recording, combine

Variables = Mapping[str, Variable]


def recording_from(path: Path, variables: Variables, hints: Hints) -> Recording | Columns:
    rate, frequency = scalar(variables, usual.RATE), scalar(variables, usual.FREQUENCY)
    chosen = choose(path, variables, hints)
    first = next(iter(chosen.values()))
    form = f"{path.suffix.lower()} file: {', '.join(list(chosen)[:4])}{'...' * (len(chosen) > 4)}"
    form += f" {first.shape} {first.dtype}"
    if holds_columns(first, hints):
        tables = [as_columns(path, variable, hints) for variable in chosen.values()]

        def rows(start: int, count: int) -> Values:
            return np.hstack([table.rows(start, count) for table in tables])

        count, length = sum(t.count for t in tables), min(t.length for t in tables)
        return Columns(path, count, length, rows, form, rate, frequency)
    parts = [as_recording(path, variable, hints) for variable in chosen.values()]
    tunings = ((0, frequency),) if frequency else ()
    return replace(combine(parts, beside=True), sample_rate=rate, tunings=tunings, form=form)


def holds_columns(variable: Variable, hints: Hints) -> bool:
    """Two columns are I and Q, unless that leaves the array short."""
    if variable.dtype.kind == "c" or variable.pair_axis is None:
        return variable.dtype.kind != "c"
    as_two = hints.format in ARRANGEMENTS or (hints.channels == 2 and not hints.one_of_several)
    return len(variable.axes) == 1 and as_two and variable.alone


def choose(path: Path, stored: Variables, hints: Hints) -> dict[str, Variable]:
    listing = ", ".join(f"{name} {v.shape} {v.dtype}" for name, v in list(stored.items())[:12])
    numeric = {name: v for name, v in stored.items() if v.dtype.kind in "cfiu"}
    variables = with_halves_joined(numeric)
    if hints.variable is not None and path.suffix.lower() != ".npy":
        wanted = [hints.variable] if hints.variable in numeric else hints.variable.split(",")
        found = [matching(name.strip(), numeric) for name in wanted]
        if not all(found):
            raise ValueError(f"{path} has no variable {hints.variable!r}; it has: {listing}")
        picked = with_halves_joined({name: numeric[name] for names in found for name in names})
        if len(picked) == 1 and len(found[0]) == 1:  # I alone brings its Q
            return {name: variables.get(name, variable) for name, variable in picked.items()}
        if len(wanted) > 1 or "*" in wanted[0]:
            return {name: replace(v, alone=False) for name, v in picked.items()}
        variables = picked

    for kind in ("complex", "paired", "real"):
        candidates = likely(variables, kind, hints)
        if len(candidates) == 1:
            return candidates
        if are_channels(candidates, hints):
            order = sorted(candidates, key=usual.natural_key)
            return {name: replace(candidates[name], alone=False) for name in order}
        if candidates:
            raise ValueError(
                f"{path} holds several possible recordings ({', '.join(list(candidates)[:12])}): "
                "choose one, or list the channels, with --variable (or variable=)"
            )
    raise ValueError(
        f"{path} holds no complex samples of shape (snapshots, channels), either way round or "
        f"with an axis of I and Q, and no real ones; it has: {listing or 'no numeric array'}"
    )


def likely(variables: Variables, kind: str, hints: Hints) -> dict[str, Variable]:
    """Those of a kind that could be the samples, and are no positions, taps or times."""
    shaped = {
        name: v
        for name, v in variables.items()
        if v.axes and (v.dtype.kind == "c" or not usual.COUNTER.fullmatch(usual.plain(name)))
    }
    rivals = [v for v in shaped.values() if v.dtype.kind == "c" or len(v.sizes) + v.paired > 1]
    longest = max((max(v.sizes) for v in rivals), default=0)

    def kind_of(variable: Variable) -> str:
        if variable.dtype.kind == "c" or (variable.paired and len(variable.sizes) > 1):
            return "complex"
        return "paired" if variable.paired else "real"

    found = {
        name: v
        for name, v in shaped.items()
        if kind_of(v) == kind and not max(v.sizes) <= min(MOST_CHANNELS, longest // 2)
    }
    tables = {name: v for name, v in found.items() if len(v.sizes) > 1}
    fitting = {name: v for name, v in tables.items() if hints.channels in v.sizes}
    flat = {name: v for name, v in fitting.items() if len(v.sizes) == 2}
    if tables:
        return flat or fitting or tables
    longest = max((v.sizes[0] for v in found.values()), default=0)
    return {name: v for name, v in found.items() if v.sizes[0] > min(MOST_CHANNELS, longest // 2)}


def are_channels(candidates: Variables, hints: Hints) -> bool:
    if not candidates or any(len(v.sizes) > 1 for v in candidates.values()):
        return False
    if hints.channels is None:
        return usual.are_numbered(list(candidates))
    return hints.channels in (len(candidates), len(candidates) * hints.files)


def matching(wanted: str, variables: Variables) -> list[str]:
    """`data`, `capture.data`, `/capture/data`, `capture` and `cap*` all name capture/data."""
    if wanted in variables:
        return [wanted]
    pattern = wanted.strip("/").replace(".", "/")
    return sorted(
        (
            name
            for name in variables
            if fnmatch.fnmatchcase(f"/{name.replace('.', '/')}/", f"*/{pattern}[/({{]*")
        ),
        key=usual.natural_key,
    )


def with_halves_joined(variables: Variables) -> dict[str, Variable]:
    """Each pair of I and Q becomes one variable, under the name of its I."""
    names = [name for name, variable in variables.items() if variable.dtype.kind != "c"]
    result = dict(variables)
    for first, second in usual.find_halves(names):
        if variables[names[first]].shape == variables[names[second]].shape:
            result[names[first]] = joined(result[names[first]], result.pop(names[second]))
    return result


def scalar(variables: Variables, names: re.Pattern[str]) -> float | None:
    """The least nested of those with such a name."""
    for name in sorted(variables, key=lambda name: len(re.findall(r"[/.]", name))):
        variable = variables[name]
        if math.prod(variable.shape) == 1 and variable.dtype.kind in "fiu":
            named = names.fullmatch(usual.plain(name))
            if named and 0 < (value := float(variable.part(0, 0, 1).item())) < math.inf:
                return value
    return None
