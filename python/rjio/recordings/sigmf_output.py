# SPDX-License-Identifier: GPL-3.0-or-later
"""The metadata of the SigMF recordings that we write."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from .. import __version__
from .recording import Recording

Fields = dict[str, Any]


def sigmf_metadata(output: Recording, beams: int, description: str) -> Fields:
    header: dict[str, object] = {
        "core:datatype": "cf32_le",
        "core:version": "1.0.0",
        "core:num_channels": beams,
        "core:recorder": f"gr-rjio {__version__}",
        "core:description": description,
    }
    if output.sample_rate is not None:
        header["core:sample_rate"] = output.sample_rate
    # Not every input says how many samples a gap lost, which core:global_index would need.
    notes = [
        {"core:sample_start": first, "core:sample_count": 1, "core:label": name}
        for first, name in sorted(set(output.marks))
        if first < output.length
    ]
    return {"global": header, "captures": captures_of(output), "annotations": notes}


def captures_of(output: Recording) -> list[Fields]:
    """One at the start, and one after each retune and each gap."""
    tunings, segments = dict(output.tunings), {each.first: each for each in output.segments}
    breaks = {0, *(first for first, name in output.marks if name == "gap")}
    captures, frequency = [], None
    for first in sorted({*breaks, *tunings, *segments}):
        frequency, segment = tunings.get(first, frequency), segments.get(first)
        fields = {
            "core:sample_start": first,
            "core:frequency": frequency,
            "core:datetime": segment and segment.time,
            "core:global_index": segment.index if segment and first in breaks else None,
        }
        if first < max(output.length, 1):
            captures.append({key: value for key, value in fields.items() if value is not None})
    return captures


def from_boresight(azimuth: float, heading: float | None, convention: str) -> float:
    """Clockwise, as the `spatial` extension counts, from an angle as other software counts it."""
    angle = azimuth - (heading or 0)
    if convention != "rjio":
        from .._loader import ula

        right, ahead, _ = ula(2, 1, convention=convention).positions[1]
        angle = right * angle + ahead * (90 - angle)
    return float((angle + 180) % 360 - 180 if heading is None else angle % 360)


def add_bearings(
    metadata: Fields,
    length: int,
    azimuths: Sequence[float],
    elevation: float | Sequence[float | None] | None,
    heading: float | None,
) -> None:
    """One for each beam, from boresight."""
    metadata["global"] |= {
        "core:extensions": [{"name": "spatial", "version": "1.0.0", "optional": True}],
        "spatial:num_elements": len(azimuths),
        "spatial:channel_index": 0,
    }
    # The extension requires a point for each channel, though beams are not antennas.
    point = {"point": [0, 0, 0]} if len(azimuths) == 1 else {"unknown": True}
    for capture in metadata["captures"]:
        capture["spatial:element_geometry"] = [point] * len(azimuths)
        if heading is not None:
            capture["spatial:aperture_azimuth"] = heading % 360
    ups = elevation if isinstance(elevation, Sequence) else [elevation] * len(azimuths)
    metadata["annotations"][:0] = [
        {
            "core:sample_start": 0,
            "core:sample_count": length,
            "core:label": f"beam {beam}",
            "spatial:signal_bearing": {"azimuth": azimuth}
            | ({} if up is None else {"elevation": float(up)}),
        }
        for beam, (azimuth, up) in enumerate(zip(azimuths, ups, strict=True))
        if math.isfinite(azimuth)
    ]
