# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import argparse
import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._types import Values
from .._units import spelt
from ..calibration.faults import REMARKS, named, remarks_on
from ..calibration.health import Health, examine
from ..calibration.slips import find_slips
from ..recordings import Recording
from .inputs import add_file_arguments, open_files

#: What is worth a remark: dB under the middle channel, a share of the values, and degrees.
WEAK_DB, MUCH_CLIPPING, MUCH_WANDER = 15, 1e-4, 45
#: Of a channel's power. The beamformers report an offset from about here too.
MUCH_DC = 0.03


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_file_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print JSON in place of the table")


def decibels(powers: Values) -> list[float | None]:
    return [round(10 * math.log10(power), 2) if power > 0 else None for power in powers]


def faults_in(health: Health) -> Iterator[str]:
    yield from remarks_on(health.states)
    good = np.array(health.states) == "good"
    weak = health.power < np.median(health.power) * 10 ** (-WEAK_DB / 10)
    swamped = health.dc_power > health.power
    for chosen, remark in (
        (good & weak, f"over {WEAK_DB} dB weaker than the others"),
        (health.clipped > MUCH_CLIPPING, "clipped; lower the gain"),
        (health.invalid > 0, "NaN, infinite or huge values; check --format"),
        (swamped, "more DC than signal; check --format, or block DC"),
        (
            ~swamped & (health.dc_power > MUCH_DC * health.power),
            "a DC offset, which costs one null in a band that holds the centre",
        ),
        (good & (health.coherence == 0) & health.coherence.any(), REMARKS["unplugged"]),
        (
            good & (health.wander > MUCH_WANDER) & ("drifting" not in health.states),
            "phase changes over time; the sources change, or the oscillator is not shared",
        ),
    ):
        if chosen.any():
            yield f"{named(np.flatnonzero(chosen))}: {remark}"
    if len(good) > 1 and not health.coherence.any():
        yield (
            "the channels share no signal: there is only noise, they are not coherent, they are "
            "thousands of samples out of step, or the file is not read as it was written"
        )


def report_on(recording: Recording) -> dict[str, Any]:
    health, slips = examine(recording), find_slips(recording)
    # Only a wide signal shows whether the channels are in step, and sound has delays of its own.
    can_tell = health.coherence.any() and not recording.real and health.wide
    rate = recording.sample_rate
    return {
        "files": [str(path) for path in recording.paths if path.exists()],
        "form": recording.form,
        "real": recording.real,
        "channels": recording.channels,
        "length": recording.real_length or recording.length,
        "sample_rate": rate and rate * (2 if recording.real else 1),
        "frequency": None if recording.real else recording.frequency,
        "retunes": max(len(recording.tunings) - 1, 0),
        "positions": recording.positions or None,
        "heading": recording.heading,
        "azimuths": recording.azimuths,
        "examined": health.examined / recording.length,
        "level_db": decibels(health.power),
        "dc_db": decibels(health.dc_power),
        "clipped": health.clipped.tolist(),
        "coherence": health.coherence.round(4).tolist(),
        "states": health.states,
        "coherent": bool(health.coherence.all()),
        "in_step": False if slips else True if can_tell else None,
        "faults": [*faults_in(health), *map(str, slips[:16])],
    }


def lines_of(report: dict[str, Any]) -> Iterator[str]:
    files, rate, frequency = report["files"], report["sample_rate"], report["frequency"]
    yield f"file       {files[0]}" + (f" and {len(files) - 1} more" if len(files) > 1 else "")
    yield f"form       {report['form']}"
    yield f"channels   {report['channels']}"
    yield f"length     {report['length']} samples" + (
        f", {report['length'] / rate:.4g} s" if rate else ""
    )
    yield f"rate       {spelt(rate, 'S/s') if rate else 'not stated'}"
    if not report["real"]:
        retunes = f", then retuned {report['retunes']} times" if report["retunes"] else ""
        yield f"frequency  {spelt(frequency) if frequency else 'not stated'}{retunes}"
    if report["positions"]:
        size = np.linalg.norm(np.ptp(report["positions"], axis=0))
        yield f"array      given, {size:.3g} m across"
    if report["heading"] is not None:
        yield f"heading    {report['heading']:g} degrees"
    if report["azimuths"]:
        listed = ", ".join(f"{azimuth:g}" for azimuth in report["azimuths"][:12])
        yield f"signals    annotated at {listed} degrees from boresight"
    if report["channels"] > 1:
        answers = {True: "yes", False: "no", None: "cannot tell"}
        some = any(report["coherence"]) and not report["coherent"]
        yield f"coherent   {'not all' if some else answers[report['coherent']]}"
        yield f"in step    {answers[report['in_step']]}"
    yield "\nchannel  level (dB)  DC (dB)  clipped (%)  coherence"
    columns = (report[key] for key in ("level_db", "dc_db", "clipped", "coherence"))
    for channel, (*levels, clipped, coherence) in enumerate(zip(*columns, strict=True)):
        level, dc = (-math.inf if each is None else each for each in levels)
        yield f"{channel:7}  {level:10.1f}  {dc:7.1f}  {100 * clipped:11.2f}  {coherence:9.2f}"
    if report["examined"] < 1:
        yield f"(from {report['examined']:.1%} of the samples, spread over the recording)"
    yield "\n" + ("\n".join(report["faults"]) or "no fault found")


def run(args: argparse.Namespace) -> None:
    report = report_on(open_files(args))
    print(json.dumps(report) if args.json else "\n".join(lines_of(report)))
