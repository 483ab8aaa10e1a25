# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF's `spatial` extension: where the elements are, and which way the array and signals lie.

Its boresight is +x and its +y is to the left. Its azimuths are clockwise, as ours are.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from .recording import Recording

Fields = dict[str, Any]
Positions = tuple[tuple[float, ...], ...]


def with_spatial(
    recording: Recording, metadata: Fields, collection: Fields, place: int
) -> Recording:
    """The extension is optional, so a fault in it costs only what it would have told."""
    captures = metadata.get("captures") or [{}]
    try:
        index = metadata["global"].get("spatial:channel_index")
        if index is not None and (type(index) is not int or index < 0):
            raise ValueError(f"channel_index is {index!r:.40}")
        key = "spatial:element_geometry"
        points: list[Any] = next(
            (fields[key] for fields in (*captures, collection) if fields.get(key)), []
        )
        headings = [azimuth_in(capture, "aperture") for capture in captures]
        known = [heading for heading in headings if heading is not None]
        if len(set(known)) > 1:
            warnings.warn(
                f"the array turns during {recording.name}: its heading is not used", stacklevel=2
            )
        azimuths = [azimuth_in(capture, "emitter") for capture in captures]
        azimuths += [azimuth_in(note, "signal") for note in metadata.get("annotations") or ()]
        positions = positions_in(points, place if index is None else index, recording.channels)
        return replace(
            recording,
            first_channel=index,
            positions=as_mounted(positions, captures, recording.name),
            heading=known[0] if len(set(known)) == 1 else None,
            azimuths=tuple(dict.fromkeys(each for each in azimuths if each is not None)),
        )
    except (ValueError, TypeError, AttributeError, KeyError, OverflowError) as error:
        warnings.warn(f"the spatial fields of {recording.name} are ignored: {error}", stacklevel=2)
        return recording


def finite(value: Any) -> float:
    if type(value) not in (int, float) or not math.isfinite(value):
        raise ValueError(f"{value!r:.40} is not a number")
    return float(value)


def azimuth_in(fields: Fields, of: str) -> float | None:
    simple = fields.get(f"spatial:{of}_azimuth")
    value = fields.get(f"spatial:{of}_bearing", {}).get("azimuth", simple)
    return None if value is None else finite(value)


def positions_in(points: Sequence[Any], first: int, channels: int) -> Positions:
    """The list is of the whole array, or of this recording's channels alone."""
    own = points if len(points) == channels else points[first : first + channels]
    if points and len(own) != channels:
        raise ValueError(f"element_geometry has {len(points)} points, too few for its channels")
    rows: list[Any] = [point.get("point") if isinstance(point, dict) else point for point in own]
    if None in rows:  # marked as unknown
        return ()
    return tuple((0 - finite(y), finite(x), finite(z)) for x, y, z in rows)


def as_mounted(positions: Positions, captures: Sequence[Fields], name: str) -> Positions:
    """Rolled about boresight, then tilted up. A positive roll lifts the left side."""
    rolls = {finite(capture.get("spatial:aperture_rotation", 0)) % 360 for capture in captures}
    tilts = {
        finite(capture.get("spatial:aperture_bearing", {}).get("elevation", 0))
        for capture in captures
    }
    if len(rolls) > 1 or len(tilts) > 1:
        warnings.warn(f"the array rolls or tilts during {name}: give --array", stacklevel=2)
        return ()
    (roll,), (tilt,) = rolls, tilts
    if (roll or tilt) and not positions:
        warnings.warn(
            f"the array of {name} is rolled by {roll:g} and tilted by {tilt:g} degrees: describe "
            "it as it was mounted (a line upside down is --mirrored)",
            stacklevel=2,
        )

    def turned(first: float, second: float, degrees: float) -> tuple[float, float]:
        cos, sin = (round(of(math.radians(degrees)), 15) for of in (math.cos, math.sin))
        return first * cos - second * sin, first * sin + second * cos

    mounted = []
    for right, ahead, up in positions:
        right, up = turned(right, up, -roll)
        mounted.append((right, *turned(ahead, up, tilt)))
    return tuple(mounted)
