# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells transmitters from echoes and blends: each transmitter brings a waveform of its own.

The group that explains most takes its waveform out of the patches, then the next, and so on.
What nobody has taken at the end belongs to a transmitter that stronger ones hide.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations

import numpy as np

from .._loader import azimuth_range
from .._types import Values
from .finder import unit_vectors
from .grouping import BRIEF, SAME, Group, gap
from .patches import Patches, fill_of
from .sightings import FEW, Lookout
from .waveforms import BINS, FRAMES

#: A transmitter has a waveform in this share of its patches; and one seen in few tiles, in this.
QUORUM, HIGH_QUORUM = 0.45, 0.8
#: The share of a wave that lies among a patch's waveforms: with the worst echoes, some, and none.
POOREST, FAIR, GOOD = 0.3, 0.6, 0.9
#: Powers that differ by more than this factor are not of one transmitter.
UNLIKE = 30
#: So many patches must bear out a hidden transmitter.
WITNESSES = 5
#: A wave that is less unlike those that have taken a waveform is a blend of them.
LEAST_NOVELTY = 0.1
EDGE = 4


def contest(groups: list[Group], lookout: Lookout) -> tuple[list[Group], list[Group]]:
    """Those that have a waveform of their own, and those that are too faint to tell."""
    if not groups or (len(lookout.live) > FEW and are_plain(groups)):
        return groups, []
    patches = Patches(groups, lookout)
    areas = np.array([group.core["area"].sum() for group in groups])
    winners: dict[int, Group] = {}
    doubtful: dict[int, Group] = {}
    # A few tiles can fit anything, so those wait until the hidden transmitters have had their turn.
    for waiting, quorum in ((areas >= BRIEF, QUORUM), (areas < BRIEF, HIGH_QUORUM)):
        while waiting.any():
            powers = (patches.unexplained / patches.filled).reshape(len(groups), -1).mean(axis=1)
            index = int(np.argmax(np.where(waiting, areas * powers, -1)))
            waiting[index] = False
            group, (wins, losses) = groups[index], votes(patches, index)
            if wins >= quorum or (wins >= quorum / 2 and losses < wins / 4):
                winners[index] = group
                claim(patches, index, group)
            elif losses < 0.4:
                doubtful[index] = group
            elif (owner := usurper(patches, index)) is not None:
                winners[owner] = winners[owner].joined(group)
                claim(patches, owner, group)
        for host in list(winners) if quorum == QUORUM else ():
            uncover(patches, host, winners, doubtful)
    return list(winners.values()), list(doubtful.values())


def are_plain(groups: list[Group]) -> bool:
    """Whether each is alone in its band and in its tiles, so that there is nothing to settle."""
    if any(np.average(group.core["alone"], weights=group.core["area"]) < 0.9 for group in groups):
        return False
    return not any(one.meets(other) for one, other in combinations(groups, 2))


def votes(patches: Patches, index: int) -> tuple[float, float]:
    """The shares of a group's patches in which it has a waveform, and should have but has none."""
    own = patches.of(index)
    share, power, novelty = patches.fit(own, patches.waves[own])
    expected = patches.seen["power"][own] * patches.filled[own] * patches.elements
    ratio = power / expected
    first = patches.owners[own, 0] < 0
    wins = (share > np.where(first, POOREST, FAIR)) & (ratio > 1 / UNLIKE)
    # The leak of a stronger one may have swollen its power.
    wins |= (share > GOOD) & (ratio > 1e-4)
    wins &= novelty > LEAST_NOVELTY
    # Close to a far stronger source, a true one would be under the patch's noise.
    shown = expected * np.where(expected < patches.totals[own] / UNLIKE, novelty, 1)
    losses = ~wins & ~first & ((shown > 2 * patches.least[own]) | (novelty <= LEAST_NOVELTY))
    return float(wins.mean()), float(losses.mean())


def usurper(patches: Patches, index: int) -> int | None:
    """The transmitter that took most of a group's patches, from about its direction."""
    own = patches.of(index)
    best = patches.likeness[own].argmax(axis=1)
    owners = patches.owners[own, best][patches.likeness[own, best] > 0.5]
    return int(np.bincount(owners).argmax()) if len(owners) > len(own) / 2 else None


def during(patches: Patches, group: Group) -> Values:
    pause = FRAMES * group.bins / 4
    return (group.time[0] - pause < patches.times) & (patches.times < group.time[1] + pause)


def levels_of(group: Group, frequencies: Values) -> Values:
    """Its power density while it is on."""
    heard = np.flatnonzero(group.levels)
    return np.interp((frequencies + 0.5) * group.bins, heard, group.levels[heard])


