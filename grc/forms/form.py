# SPDX-License-Identifier: GPL-3.0-or-later
"""One description of a block's form, from which its call, its C++ and its check all follow."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

#: Companion evaluates a block's expressions before it has run the block's imports.
CHECKS = "__import__('gnuradio.rjio._form_checks').rjio._form_checks"
CPP_WRITER = "<% from gnuradio.rjio import _companion as cpp %>"
TEXT_TYPES = ("string", "file_open", "file_save")
Port = dict[str, Any]


@dataclass(frozen=True)
class Field:
    id: str
    label: str
    dtype: str = "raw"
    default: object = None
    tab: str = ""
    #: Whether the canvas shows it, and not only the dialog. It may be an expression, or None for
    #: once the field leaves its default.
    on_canvas: bool | str | None = None
    #: An expression. The field is hidden where it is false.
    applies: str = ""
    #: Labels by value.
    choices: Mapping[str, str] | None = None
    #: Whether a change reaches the running block through set_ID(), or the method that takes ID=.
    live: bool | str = False
    #: Whether the block takes it as a keyword of the same name.
    keyword: bool = True
    #: An option that stands for whatever another field, of the same name, holds.
    other: str = ""
    #: Whether the block gets None in its place once the array is only a count.
    needs_array: bool = False

    def parameter(self) -> dict[str, Any]:
        parameter = {
            "id": self.id,
            "label": self.label,
            "category": self.tab,
            "dtype": self.dtype,
            "default": str(self.default),
            "options": list(self.choices or ()),
            "option_labels": list((self.choices or {}).values()),
            "hide": self._hide(),
        }
        return {key: value for key, value in parameter.items() if value}

    def callback(self) -> str:
        if self.live is True:
            return f"set_{self.id}({self.code()})"
        # Companion would put `self.` before a keyword that has the name of a variable.
        return f"{self.live}(**{{'{self.id}': {self.code()}}})"

    def _hide(self) -> str:
        if self.on_canvas is None:
            default = self.default
            default = repr(default) if self.dtype in (*TEXT_TYPES, "enum") else default
            shown = f"'part' if str({self.id}) == str({default}) else 'none'"
            if self.dtype == "real":
                shown = f"'part' if {self.id} == {default} else 'none'"
        elif isinstance(self.on_canvas, str):
            shown = f"'none' if {self.on_canvas} else 'part'"
        else:
            shown = "'none'" if self.on_canvas else "'part'"
        if self.applies:
            return f"${{ 'all' if not ({self.applies}) else {shown} }}"
        return shown.strip("'") if isinstance(self.on_canvas, bool) else f"${{ {shown} }}"

    def code(self) -> str:
        """As the generated program has it."""
        if self.needs_array:
            return f"${{None if type(array()) is int else {self.id}}}"
        if self.choices and "off" in self.choices:
            return f"${{None if {self.id} == 'off' else repr(str({self.id}))}}"
        if self.other:
            return f"${{{self.other} if {self.id} == '{self.other}' else repr(str({self.id}))}}"
        return (
            f"'${{{self.id}}}'" if self.dtype == "enum" else self._unless_blank(f"${{{self.id}}}")
        )

    def value(self, call: str = "") -> str:
        """As a check has it or, with `call` of (), a template."""
        if self.needs_array:
            return f"None if type(array{call}) is int else {self.id}{call}"
        if self.other:
            return f"{self.other} if {self.id} == '{self.other}' else str({self.id})"
        return f"str({self.id})" if self.dtype == "enum" else self._unless_blank(self.id + call)

    def _unless_blank(self, text: str) -> str:
        optional = self.dtype in TEXT_TYPES and not self.default and self.id != "title"
        return f"{text} or None" if optional else text


def switch(id: str, label: str, default: bool = False, **settings: Any) -> Field:
    return Field(id, label, "bool", default, choices={"True": "Yes", "False": "No"}, **settings)


def choice(id: str, label: str, values: Mapping[str, str] | str, **settings: Any) -> Field:
    """The first value is the default."""
    labels = {value: value for value in values.split()} if isinstance(values, str) else values
    return Field(id, label, "enum", next(iter(labels)), choices=labels, **settings)


def only_if(condition: str, id: str, label: str, **settings: Any) -> Field:
    """A value left from when it applied stays in view, since it has to be cleared."""
    return Field(id, label, applies=f"{condition} or {id} is not None", **settings)


ARRAY = Field("array", "Array", default="array", on_canvas=False, keyword=False)
COUNTED = "type(array) is int"
#: For a block that can do with the number of antennas.
ARRAY_OR_COUNT = replace(ARRAY, label="Array (or a count)", on_canvas=COUNTED)
ELEMENTS = f"min(max(array, 1), 256) if {COUNTED} else getattr(array, 'elements', 1)"
SAMPLE_RATE = Field("sample_rate", "Sample rate (Hz)")
BAND = Field("band", "Band (low, high)", live=True)
VECTOR_INPUT = switch("vector_input", "Vector input", on_canvas=False)
VECTOR_OUTPUT = switch("vector_output", "Vector output", on_canvas=False)
GUI_HINT = Field("gui_hint", "GUI Hint", "gui_hint", "", on_canvas=False, keyword=False)
MORE_OPTIONS = Field("options", "More options", "raw", "{}", "Tuning", False, keyword=False)


def stream(label: str, dtype: str = "complex", **settings: Any) -> Port:
    return {"label": label, "domain": "stream", "dtype": dtype, **settings}


def channels(label: str, vector: str = "False", count: str = ELEMENTS, **settings: Any) -> Port:
    """A stream for each element, or one of vectors."""
    if vector == "False":
        return stream(label, multiplicity=f"${{ {count} }}", **settings)
    return stream(
        label,
        vlen=f"${{ ({count}) if {vector} else 1 }}",
        multiplicity=f"${{ 1 if {vector} else {count} }}",
        **settings,
    )


def messages(names: str) -> list[Port]:
    return [{"domain": "message", "id": name, "optional": True} for name in names.split()]


def explained(attempt: str, sentence: str = "") -> str:
    """An assertion that reports the error of `attempt`, or `sentence` if it gives false."""
    return f"${{ {CHECKS}.explain(lambda: {attempt}{f', {sentence!r}' if sentence else ''}) }}"


def prose(*texts: str) -> str:
    """Companion wraps the lines itself, and needs each paragraph on one."""
    paragraphs = "\n\n".join(textwrap.dedent(text).strip() for text in texts).split("\n\n")
    return "\n\n".join(" ".join(paragraph.split()) for paragraph in paragraphs)


def cpp_options(fields: Sequence[Field], more: str = "") -> str:
    pairs = [f"{field.id}={field.value('()')}" for field in fields if field.keyword]
    return f"${{cpp.options(dict({', '.join([*pairs, more] if more else pairs)}))}}"


def cpp_templates(
    name: str, arguments: Sequence[str], callbacks: Sequence[str] = (), afterwards: str = ""
) -> dict[str, Any]:
    call = f"gr::rjio::{name}::make(\n    " + ",\n    ".join(arguments) + ");"
    afterwards = afterwards and f"\nthis->${{id}}->{afterwards};"
    return {
        "includes": [f"#include <gnuradio/rjio/{name}.h>"],
        "declarations": f"gr::rjio::{name}::sptr ${{id}};",
        "make": f"{CPP_WRITER}\\\nthis->${{id}} = {call}{afterwards}",
        "callbacks": [CPP_WRITER + line if "cpp." in line else line for line in callbacks],
        "packages": ["gnuradio-rjio"],
        "link": ["gnuradio::gnuradio-rjio"],
        "translations": {"True": "true", "False": "false"},
    }


def block(
    name: str,
    label: str,
    fields: Sequence[Field],
    documentation: str,
    inputs: Sequence[Port] = (),
    outputs: Sequence[Port] = (),
    positional: Sequence[str] = (),
    imports: str = "",
    afterwards: str = "",
    checked_by: str | None = None,
    unchecked: Sequence[str] = (),
    rules: Mapping[str, str] | None = None,
    flags: Sequence[str] = (),
    cpp: dict[str, Any] | None = None,
    later: str = "",
) -> dict[str, Any]:
    """The block file of rjio.`name`.

    The form is checked by making the block, or by calling `checked_by` in its place ("" for
    neither), without the fields in `unchecked`. `rules` adds conditions, each with its sentence.
    `later` is a field that released flowgraphs may name in More options, which then wins.
    """
    by_id = {field.id: field for field in fields}
    keywords = [field for field in fields if field.keyword and field.id not in (*positional, later)]
    code = [by_id[id].code() for id in positional] + [f"{f.id}={f.code()}" for f in keywords]
    values = [by_id[id].value() for id in positional]
    values += [f"{field.id}={field.value()}" for field in keywords if field.id not in unchecked]
    if MORE_OPTIONS in fields and later:
        code.append(f"**(dict({later}=${{{later}}}) | ${{options}})")
        values.append(f"**(dict({later}={later}) | options)")
    elif MORE_OPTIONS in fields:
        code.append("**${options}")
        values.append("**options")
    make = f"rjio.{name}(\n" + "".join(f"    {argument},\n" for argument in code) + ")"
    if GUI_HINT in fields:
        afterwards += "\n${gui_hint() % 'self.{}.qwidget()'.format(id)}"

    asserts = [explained(rule, sentence) for rule, sentence in (rules or {}).items()]
    if checked_by != "":
        asserts.append(explained(f"{checked_by or f'rjio.{name}'}({', '.join(values)})"))
    if ARRAY in fields:
        sentence = "array must be the ID of an Antenna Array block"
        asserts.insert(0, explained("hasattr(array, 'steering')", sentence))
    elif ARRAY_OR_COUNT in fields:
        sentence = "array must be the ID of an Antenna Array block, or the number of antennas"
        asserts.insert(0, explained(f"hasattr(array, 'steering') or {COUNTED}", sentence))
    return {
        "id": f"rjio_{name}",
        "label": label,
        "category": "[Beamforming]",
        "flags": ["python", *(["cpp"] if cpp else []), *flags],
        "parameters": [field.parameter() for field in fields],
        "inputs": list(inputs),
        "outputs": list(outputs),
        "asserts": asserts,
        "templates": {
            "imports": f"from gnuradio import rjio\n{imports}".strip(),
            "make": f"{make}\n{afterwards.strip()}".strip(),
            "callbacks": [field.callback() for field in fields if field.live],
        },
        "cpp_templates": cpp,
        "documentation": prose(documentation),
        "file_format": 1,
    }
