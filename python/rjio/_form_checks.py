# SPDX-License-Identifier: GPL-3.0-or-later
"""What the block files call inside Companion, so that a wrong value is explained in a sentence."""

from __future__ import annotations

import inspect
import os
import re
from collections.abc import Callable, Mapping
from typing import Any

from ._loader import Array, uca, ula
from .array_spec import parse_array

MOST_ELEMENTS = 256


def caller_with(attribute: str) -> Any:
    frame = inspect.currentframe()
    while frame and not getattr(frame.f_locals.get("self"), attribute, False):
        frame = frame.f_back
    return frame and frame.f_locals["self"]


def asking_block() -> Any:
    """The block whose expression Companion is evaluating, or None."""
    return caller_with("is_block")


def beside_flowgraph(path: str) -> str:
    """Companion runs a flowgraph in its own folder, but checks it from anywhere."""
    flowgraph = caller_with("grc_file_path")
    folder = os.path.dirname(flowgraph.grc_file_path) if flowgraph else ""
    return os.path.abspath(os.path.join(folder, path))


def language() -> str:
    return str(asking_block().parent_flowgraph.get_option("output_language"))


def explain(attempt: Callable[[], object], sentence: str = "") -> bool:
    """An assertion that puts the error of `attempt`, or `sentence` if it gives false, on the form.

    Companion answers a failed assertion by printing its source. So this one hands the block a
    message and passes; it fails only in a Companion where it cannot find the block.
    """
    block = asking_block()
    if block and any(not culprit.is_port for culprit, _ in block.iter_error_messages()):
        return True  # the first complaint is the useful one
    try:
        if attempt() or not sentence:
            return True
    except Exception as error:
        sentence = sentence or said_by(error)
    if block:
        complain(block, sentence)
    return bool(block)


def said_by(error: Exception) -> str:
    text = " ".join(str(error).split())
    if "incompatible" in text and "arguments" in text:  # pybind11 would list every signature
        return "a value is of the wrong kind, such as text where a number belongs"
    return text or type(error).__name__


def complain(block: Any, sentence: str) -> None:
    """Marks the first field that the sentence names. As the subject, it goes by its label."""
    named = (word for word in re.findall(r"\w+", sentence) if word in block.params)
    field = block.params.get(next(named, None))
    if field is not None and sentence.startswith(field.key):
        sentence = field.name.split(" (")[0] + sentence[len(field.key) :]
    culprit = block if field is None else field
    culprit.add_error_message(f"{sentence[0].upper()}{sentence[1:].rstrip('.')}.")


def array_of(form: Mapping[str, Any], variables: dict[str, Any] | None = None) -> Array:
    """The array of an Antenna Array's form, whose lengths are expressions in `variables`."""
    shared = {
        "frequency": form["frequency"] or None,
        **{name: form[name] for name in ("mirrored", "order", "speed", "heading")},
    }
    if form["shape"] == "positions":
        return Array(form["positions"], **shared)
    if form["shape"] == "file":
        if not os.path.isfile(path := beside_flowgraph(form["path"])):
            raise ValueError(f"path must exist: there is no file {path}")
        return parse_array(path, **shared)
    name, make = ("spacing", ula) if form["shape"] == "ula" else ("radius", uca)
    if variables is None:
        variables = asking_block().parent_flowgraph.namespace
    try:
        length = float(eval(form[name], variables))  # as Companion does with every other field
    except Exception:
        raise ValueError(f"{name} must be a number, not {form[name]!r}") from None
    return make(form["elements"], length, convention=str(form["convention"]), **shared)


def array_or_stand_in(form: Mapping[str, Any], variables: dict[str, Any]) -> Array:
    """While the form is wrong, a line of as many elements keeps other blocks' wires in place."""
    try:
        return array_of(form, variables)
    except Exception:
        count = form["elements"]
        if form["shape"] == "positions" and hasattr(form["positions"], "__len__"):
            count = len(form["positions"])
        return ula(count if count in range(2, MOST_ELEMENTS + 1) else 2)
