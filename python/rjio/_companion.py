# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes Python values as C++, for the templates with which Companion generates C++."""

from __future__ import annotations

import ast
import dataclasses
import json
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ._loader import Array, ula


def number(value: float) -> str:
    return "HUGE_VAL" if value == math.inf else repr(float(value))


def braces(parts: Iterable[str]) -> str:
    return "{" + ", ".join(parts) + "}"


def array(value: Array | int) -> str:
    value = ula(value) if isinstance(value, int) else value
    positions = braces(braces([braces(map(number, position))]) for position in value.positions)
    frequency = "std::nullopt" if value.frequency is None else number(value.frequency)
    heading = "std::nullopt" if value.heading is None else number(value.heading)
    return f"gr::rjio::Array::restore({positions}, {frequency}, {number(value.speed)}, {heading})"


def looks(expression: Any, aimed: bool = True) -> str:
    """Keeps a single look as it was typed, so that a variable in it stays live."""
    if expression() is None or not aimed:
        return "std::vector<double>{}"
    if np.ndim(expression()) == 0:
        return f"std::vector<double>{{double({expression})}}"
    return f"std::vector<double>{braces(map(number, expression()))}"


def truth(expression: Any) -> str:
    return str(expression).replace("True", "true").replace("False", "false")


def table(rows: Any) -> str:
    entries = (
        braces(f"std::complex<double>({number(z.real)}, {number(z.imag)})" for z in np.ravel(row))
        for row in rows
    )
    return f"gr::rjio::Table{braces(entries)}"


def emitters(interferers: Iterable[Any]) -> str:
    """Each is an azimuth, a row that begins with one, a dict or an Emitter."""
    described = []
    for given in interferers:
        if dataclasses.is_dataclass(given):
            given = vars(given)
        elif not isinstance(given, Mapping):
            row = given if isinstance(given, Iterable) else [given]
            given = dict(zip(("azimuth", "power_db", "start", "stop"), row, strict=False))
        described.append(options(given))
    return f"std::vector<gr::rjio::Options>{braces(described)}"


def optional(expression: Any, kind: str) -> str:
    """A number or a pair, as it was typed so that a variable in it stays live, or None."""
    if expression() is None:
        return "std::nullopt"
    typed = ast.parse(str(expression).strip(), mode="eval").body
    if isinstance(typed, ast.Tuple | ast.List):
        return kind + braces(f"double({ast.unparse(part)})" for part in typed.elts)
    if np.ndim(expression()):
        return kind + braces(map(number, expression()))
    return f"{kind}({expression})"


def option(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return f"std::string({json.dumps(value)})"
    return number(value) if np.ndim(value) == 0 else table(value)


def options(values: Mapping[str, Any]) -> str:
    pairs = (
        braces([json.dumps(name), option(value)])
        for name, value in values.items()
        if value is not None and np.size(value)
    )
    return f"gr::rjio::Options{braces(pairs)}"
