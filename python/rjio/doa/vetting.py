# SPDX-License-Identifier: GPL-3.0-or-later
"""Decides which groups of sightings are transmitters, which are parts of one, and which ghosts."""

from __future__ import annotations

from itertools import islice

import numpy as np

from .._types import Values
from .finder import Finder
from .grouping import Group, gathered, unlikeness

MOST_GROUPS = 1000
#: What fits a plane wave worse than this is the receiver's own doing, unless it is over the noise
#: in several tiles, or 10 dB over it.
POOR = 0.3
#: A group with less than this share of another's weight is minor beside it.
MINOR = 0.2
#: A blend of two waves has all but this share in their span.
BLEND = 0.15
#: One wave this far over the noise, alone in its tile, is no blend.
CLEAR = 30
#: From one tile to the next, a moving source's wave changes by less than this share.
STRIDE = 0.15


def transmitters(
    seen: Values, finder: Finder, bins: int, live: tuple[int, ...], by_band: bool
) -> list[Group]:
    """The best attested first. With `by_band`, one direction has a group for each channel."""
    groups = list(islice(gathered(seen, finder, bins, live, by_band), MOST_GROUPS))
    whole: list[Group] = []
    waiting = sorted(groups, key=lambda group: group.weight)
    while waiting:
        group = waiting.pop()
        for k, major in enumerate(whole):
            if is_fragment(group, major, finder, by_band) or is_next_leg(group, major, finder):
                # The two together may now reach a third.
                del whole[k]
                waiting.append(
                    major.joined(group) if major.weight > group.weight else group.joined(major)
                )
                break
        else:
            whole.append(group)
    kept: list[Group] = []
    for group in sorted(whole, key=lambda group: -group.weight):
        if not is_ghost(group, [other for other in kept if overlap(group, other)], finder, live):
            kept.append(group)
    return kept


def gap(first: tuple[float, float], second: tuple[float, float]) -> float:
    """Negative where they overlap."""
    return max(first[0], second[0]) - min(first[1], second[1])


def overlap(first: Group, second: Group) -> bool:
    return gap(first.reach, second.reach) < 0 and gap(first.time, second.time) < 0


def is_fragment(one: Group, other: Group, finder: Finder, by_band: bool) -> bool:
    """From the same place, and too faint or too fitful to be a channel of its own."""
    minor, major = sorted((one, other), key=lambda group: group.weight)
    width = max(np.diff(major.band)[0], np.diff(minor.band)[0])
    if by_band and (gap(minor.reach, major.reach) > width / 2 or gap(minor.time, major.time) > 0):
        return False
    scale = np.array([minor.scale])
    if unlikeness(finder, minor.unit[None], scale, major.unit)[0] > minor.tolerance(major.doubt):
        return False
    filled = minor.core["area"].sum() / (np.diff(minor.band)[0] * np.diff(major.time)[0])
    return not by_band or filled < 0.5 or minor.snr_db < 0 or gap(minor.band, major.band) < 0


def is_next_leg(one: Group, other: Group, finder: Finder) -> bool:
    """Whether one takes over from the other, in the same band and from nearly the same place."""
    narrower = min(np.diff(one.band)[0], np.diff(other.band)[0])
    if gap(one.time, other.time) > 0 or gap(one.band, other.band) > -narrower / 2:
        return False
    left, right = one.core[:: len(one.core) // 100 + 1, None], other.core[None]
    across = np.maximum(left["low"], right["low"]) < np.minimum(left["high"], right["high"])
    pause = np.maximum(left["start"], right["start"]) - np.minimum(left["stop"], right["stop"])
    first, second = np.nonzero(across & (pause == 0))
    # What is heard at one time and one frequency from two places is two transmitters.
    if 4 * np.count_nonzero(across & (pause < 0)) >= len(first):
        return False
    left, right = left[first, 0], right[0, second]
    return bool(
        np.median(
            unlikeness(
                finder,
                left["unit"],
                np.maximum(left["scale"], max(one.scale, other.scale)),
                right["unit"],
            )
        )
        < STRIDE
    )


def is_ghost(group: Group, others: list[Group], finder: Finder, live: tuple[int, ...]) -> bool:
    """Given the better groups that share its band and its time."""
    if group.mean("misfit") > POOR and group.snr_db < (0 if len(group.core) > 3 else 10):
        return True
    if group.is_crowded and sum(not other.is_crowded for other in others) + 1 >= len(live):
        return True
    majors = [other for other in others if group.weight < MINOR * other.weight]
    if not majors:
        return False
    if min(0.5 - group.reach[0], 0.5 + group.reach[1]) < 4 / group.bins:
        return True  # the two ends of the band mix there
    # Where the majors' own waves fit badly, echoes bend them, and by more in some tiles.
    misfit = max(other.mean("misfit") for other in majors)
    core = group.core
    if (
        misfit < 1 / CLEAR
        and (
            core["alone"] & (core["power"] > CLEAR * core["noise"]) & (core["misfit"] < 1 / CLEAR)
        ).any()
    ):
        return False
    if (
        group.energy < max(other.energy * other.mean("misfit") for other in majors)
        and group.mean("misfit") > 1 / CLEAR
    ):
        return True
    # Sources that a tile does not resolve look like one wave, near them or between them.
    units = np.array([group.unit, *(other.unit for other in majors)])
    own, *waves = np.exp(2j * np.pi * group.scale * units @ finder.positions.T)
    nearest = np.transpose(
        sorted(waves, key=lambda wave: -abs(np.vdot(wave, own)))[: min(2, len(live) - 2) or 1]
    )
    left = own - nearest @ np.linalg.lstsq(nearest, own, rcond=None)[0]
    return bool(np.vdot(left, left).real < (BLEND + 2 * misfit) * len(own))
