# SPDX-License-Identifier: GPL-3.0-or-later
"""The antenna file: an array's positions and its measured pattern, as JSON."""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import Any

import numpy as np

from .._files import PathLike, check_text_size, parse_object, write_text
from .._loader import Array
from .._types import Values

FORMAT = "gr-rjio antenna"
VERSION = 1


def own_positions(array: Array) -> Values:
    """As Array takes them: not turned by the heading, and in metres if there is a frequency."""
    x, y, z = array.positions.T * (array.speed / array.frequency if array.frequency else 1)
    level = (x + 1j * y) * np.exp(1j * np.radians(array.heading or 0))
    return np.column_stack([level.real, level.imag, z])


def to_pairs(values: Values) -> list[Any]:
    return list(np.stack([values.real, values.imag], -1).round(4).tolist())


def from_pairs(pairs: Any) -> Values:
    real, imaginary = np.moveaxis(np.array(pairs, float), -1, 0)
    return np.asarray(real + 1j * imaginary)


def save_array(array: Array, path: PathLike, keep: Iterable[PathLike] = ()) -> None:
    """Writes a measured array as a file that `parse_array` and `--array` take.

    keep: files that must not be overwritten.
    """
    if (pattern := array._pattern) is None:
        raise ValueError("only a measured array has an antenna file: see Array.measured")
    # The gains are rounded, and so known no better than this.
    errors = np.where(pattern["errors"] < 0, -1, np.maximum(pattern["errors"], 1e-7))
    fields = {
        "format": FORMAT,
        "version": VERSION,
        "frequency": array.frequency,
        "speed": array.speed,
        "heading": array.heading,
        "positions": own_positions(array).round(12).tolist(),
        "elevations": pattern["elevations"],
        "frequencies": pattern["frequencies"],
        "beyond": to_pairs(pattern["beyond"]),
        "errors": np.char.mod("%.2g", errors).astype(float).tolist(),
        "gains": to_pairs(pattern["gains"]),
    }
    lines = (
        f' "{name}": {json.dumps(value, separators=(",", ":"))}' for name, value in fields.items()
    )
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    check_text_size(len(text), path)
    write_text(path, text, keep)


def parse_antenna(text: str, name: object) -> Array:
    fields = parse_object(text, name)
    if fields.get("format") != FORMAT:
        raise ValueError(f"{name} is JSON, but no antenna file from gr-rjio measure")
    if fields.get("version") != VERSION:
        raise ValueError(
            f"{name} is an antenna file of version {fields.get('version')!r:.20}, and this gr-rjio "
            f"reads version {VERSION}"
        )
    try:
        geometry = {key: fields[key] for key in ("positions", "frequency", "speed", "heading")}
        pattern = {key: fields[key] for key in ("elevations", "frequencies", "errors")}
        pattern |= {key: from_pairs(fields[key]) for key in ("gains", "beyond")}
        return Array(**geometry)._with_pattern(pattern)
    except KeyError as error:
        raise ValueError(f"the antenna file {name} has no {error}") from None
    except (TypeError, ValueError, OverflowError) as error:
        cause = "a value is no number" if "incompatible" in str(error) else error
        raise ValueError(f"the antenna file {name} is damaged: {cause}") from None
