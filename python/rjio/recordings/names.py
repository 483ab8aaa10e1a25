# SPDX-License-Identifier: GPL-3.0-or-later
"""What people call I and Q, time, the rate and the frequency, in variables, columns and files."""

from __future__ import annotations

import re
from collections.abc import Sequence

#: In order of preference: beside an `xq`, `xi` is in phase, and no imaginary part of `xr`.
HALVES = (
    ("real", "imaginary"),
    ("real", "imag"),
    ("real", "img"),
    ("inphase", "quadrature"),
    ("inphase", "quad"),
    ("re", "im"),
    ("i", "q"),
    ("r", "i"),
)
RATE = re.compile(r"(iq)?(samp(le|ling)?(rate|freq(uency)?)|fs|sr|rxrate|rate)(hz|sps)?")
FREQUENCY = re.compile(r"((cent(er|re)|carrier|rx|rf|rfcenter)?freq(uency)?|fc)(hz)?")
COUNTER = re.compile(
    r"|t|n|k|no|nr|id|idx|index|row|unnamed0|sample(number|index|no)?|seconds|(time|zeit|temps).*|t[mun]?s"
)


def plain(name: str) -> str:
    """The last part of a nested name, in lower case, without punctuation or a namespace."""
    return re.sub(r"[\W_]", "", re.split(r"[/.:@](?=[^\W\d])", name.lower())[-1])


def find_halves(
    names: Sequence[str], halves: Sequence[tuple[str, str]] = HALVES
) -> list[tuple[int, int]]:
    """The places of each I and its Q, whose names differ only as a pair of `halves` does."""
    unpaired: dict[str, list[int]] = {}
    keys = [re.sub(r"in[-_ ]phase", "inphase", name.lower())[-200:] for name in names]
    for place, key in enumerate(keys):
        unpaired.setdefault(key, []).append(place)
    pairs = []
    for first, second in halves:
        for place, key in enumerate(keys):
            for match in re.finditer(first, key):
                partners = unpaired.get(key[: match.start()] + second + key[match.end() :])
                if partners and place in unpaired[key]:
                    unpaired[key].remove(place)
                    pairs.append((place, partners.pop(0)))
    return sorted(pairs)


def natural_key(name: object) -> list[str | int]:
    """Sorts ch2 before ch10."""
    parts = re.split(r"([0-9]{1,99})", str(name).casefold())
    return [int(part) if k % 2 else part for k, part in enumerate(parts)]


def are_numbered(names: Sequence[object]) -> bool:
    """Whether the names differ in their numbers alone."""
    return len({re.sub(r"[0-9]+", "", str(name)).casefold() for name in names}) == 1
