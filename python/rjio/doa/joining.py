# SPDX-License-Identifier: GPL-3.0-or-later
"""Joins the groups that are parts of one transmitter: its skirts, its legs and its halves."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from .grouping import BRIEF, Group, band_of, gap, unlikeness

#: With less than this share of another's energy, a group may be its skirt.
FAINT = 0.01
#: From one tile to the next, a moving source's wave changes by less than this share.
STRIDE = 0.15
#: From one part of a channel to the next, echoes may bend a wave by this share over its misfit.
BEND = 0.1
#: Between two channels the spectrum falls to this share of the fainter.
VALLEY = 0.1


def united(groups: list[Group], by_band: bool, whole_channels: bool = False) -> list[Group]:
    """With `by_band`, one direction has a group for each channel."""
    whole: list[Group] = []
    waiting = sorted(groups, key=lambda group: group.weight)
    while waiting:
        group = waiting.pop()
        for k, major in enumerate(whole):
            unlike = group.unlikeness(major)
            if (
                is_fragment(group, major, unlike, by_band)
                or is_next_leg(group, major, unlike)
                or (whole_channels and continues(group, major, unlike, groups))
            ):
                # The two together may now reach a third.
                del whole[k]
                waiting.append(
                    major.joined(group) if major.weight > group.weight else group.joined(major)
                )
                break
        else:
            whole.append(group)
    return whole


def around(first: tuple[float, float], second: tuple[float, float]) -> float:
    """The gap between two bands, given that the two ends of the spectrum are neighbours."""
    return min(gap(first, (second[0] + turn, second[1] + turn)) for turn in (-1, 0, 1))


def is_fragment(one: Group, other: Group, unlike: float, by_band: bool) -> bool:
    """From the same place, and too faint or too fitful to be a channel of its own."""
    minor, major = sorted((one, other), key=lambda group: group.energy)
    if not by_band:
        return unlike < minor.tolerance(major.doubt)
    is_faint = minor.energy < FAINT * major.energy
    # Switching a strong signal makes clicks, far outside its band and too short to place well.
    is_dim = is_faint and minor.snr_db < (10 if minor.energy < FAINT * major.energy / 5 else 6)
    is_dim &= minor.filled < 0.5 or minor.snr_db < 3 or around(one.band, other.band) < 0.01
    if unlike > max(minor.tolerance(major.doubt), is_dim * (0.4 if minor.area < BRIEF else STRIDE)):
        return False
    width = max(major.width, minor.width)
    is_click = is_faint and minor.snr_db < -5 and len(minor.core) < 8
    if not is_click and around(minor.reach, major.reach) > width * (2 if is_faint else 0.5):
        return False
    if gap(minor.time, major.time) > 0:
        return False
    is_edge = (is_faint or minor.width < major.width / 8) and minor.level < 2 * major.level
    overlap = -3 / major.bins if is_edge else min(one.width, other.width) / 4
    overlap = min(overlap, -width / 8) if minor.area < BRIEF else overlap
    if gap(minor.band, major.band) < -overlap or minor.snr_db < 0:
        return True
    if is_dim and (len(minor.core) < 4 or minor.width > width / 2):
        return True
    is_fitful = minor.area < minor.width * (major.time[1] - major.time[0]) / 2
    hops = major.filled < 0.5 and not keeps_its_channel(minor)
    is_slight = is_faint or minor.area < 4 * BRIEF
    return is_fitful and minor.level < 10 * major.level and (hops or is_slight)


def keeps_its_channel(group: Group) -> bool:
    """Whether it comes back to one band again and again."""
    low, high = band_of(group.spectrum, 0.1)
    usual = np.median(group.core["high"] - group.core["low"])
    return bool(len(group.core) > 8 and usual > (high - low) / 2)


def continues(one: Group, other: Group, unlike: float, groups: list[Group]) -> bool:
    """Whether they are two parts of a channel, side by side or with the middle hidden."""
    allowed = BEND + one.misfit + other.misfit
    if unlike > allowed or gap(one.time, other.time) > 0:
        return False
    step, apart = 1 / one.bins, around(one.band, other.band)
    if not -min(one.width, other.width) / 2 < apart < 1.5 * (one.width + other.width):
        return False
    if (apart < 2 * step or around(one.reach, other.reach) < step) and not has_valley(one, other):
        return True
    is_crack = apart < (one.width + other.width) / 16
    if not is_crack and abs(np.log10(one.level / other.level)) > 0.8:
        return False
    return any(
        max(gap(cover.band, one.band), gap(cover.band, other.band)) < 6 * step
        and (is_crack or cover.level > min(one.level, other.level))
        and cover.filled > 0.2
        and min(cover.unlikeness(one), cover.unlikeness(other)) > allowed
        for cover in groups
    )


def has_valley(one: Group, other: Group) -> bool:
    # Where a steady signal is seen in only some tiles, its level shows that it goes on.
    steady = min(one.filled, other.filled) > 0.1
    both = one.levels + other.levels if steady else one.spectrum + other.spectrum
    first, last = sorted(int(np.argmax(group.spectrum)) for group in (one, other))
    wraps = around(one.band, other.band) < gap(one.band, other.band)
    way = np.append(both[last:], both[: first + 1]) if wraps else both[first : last + 1]
    fainter = min(g.level if steady else g.energy / (g.width * g.bins) for g in (one, other))
    return bool(ndimage.maximum_filter1d(way, 2).min() < VALLEY * fainter)


def is_next_leg(one: Group, other: Group, unlike: float) -> bool:
    """Whether one takes over from the other, in the same band and from nearly the same place."""
    if gap(one.band, other.band) > -min(one.width, other.width) / 2:
        return False
    if gap(one.time, other.time) > 0:
        return resumes(*sorted((one, other), key=lambda group: group.time))
    longer = max(group.time[1] - group.time[0] for group in (one, other))
    if gap(one.time, other.time) < -0.75 * longer and unlike > one.resolution + other.resolution:
        return False  # two that stay put, and take turns
    left, right = one.core[:: len(one.core) // 100 + 1], other.core
    across = (left["low"][:, None] < right["high"]) & (left["high"][:, None] > right["low"])
    pause = np.maximum.outer(left["start"], right["start"])
    pause -= np.minimum.outer(left["stop"], right["stop"])
    first, second = np.nonzero(across & (pause == 0))
    # What is heard at one time and one frequency from two places is two transmitters.
    if 4 * np.count_nonzero(across & (pause < 0)) >= len(first):
        return False
    scales = np.maximum(left["scale"][first], max(one.scale, other.scale))
    strides = unlikeness(one.finder, left["unit"][first], scales, right["unit"][second])
    return bool(np.median(strides) < STRIDE)


def resumes(first: Group, second: Group) -> bool:
    """Whether the second goes on, after a pause, where the first was moving to."""
    (start, stop), (again, end) = first.time, second.time
    if again - stop > max(stop - start, end - again) / 2:
        return False
    before, after = first.units_at(np.array(first.time)), second.units_at(np.array(second.time))
    moved = max(np.linalg.norm(units[1] - units[0]) for units in (before, after))
    jump = unlikeness(first.finder, before[1:], np.array([first.scale]), after[0])[0]
    return bool(jump < STRIDE and np.linalg.norm(after[0] - before[1]) < moved)
