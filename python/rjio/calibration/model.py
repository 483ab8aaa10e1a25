# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import json
import math
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._files import PathLike, check_output, parse_object, read_text, write_text
from .._types import MOST_CHANNELS, Samples, Values
from .._units import spelt
from ..recordings import Recording

FORMAT = "gr-rjio-calibration"
VERSION = 1
LONGEST_DELAY = 1_000_000
#: The interpolator reaches this far either way; its error is under -60 dB over 90% of the band.
REACH = 32


@dataclass(frozen=True)
class Calibration:
    """Channel m receives gains[m] times what it should, delays[m] samples late."""

    delays: tuple[float, ...]
    gains: tuple[complex, ...]
    sample_rate: float | None = None
    frequency: float | None = None

    def __post_init__(self) -> None:
        if not 2 <= len(self.delays) == len(self.gains) <= MOST_CHANNELS:
            raise ValueError(
                f"a calibration needs a delay and a gain for each of 2 to {MOST_CHANNELS} channels"
            )
        for channel, (delay, gain) in enumerate(zip(self.delays, self.gains, strict=True)):
            if not abs(delay) <= LONGEST_DELAY:
                raise ValueError(
                    f"channel {channel}: the delay must be within {LONGEST_DELAY} samples, not "
                    f"{delay}"
                )
            if not 1e-10 <= abs(gain) <= 1e10:
                raise ValueError(f"channel {channel}: the gain must be within 200 dB, not {gain}")

    @property
    def channels(self) -> int:
        return len(self.delays)

    def filters(self) -> list[tuple[int, Values]]:
        """Each channel's (lead, taps): aligned sample n is the sum of taps[k] x[n + lead - k]."""
        filters = []
        for delay in self.delays:
            whole = round(delay)
            if delay == whole:
                filters.append((whole, np.ones(1)))
                continue
            lags = np.arange(-REACH, REACH + 1) + (delay - whole)
            window = np.i0(7 * np.sqrt(1 - (lags / (REACH + 1)) ** 2)) / np.i0(7)
            filters.append((whole + REACH, np.sinc(lags) * window))
        return filters

    def mismatch(self, name: str, actual: float | None) -> str:
        """Empty, unless its "frequency" or "sample_rate" is not the samples', `actual` Hz."""
        ours = getattr(self, name)
        if not ours or not actual or math.isclose(ours, actual, rel_tol=1e-4):
            return ""
        return f"the calibration's {name} is {spelt(ours)}, but the samples' is {spelt(actual)}"

    def apply(self, samples: Samples) -> Samples:
        """Corrects a whole (snapshots, channels) array, with zeros for what lies past its ends."""
        return self.corrected(Recording.of(samples)).read()

    def corrected(self, recording: Recording) -> Recording:
        """The same, as the recording is read."""
        if recording.channels != self.channels:
            raise ValueError(
                f"the calibration is for {self.channels} channels, but {recording.name} has "
                f"{recording.channels}"
            )
        for name in ("sample_rate", "frequency"):
            if mismatch := self.mismatch(name, getattr(recording, name)):
                warnings.warn(mismatch, stacklevel=2)
        filters = self.filters()
        before = max(len(taps) - 1 - lead for lead, taps in filters)
        after = max(lead for lead, _ in filters)

        def fetch(start: int, count: int) -> Samples:
            first, size = start - before, before + count + after
            padded = np.zeros((self.channels, size), np.complex64)
            skipped = min(max(-first, 0), size)
            found = recording.read(max(first, 0), size - skipped)
            padded[:, skipped : skipped + len(found)] = found.T
            columns = []
            for row, (lead, taps), gain in zip(padded, filters, self.gains, strict=True):
                reach = row[before + lead - len(taps) + 1 : before + lead + count]
                columns.append(np.convolve(reach, (taps / gain).astype(np.complex64), "valid"))
            return np.column_stack(columns)

        return replace(recording, fetch=fetch)

    def save(self, path: PathLike, keep: Iterable[PathLike] = ()) -> None:
        """Refuses to replace any file in `keep`, or one that holds something else."""
        check_replaceable(path, keep)
        channels = [
            {
                "delay": delay,
                "gain_db": 20 * math.log10(abs(gain)),
                "phase_deg": float(np.angle(gain, deg=True)),
            }
            for delay, gain in zip(self.delays, self.gains, strict=True)
        ]
        fields = {
            "format": FORMAT,
            "version": VERSION,
            "sample_rate": self.sample_rate,
            "frequency": self.frequency,
            "channels": channels,
        }
        write_text(path, json.dumps(fields, indent=2) + "\n", keep)

    @classmethod
    def load(cls, path: PathLike) -> Calibration:
        fields = parse_object(read_text(path), path)
        if fields.get("format") != FORMAT:
            raise ValueError(f"{path} is not a calibration file: its format is not {FORMAT!r}")
        if fields.get("version") != VERSION:
            raise ValueError(
                f"{path} has version {fields.get('version')!r:.20}, and this gr-rjio reads version "
                f"{VERSION}"
            )
        try:
            channels = fields.get("channels")
            if not isinstance(channels, list) or len(channels) > MOST_CHANNELS:
                raise ValueError(f"channels must be a list of at most {MOST_CHANNELS}")
            rate, frequency = (
                None if fields.get(key) is None else number(fields, key, 1e15)
                for key in ("sample_rate", "frequency")
            )
            gains = (
                10 ** (number(channel, "gain_db", 200) / 20)
                * np.exp(1j * np.radians(number(channel, "phase_deg", 1e6)))
                for channel in channels
            )
            delays = tuple(number(channel, "delay", LONGEST_DELAY) for channel in channels)
            return cls(delays, tuple(map(complex, gains)), rate, frequency)
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None


def check_replaceable(path: PathLike, keep: Iterable[PathLike] = ()) -> None:
    target = check_output(path, keep)
    if not target.exists() or not target.stat().st_size:
        return
    try:
        kind = parse_object(read_text(target), path).get("format")
    except ValueError:
        kind = None
    if kind != FORMAT and (kind is not None or target.suffix.lower() != ".json"):
        raise ValueError(f"cannot write {path}: it exists, and is not a calibration file")


def number(fields: Any, key: str, limit: float) -> float:
    value = fields.get(key) if isinstance(fields, dict) else None
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) <= limit:
        raise ValueError(f"{key} must be a number within {limit:g} of zero, not {value!r:.40}")
    return float(value)
