# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes a Python or pybind11 object as Markdown, the same under every version of either."""

from __future__ import annotations

import dataclasses
import inspect
import re
import textwrap
import types
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

#: pybind11 puts a function's signature on the first line of its docstring.
BOUND_SIGNATURE = re.compile(r"\w+\((.*)\) -> .*\n*")
PARAMETER = re.compile(r"(\w+(?:, \w+)*): (.*)")
#: GNU Radio's scheduler calls these, not the user.
MACHINERY = {"start", "stop", "work", "general_work", "next_chunk"}


def escaped(text: str) -> str:
    """Outside backticks, nothing in a docstring is markup."""
    parts = re.split(r"(`[^`]*`)", " ".join(text.split()))
    parts[::2] = (re.sub(r"([*|\[\]])", r"\\\1", part).replace("<", "&lt;") for part in parts[::2])
    return "".join(parts)


def table(titles: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in (titles, ["---"] * len(titles), *rows)]
    return "\n".join(lines) if lines[2:] else ""


def markdown_of(docstring: str) -> Iterator[str]:
    """Paragraphs of prose, lists of `name: meaning`, and examples."""
    for paragraph in re.split(r"\n\s*\n", docstring.strip()):
        title, _, rest = paragraph.partition("\n")
        if title in ("Example:", "Parameters:"):
            paragraph = textwrap.dedent(rest)
        if title == "Example:" or paragraph.startswith(">>>"):
            yield "```python\n" + re.sub(r"(?m)^(>>>|\.\.\.) ?", "", paragraph) + "\n```"
            continue
        prose: list[str] = []
        entries: list[str] = []
        after: list[str] = []
        for line in re.sub(r"\n +", " ", paragraph).splitlines():
            if (entry := PARAMETER.fullmatch(line)) and (not prose or prose[-1].endswith(":")):
                entries.append(f"- `{entry[1]}`: {escaped(entry[2])}")
            else:
                (after if entries else prose).append(line)
        yield from (escaped(" ".join(prose)), "\n".join(entries), escaped(" ".join(after)))


def docstring_of(thing: Any) -> str:
    text = inspect.cleandoc(thing.__doc__ or "")
    if inspect.isclass(thing) and text.startswith(f"{thing.__name__}("):
        return ""  # what a dataclass or a named tuple has in place of none
    bound = BOUND_SIGNATURE.match(text)
    return text[bound.end() :] if bound else text


def arguments_of(function: Any) -> list[str]:
    """Names and defaults. Types are left out, since each pybind11 spells them differently."""
    if bound := BOUND_SIGNATURE.match(function.__doc__ or ""):
        arguments = re.split(r", (?=\*|\w+: )", bound[1])
        named = [re.sub(r": .*?( = |$)", lambda m: m[1].strip(), text) for text in arguments]
    else:
        named = [
            str(parameter.replace(annotation=parameter.empty)).replace("<factory>", "...")
            for parameter in inspect.signature(function).parameters.values()
        ]
    return [text for text in named if text not in ("self", "cls", "")]


def fields_of(kind: type) -> Iterator[str]:
    """Of a dataclass. A `#:` comment covers a field, or a run of one type with no defaults."""
    source = inspect.getsource(kind)
    commented = r"((?:    #: .*\n)+)(    \w+: (?:.*=.*\n|(.*\n)(?:    \w+: \3)*))"
    for comment, fields, _ in re.findall(commented, source):
        names = ", ".join(f"`{name}`" for name in re.findall(r"(?m)^    (\w+):", fields))
        yield f"- {names}: {escaped(comment.replace('#:', ''))}"


def members_of(kind: type) -> Iterator[str]:
    """A line for each; those that share a docstring, such as a getter and its setter, share one."""
    named: dict[str, list[str]] = {}
    for name, member in vars(kind).items():
        if name.startswith("_") or name in MACHINERY:
            continue
        if isinstance(member, property):
            named.setdefault(docstring_of(member), []).append(f"`{name}`")
        elif inspect.isroutine(member := getattr(kind, name)):
            call = f"`{name}({', '.join(arguments_of(member))})`"
            named.setdefault(docstring_of(member), []).append(call)
    for text, names in named.items():
        first, *more = [*filter(None, markdown_of(text))] or [""]
        yield f"- {', '.join(names)}{first and ': '}{first}"
        yield from (f"\n{textwrap.indent(part, '    ')}\n" for part in more)


def described(name: str, thing: Any) -> Iterator[str]:
    yield f"### {name}"
    if not callable(thing):
        yield ", ".join(f"`{value}`" for value in thing) + "."
        return
    made_by = thing.__init__ if inspect.isclass(thing) and not issubclass(thing, tuple) else thing
    if not isinstance(made_by, types.WrapperDescriptorType):  # or a user never makes one
        call = f"{name}({', '.join(arguments_of(made_by))})"
        yield "```python\n" + textwrap.fill(call, 84, subsequent_indent="    ") + "\n```"
    yield from markdown_of(docstring_of(thing))
    if inspect.isclass(thing):
        fields = fields_of(thing) if dataclasses.is_dataclass(thing) else ()
        if members := "\n".join([*fields, *members_of(thing)]).strip():
            yield from ("It has:", members.replace("\n\n\n", "\n\n"))