def claim(patches: Patches, index: int, group: Group) -> None:
    """Takes a waveform from every patch in which the group is heard."""
    frequencies, margin = patches.frequencies, BINS / group.bins
    rows = np.flatnonzero(
        (group.reach[0] - margin < frequencies)
        & (frequencies < group.reach[1] + margin)
        & during(patches, group)
        & (patches.free > 0)
        & (patches.owners != index).all(axis=1)
    )
    waves = patches.waves_of(group, rows)
    share, power, _ = patches.fit(rows, waves)
    ratio = power / (levels_of(group, frequencies[rows]) * patches.elements)
    beyond = abs(frequencies[rows] - np.mean(group.band)) - group.width / 2
    inside = beyond < margin
    loud = ratio > np.median(fill_of(group.core, group.bins)) / UNLIKE
    present = (share > GOOD) | (share > POOREST) & loud
    # Two that stay put may take turns, however close they are.
    own = patches.fit(rows, patches.waves[rows]).share
    unlike = 1 - patches.likeness_to(rows, waves)
    is_other = (patches.free[rows] == 1) & (own >= np.maximum(share, GOOD))
    present &= ~is_other | (unlike < group.resolution + patches.resolutions[rows])
    present &= inside | (ratio < UNLIKE)
    # In the next channel from the same place, a patch has one waveform for the two.
    present &= (beyond < 0) | (unlike > 1 - GOOD)
    patches.take(index, rows[present], waves[present])


def uncover(
    patches: Patches, host: int, winners: dict[int, Group], doubtful: dict[int, Group]
) -> None:
    """Gives the waveforms that are left in a transmitter's band to a neighbour, or to a new one."""
    cover = winners[host]
    inside = abs(patches.frequencies - sum(cover.band) / 2) < cover.width / 2
    under = np.flatnonzero(inside & (patches.owners == host).any(axis=1))
    near = 2 * BINS / cover.bins + cover.width / 8
    while len(rows := patches.unclaimed(under)) >= WITNESSES:
        groups = winners | doubtful
        bids = {
            index: borne_out(patches, rows, index, group)
            for index, group in groups.items()
            if index != host and gap(group.band, cover.band) < near
        }
        index = max(bids, key=lambda index: len(bids[index]), default=-1)
        if len(bids.get(index, ())):
            rows, unit = bids[index], groups[index].unit
        elif len(rows) > max(len(under) / 2, 2 * WITNESSES) and (found := stranger(patches, rows)):
            index, (rows, unit) = len(patches.seen) + len(winners), found
        else:
            return
        part = replace(
            cover, members=sightings_in(patches, rows, unit, cover, len(under)), unit=unit
        )
        doubtful.pop(index, None)
        winners[index] = groups[index].joined(part) if index in groups else part
        patches.take(index, rows, patches.waves_of(part, rows))


def borne_out(patches: Patches, rows: Values, index: int, group: Group) -> Values:
    """Those of these patches, outside a group's band, that hold its wave at its level."""
    rows = rows[(patches.owners[rows] != index).all(axis=1) & during(patches, group)[rows]]
    rows = rows[abs(patches.frequencies[rows] - sum(group.band) / 2) > group.width / 2]
    share, power, _ = patches.fit(rows, patches.waves_of(group, rows))
    ratio = power / (group.level * patches.elements)  # it may have been seen only on its skirt
    good = rows[(share > 0.7) & (ratio > 0.1) & (ratio < 100)]
    return good if len(good) >= max(WITNESSES, len(rows) / 4) else good[:0]


def stranger(patches: Patches, rows: Values) -> tuple[Values, Values] | None:
    """Those of these patches whose free waveforms agree on a direction, and that direction."""
    finder = patches.lookout.finder
    # With as many waveforms as elements, every direction fits.
    rows = rows[(patches.owners[rows] >= 0).sum(axis=1) + patches.free[rows] < patches.elements]
    rows = rows[:: len(rows) // 32 + 1]
    if len(rows) < WITNESSES:
        return None
    azimuths = np.linspace(*azimuth_range(finder.array), int(np.clip(60 * finder.size, 181, 721)))
    units = unit_vectors(azimuths, finder.elevation or 0)
    waves = patches.steering(units, np.full(len(units), np.median(patches.scales[rows])))
    share, _, novelty = patches.fit(rows, waves[:, None])
    share *= novelty > 2 * LEAST_NOVELTY
    best = np.argmax(np.sum(share**4, axis=1))
    agree = share[best] > 0.8
    return (rows[agree], units[best]) if agree.sum() >= max(WITNESSES, 0.6 * len(rows)) else None


def sightings_in(patches: Patches, rows: Values, unit: Values, cover: Group, count: int) -> Values:
    """Of a wave in these patches, which are some of `count` under a stronger transmitter."""
    seen = patches.seen[rows]
    units = np.tile(unit, (len(rows), 1))
    share, power, _ = patches.fit(rows, patches.steering(units, patches.scales[rows]))
    half = 1.5 * cover.width / min(count, patches.each)  # so that they leave no gaps
    edges = seen["frequency"] + [[-half], [half]]
    seen["low"], seen["high"] = edges.clip(*cover.band)
    seen["start"], seen["stop"] = cover.time
    seen["area"] = cover.width * (cover.time[1] - cover.time[0]) / count
    seen["power"] = np.minimum(power, 2 * np.median(power)) / patches.elements
    seen["noise"], seen["unit"] = patches.lookout.floor, unit
    seen["misfit"], seen["doubt"], seen["weight"] = (1 - share).clip(0), SAME, 1 / SAME
    seen["alone"] = seen["crowded"] = False
    return seen
