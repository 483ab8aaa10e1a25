# SPDX-License-Identifier: GPL-3.0-or-later
"""Decides which groups of sightings are transmitters, and which are ghosts."""

from __future__ import annotations

from itertools import islice

import numpy as np

from .._types import Values
from .grouping import BRIEF, Group, gap, gathered
from .independence import contest
from .joining import united
from .rooms import sources_in_room
from .sightings import Lookout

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
#: Reverberation makes more than so many groups for each source.
SCATTER = 2
#: In seconds, how long a room goes on sounding.
RINGING = 2


def transmitters(seen: Values, lookout: Lookout, by_band: bool) -> list[Group]:
    """The best attested first.

    With `by_band`, one direction has a group for each channel, and echoes have none.
    """
    finder, live = lookout.finder, lookout.live
    groups = list(islice(gathered(seen, finder, lookout.bins, live, by_band), MOST_GROUPS))
    talkers = sources_in_room(seen, lookout) if len(groups) > 1 else []
    if talkers:
        most = SCATTER * len(talkers) + 1
        if len([*islice(gathered(seen, finder, lookout.bins, live, True), most + 1)]) <= most:
            talkers = []
    for talker in talkers:  # all else that is heard meanwhile is taken for its reverberation
        start, stop = talker.members["start"].min(), talker.members["stop"].max()
        ringing = (finder.sample_rate or 0) * RINGING
        groups = [g for g in groups if gap(g.time, (start - ringing, stop + ringing)) > 0]
    groups = [group for group in groups if not is_artefact(group)]
    groups = united(groups, by_band)
    kept, doubtful = contest(groups, lookout) if by_band else ([], groups)
    for group in sorted(doubtful, key=lambda group: -group.weight):
        others = [other for other in kept if group.meets(other)]
        if not (is_ghost(group, others, live) or (by_band and is_stray(group, others))):
            kept.append(group)
    kept = [group for group in kept if not is_halo(group, kept)]
    kept = united(kept, by_band, whole_channels=by_band)
    return sorted(talkers + kept, key=lambda group: -group.weight)


def is_artefact(group: Group) -> bool:
    return group.misfit > POOR and group.snr_db < (0 if len(group.core) > 3 else 10)


def is_halo(group: Group, groups: list[Group]) -> bool:
    """Under the noise, and beside a far stronger one in band and direction: a blend of skirts."""
    return group.snr_db < 0 and any(
        other.level > CLEAR * group.level
        and group.meets(other)
        and group.unlikeness(other) < 2 * BLEND
        for other in groups
    )


def is_stray(group: Group, others: list[Group]) -> bool:
    """Under a louder transmitter, a true one that is faint shows in most tiles of its band."""
    louder = [other for other in others if other.level > 2 * group.level]
    least = 0.4 if group.area < 4 * BRIEF else 0.15  # it may be on for a part of the time
    return bool(louder) and (group.area < BRIEF or group.filled < least)


def is_ghost(group: Group, others: list[Group], live: tuple[int, ...]) -> bool:
    """Given the better groups that share its band and its time."""
    if group.is_crowded and sum(not other.is_crowded for other in others) + 1 >= len(live):
        return True
    majors = [other for other in others if group.weight < MINOR * other.weight]
    if not majors:
        return False
    if min(0.5 - group.reach[0], 0.5 + group.reach[1]) < 4 / group.bins:
        return True  # the two ends of the band mix there
    # Where the majors' own waves fit badly, echoes bend them, and by more in some tiles.
    misfit = max(other.misfit for other in majors)
    core = group.core
    if (
        misfit < 1 / CLEAR
        and (
            core["alone"] & (core["power"] > CLEAR * core["noise"]) & (core["misfit"] < 1 / CLEAR)
        ).any()
    ):
        return False
    if (
        group.energy < max(other.energy * other.misfit for other in majors)
        and group.misfit > 1 / CLEAR
    ):
        return True
    # Sources that a tile does not resolve look like one wave, near them or between them.
    units = np.array([group.unit, *(other.unit for other in majors)])
    own, *waves = group.finder.steering(units, np.full(len(units), group.scale))
    nearest = np.transpose(
        sorted(waves, key=lambda wave: -abs(np.vdot(wave, own)))[: min(2, len(live) - 2) or 1]
    )
    left = own - nearest @ np.linalg.lstsq(nearest, own, rcond=None)[0]
    return bool(np.vdot(left, left).real < BLEND + 2 * misfit)
