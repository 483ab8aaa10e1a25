# SPDX-License-Identifier: GPL-3.0-or-later
"""The scenes of docs/losses.md. Frequencies are in Hz, at a KrakenSDR's rate."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..._loader import Array, uca, ula
from ...scenes import Emitter, Scene

RATE = 2.4e6
#: A tile this short follows pulses, and still holds over a hundred cells of a wide signal.
BRIEF = 256
#: Narrower channels need longer tiles for as many cells.
MIDDLING = 2048
STEADY = 16384


class Case(NamedTuple):
    """A scene, what it is in words, and the snapshots in each tile by which it is scored."""

    scene: Scene
    summary: str
    tile: int = STEADY


def scene(array: Array, interferers: Sequence[Emitter], **options: Any) -> Scene:
    """QPSK on half the band, through an array that is a little wrong."""
    usual = {"look": 12, "waveform": "qpsk", "width": RATE / 2, "snr_db": 15, "sample_rate": RATE}
    errors = {"pointing_error": 2, "gain_error_db": 0.5, "phase_error": 4}
    given: dict[str, Any] = usual | errors | options
    return Scene(array, interferers=tuple(interferers), **given)


def station(azimuth: float, power_db: float, centre: float, **options: Any) -> Emitter:
    """Broadcast FM."""
    return Emitter(azimuth, power_db, waveform="fm", centre=centre, width=180e3, **options)


NEIGHBOURS = (
    station(-55, 18, -1000e3),
    station(20, 26, -700e3),
    station(64, 8, -400e3),
    station(-12, 22, -100e3),
    station(42, 14, 200e3),
    station(5, 20, 800e3),
    station(-70, 10, 1050e3),
)
CHANNEL: dict[str, Any] = {"waveform": "fm", "centre": 500e3, "width": 180e3, "snr_db": 10}
PACKET: dict[str, Any] = {"waveform": "qpsk", "width": RATE / 2}
FOUR, FIVE, EIGHT = ula(4), ula(5), ula(8)

CASES = {
    "flat": Case(scene(FIVE, [Emitter(-28, 30), Emitter(55, 20)]), "5 elements, two noise jammers"),
    "busy-band": Case(
        scene(FIVE, [station(-28, 18, 500e3), *NEIGHBOURS], **CHANNEL),
        "5 elements, nine FM stations, two on the wanted channel",
    ),
    "many-tones": Case(
        scene(
            FOUR,
            [
                Emitter(azimuth, 22, waveform="tone", centre=(k - 2.8) * 157e3)
                for k, azimuth in enumerate((50, -30, 72, -60, 38, -15, -45))
            ],
        ),
        "4 elements, seven tones",
    ),
    "ripple": Case(
        scene(FOUR, [Emitter(-35, 35), Emitter(50, 35)], look=10, ripple=0.05, skew=0.1),
        "4 receivers with 5% ripple and skews of 0.1 snapshot, two 35 dB jammers",
    ),
    "echoing-jammer": Case(
        scene(FOUR, [Emitter(-28, 28, echoes=[(44, 1.7, -4), (-66, 4.2, -9), (68, 7.5, -12)])]),
        "4 elements, a jammer with three echoes",
    ),
    "echoing-ofdm": Case(
        scene(
            EIGHT,
            [Emitter(-28, 20, waveform="sweep")],
            waveform="ofdm",
            width=0.75 * RATE,
            echoes=[(-50, 2.2, -6), (47, 5.4, -9)],
        ),
        "8 elements, OFDM with two echoes, a swept jammer",
    ),
    "octave": Case(
        scene(
            uca(8, 45, frequency=2.7e6),
            [Emitter(-75, 28), Emitter(120, 22)],
            waveform="gaussian",
            width=0.75 * RATE,
        ),
        "a circle of 8, a noise-like signal an octave wide, two jammers",
    ),
    "moving-jammer": Case(
        scene(FIVE, [Emitter(-75, 32, motion=450)]),
        "5 elements, a jammer that crosses 49 degrees",
        BRIEF,
    ),
    "moving-signal": Case(
        scene(EIGHT, [Emitter(-40, 20), Emitter(62, 20)], look=-5, motion=220),
        "8 elements, the signal moves 24 degrees from the look",
        BRIEF,
    ),
    "fading": Case(
        scene(FIVE, [Emitter(-42, 20, fading=50)], fading=50),
        "5 elements, signal and jammer fade with 50 Hz of Doppler",
        BRIEF,
    ),
    "blinking": Case(
        scene(FOUR, [Emitter(a, 24, pulses=(2500, 14_000)) for a in (-65, -42, -20, 44, 68)]),
        "4 elements, five jammers that blink",
        BRIEF,
    ),
    "collisions": Case(
        scene(
            FIVE,
            [Emitter(a, 16, pulses=(1500, 6700), **PACKET) for a in (-68, -38, -18, 38, 58)],
            pulses=(1536, 5000),
            snr_db=18,
        ),
        "5 elements, packets among those of five senders 16 dB stronger",
        BRIEF,
    ),
    "restless-receivers": Case(
        scene(FIVE, [Emitter(-28, 30)], gain_step_db=1, phase_drift=150),
        "5 receivers whose gains step by 1 dB and whose phases drift, a jammer",
        BRIEF,
    ),
    "burst-in-busy-band": Case(
        scene(FIVE, [station(-28, 18, 500e3, pulses=(9000, 30_000)), *NEIGHBOURS], **CHANNEL),
        "the busy band, with the jammer in bursts",
        MIDDLING,
    ),
    "packet-in-busy-band": Case(
        scene(
            FIVE,
            [station(-28, 18, 500e3), *NEIGHBOURS],
            **CHANNEL | {"waveform": "qpsk", "pulses": (9000, 30_000)},
        ),
        "the busy band, with the signal in bursts of QPSK",
        MIDDLING,
    ),
    "hopping-jammer": Case(
        scene(FOUR, [Emitter(-28, 25, width=100e3, hops=(4000, RATE / 2))], ripple=0.03),
        "4 receivers with 3% ripple, a narrow jammer that hops",
        MIDDLING,
    ),
    "hopping": Case(
        scene(
            FOUR,
            [Emitter(a, 25, width=100e3, hops=(4000, RATE / 2)) for a in (-60, -28, 44, 70)],
            ripple=0.03,
        ),
        "4 receivers with 3% ripple, four narrow jammers that hop",
        MIDDLING,
    ),
}
