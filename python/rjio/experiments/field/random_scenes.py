# SPDX-License-Identifier: GPL-3.0-or-later
"""Scenes drawn at random, in which difficulties come together. docs/losses.md describes them."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..._loader import Array, uca, ula
from ...scenes import Emitter, Scene
from .catalogue import RATE
from .score import Judge

SNAPSHOTS = 1 << 17
#: The score's tiles are short enough for pulses, and its slices narrow enough for echoes.
TILE, CELLS = 1024, 64
#: Whatever moves turns back after this many degrees.
SWING = 12
#: No other source's path looks more like the signal's than this share, so one answer is right.
MOST_ALIKE = 0.3
PREAMBLE_SYMBOLS = 64


class Dice:
    def __init__(self, seed: int) -> None:
        self.random = np.random.default_rng(seed)

    def chance(self, share: float) -> bool:
        return bool(self.random.random() < share)

    def between(self, low: float, high: float) -> float:
        return float(self.random.uniform(low, high))

    def pick(self, *choices: Any) -> Any:
        return choices[self.random.integers(len(choices))]


def draw_array(dice: Dice) -> tuple[Array, float]:
    """And the look."""
    if dice.chance(0.6):
        return ula(dice.pick(4, 4, 5, 6, 8)), dice.between(-45, 45)
    elements = dice.pick(5, 5, 8)
    return uca(elements, 0.22 / np.sin(np.pi / elements)), dice.between(-180, 180)


def draw_flaws(dice: Dice) -> dict[str, Any]:
    care = dice.between(0.2, 1)
    flaws = {"pointing_error": 3, "gain_error_db": care, "phase_error": 8 * care}
    if dice.chance(0.5):
        flaws |= {"ripple": dice.between(0.01, 0.06), "skew": dice.between(0, 0.1)}
    if dice.chance(0.15):
        flaws |= dice.pick({"gain_step_db": 1, "gain_step_period": 40_000}, {"phase_drift": 100})
    return flaws


def draw_conduct(dice: Dice, bearings: list[float], indoors: bool) -> dict[str, Any]:
    """Whether a source pulses, moves, fades or echoes. Its echoes come from among `bearings`."""
    conduct: dict[str, Any] = {}
    if dice.chance(0.3):
        length = round(dice.between(3 * TILE, 10 * TILE))
        conduct["pulses"] = length, round(length * dice.between(1.5, 3))
    if dice.chance(0.15):
        conduct["fading"] = dice.between(5, 40)
    elif dice.chance(0.2) and not indoors:
        conduct |= {"motion": dice.pick(-1, 1) * dice.between(50, 300), "swing": SWING}
    if dice.chance(0.7 if indoors else 0.3):
        conduct["echoes"] = tuple(
            (dice.pick(*bearings), dice.between(0.5, 5), dice.between(-18, -6))
            for _ in range(dice.pick(1, 2, 3))
        )
    return conduct


def clear_bearings(array: Array, look: float) -> list[float]:
    """Those from which a source stays unlike the signal, however the two move."""
    grid = np.arange(-180, 180.0)
    alike = abs(array.steering(grid) @ array.steering(look).conj() / len(array)) ** 2 > MOST_ALIKE
    apart = abs((grid[:, None] - grid[alike] + 180) % 360 - 180).min(axis=1)
    return list(grid[apart > SWING].tolist())


def draw_interferer(dice: Dice, centre: float, width: float) -> dict[str, Any]:
    """Its waveform and its place, on the signal's channel."""
    kind = dice.pick("gaussian", "gaussian", "qpsk", "ofdm", "fm", "tone", "sweep", "hopper")
    if kind == "hopper":
        return {"centre": centre, "width": width / 8, "hops": (dice.pick(3000, 8000), 0.8 * width)}
    if kind == "gaussian" and dice.chance(0.5):
        return {}  # the whole band
    own = width * dice.between(0.2, 1)
    place = centre + (width - own) * dice.between(-0.5, 0.5)
    return {"waveform": kind, "centre": place, "width": None if kind == "tone" else own}


def random_scene(
    seed: int, interferers: int | None = None, indoors: bool = False, preamble: bool = False
) -> Scene:
    """A flawed array, a signal, interferers on its channel and stations beside it.

    interferers: how many are on the channel; by default up to three, as the array allows.
    indoors: no direction means anything.
    preamble: the signal comes in packets, which begin with the scene's `preamble`.

    >>> scene = random_scene(7)
    >>> samples = scene.draw(100_000, seed=7).samples
    """
    dice = Dice(seed)
    array, look = draw_array(dice)
    clear = clear_bearings(array, look)
    width = RATE * dice.pick(0.125, 0.25, 0.5, 0.75)
    centre = (0.85 * RATE - width) * dice.between(-0.5, 0.5) * dice.chance(0.7)
    signal = {
        "waveform": dice.pick("qpsk", "qpsk", "ofdm", "ofdm", "fm", "gaussian"),
        "centre": centre,
        "width": width,
        "sample_rate": RATE,
    }
    scene = Scene(
        array,
        look,
        snr_db=dice.between(0, 18),
        indoors=indoors,
        **signal | draw_flaws(dice) | draw_conduct(dice, clear, indoors),
    )

    def emitter(power_db: float, **shape: Any) -> Emitter:
        return Emitter(dice.pick(*clear), power_db, **shape | draw_conduct(dice, clear, indoors))

    others = []
    for _ in range(dice.pick(0, 1, 2, 3)):
        place = RATE * dice.between(-0.45, 0.45)
        if abs(place - centre) > 0.63 * width + 150e3:
            others.append(emitter(dice.between(0, 25), waveform="fm", centre=place, width=180e3))
    usual = min(dice.pick(0, 1, 1, 1, 2, 2, 2, 3), len(array) - 2)
    for _ in range(usual if interferers is None else interferers):
        others.append(emitter(dice.between(5, 30), **draw_interferer(dice, centre, width)))
    scene = replace(scene, interferers=tuple(others))
    if not preamble:
        return scene
    known = Scene(array, **signal).draw(round(PREAMBLE_SYMBOLS * RATE / width), seed + 1).reference
    return replace(scene, preamble=known, pulses=scene.pulses or (6 * TILE, 8 * TILE))


def random_judge(scene: Scene, seed: int, spare: int = 4096) -> Judge:
    """Draws a random scene's `samples`, and scores outputs with a delay of up to `spare`."""
    return Judge(scene, SNAPSHOTS, TILE, seed, spare, CELLS)
