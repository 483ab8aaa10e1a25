# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import argparse
import json
import os
import shlex
import warnings
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._channel import Channel
from .._files import check_output
from .._loader import ALGORITHMS, create, simd_target, ula
from .._plotting import check_picture, new_figure, save_figure
from .._types import Samples, Values
from ..audio import Demodulator
from ..experiments.field import Judge
from ..experiments.field.catalogue import NEIGHBOURS, RATE, STEADY, station
from ..experiments.field.score import band_of
from ..recordings import Recording, open_output
from ..scenes import Scene
from .outputs import comment_of, open_sound

ARRAY_SPEC = "ula:5:0.5"
FREQUENCY = 98e6
#: In a sidelobe of delay-and-sum, which thus gains what its pattern gives and not a chance null.
JAMMER = station(-24, 20, 500e3)
SCENE = Scene(
    ula(5),
    10,
    (JAMMER, *NEIGHBOURS),
    waveform="fm",
    sample_rate=RATE,
    centre=500e3,
    width=180e3,
    pointing_error=2,
    gain_error_db=0.5,
    phase_error=4,
)
BAND = band_of(SCENE)
SNAPSHOTS = 1 << 18
DEFAULT_PICTURE = "rjio-demo.png"
DEFAULT_CAPTURE = "rjio-demo.sigmf-data"
#: Marks the capture as the demo's, which alone may be replaced unasked.
DESCRIPTION = f"gr-rjio demo: a simulated FM band on {ARRAY_SPEC}"
#: Of each note, and in semitones from the A at 440 Hz. The simulator's stations send only a hiss.
NOTE_SECONDS, TUNE = 0.22, (3, 7, 10, 15, 12, 10, 7, 5, 10, 3)
GRID = np.linspace(-90, 90, 1441)
COLOURS = ("C7", "C1", "C0")


@dataclass(frozen=True)
class Outcome:
    label: str
    name: str
    output: Values
    sinr_db: float
    pattern_db: Values


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help=(
            f"save the picture (default: show it, or save {DEFAULT_PICTURE} where there is no "
            "display)"
        ),
    )
    parser.add_argument(
        "--capture",
        metavar="FILE",
        help=f"where to leave the samples (default: {DEFAULT_CAPTURE}, beside a saved picture)",
    )
    parser.add_argument(
        "--algorithm", default="auto", choices=ALGORITHMS, metavar="NAME", help="default: auto"
    )
    parser.add_argument("--seed", type=int, default=0)


def attempt(judge: Judge, label: str, name: str, band: tuple[float, float] | None) -> Outcome:
    beamformer = create(name, SCENE.array, SCENE.look, sample_rate=RATE, band=band)
    output = beamformer.process(judge.samples)
    pattern = abs(SCENE.array.steering(GRID) @ beamformer.weights.conj())
    return Outcome(label, name, output, judge.sinr_db(output), 20 * np.log10(pattern + 1e-9))


def is_someone_elses(capture: Path) -> bool:
    meta = capture.with_suffix(".sigmf-meta")
    try:
        return json.loads(meta.read_bytes())["global"]["core:description"] != DESCRIPTION
    except (OSError, ValueError, KeyError, TypeError):
        return meta.exists() or capture.exists()


def leave_capture(path: Path, samples: Samples) -> None:
    source = Recording(
        length=len(samples),
        channels=samples.shape[1],
        fetch=lambda start, count: samples[start : start + count],
        sample_rate=RATE,
        tunings=((0, FREQUENCY),),
    )
    with open_output(path, source, samples.shape[1], DESCRIPTION) as append:
        append(samples)


def with_a_tune(judge: Judge) -> Iterator[Samples]:
    """The capture, round and round, with the wanted station playing TUNE."""
    sent = judge.reference
    response = (sent.conj() @ judge.samples / np.vdot(sent, sent)).astype(np.complex64)
    rest = judge.samples - np.outer(sent, response)
    for number, note in enumerate(TUNE):
        steps = np.arange(count := round(NOTE_SECONDS * RATE)) + number * count
        pitch, fade = 440 * 2 ** (note / 12), np.sin(np.pi * np.arange(count) / count) ** 0.5
        swing = 50e3 / pitch * fade * np.sin(2 * np.pi * pitch / RATE * steps)
        phases = (swing + 2 * np.pi * sum(BAND) / 2 / RATE * steps) % (2 * np.pi)
        wanted = np.exp(1j * phases.astype(np.float32))
        yield rest.take(steps, axis=0, mode="wrap") + np.outer(wanted, response)


def leave_sound(folder: Path, judge: Judge, algorithm: str) -> None:
    paths = [folder / f"rjio-demo-{label}.wav" for label in ("before", "after")]
    for path in paths:
        if path.exists() and comment_of(path) != DESCRIPTION:
            raise FileExistsError(f"{path} is not the demo's")
    with ExitStack() as files:
        radios = [
            (
                create(name, SCENE.array, SCENE.look, sample_rate=RATE, band=BAND),
                Demodulator("fm", RATE, BAND, squelch=None),
                files.enter_context(open_sound(path, 0, DESCRIPTION)),
            )
            for name, path in zip(("delay-sum", algorithm), paths, strict=True)
        ]
        for samples in with_a_tune(judge):
            for beamformer, demodulator, append in radios:
                append(demodulator.process(beamformer.process(samples)))
    print(f"wrote {paths[0]} and {paths[1]}: listen to the station")


def suggest_commands(path: Path) -> None:
    given = f"{shlex.quote(str(path))} --array {ARRAY_SPEC}"
    if not path.suffix.startswith(".sigmf"):
        given += f" --sample-rate {RATE:g}"
    print(
        f"wrote {path}. Find its stations, and clean this one:\n  gr-rjio scan {given}\n"
        f"  gr-rjio beamform {given} --look {SCENE.look} "
        f"--band {BAND[0] / 1e3:g}k:{BAND[1] / 1e3:g}k --decimate 10 -o station.sigmf-data",
        flush=True,
    )


def audio(output: Values) -> tuple[Values, Values]:
    """Milliseconds, and the deviation in kHz that an FM receiver hears, near the end."""
    step, shown = 8, 300
    margin = 35e3  # for the loudest peaks
    channel = Channel((BAND[0] - margin) / RATE, (BAND[1] + margin) / RATE, step)
    tuned = np.concatenate(list(channel.cut([output[-4 * step * shown :, None]])))[:, 0]
    turns = np.angle(tuned[1:] * tuned[:-1].conj())[shown : 2 * shown] / (2 * np.pi)
    return np.arange(shown) * step / RATE * 1e3, turns * RATE / step / 1e3


def draw_band(panel: Axes, samples: Samples) -> None:
    size = 1024
    pieces = samples[: len(samples) // size * size, 0].reshape(-1, size) * np.hanning(size)
    density = np.fft.fftshift(np.mean(abs(np.fft.fft(pieces)) ** 2, axis=0))
    level = 10 * np.log10(density / density.min())
    dial = (FREQUENCY + np.fft.fftshift(np.fft.fftfreq(size, 1 / RATE))) / 1e6
    panel.plot(dial, level, "k", linewidth=1)
    panel.axvspan(*((FREQUENCY + edge) / 1e6 for edge in BAND), color="C2", alpha=0.2)
    for each in (JAMMER, *NEIGHBOURS):
        centre = (FREQUENCY + (each.centre or 0)) / 1e6
        text = f"{each.azimuth:g}\N{DEGREE SIGN}"
        if each is JAMMER:
            text = f"wanted {SCENE.look:g}\N{DEGREE SIGN}\nunder {text}"
        panel.text(centre, np.interp(centre, dial, level) + 2, text, ha="center", fontsize=9)
    panel.set(
        title=f"{len(NEIGHBOURS) + 2} stations, as one of {len(SCENE.array)} antennas hears them",
        xlabel="frequency (MHz)",
        ylabel="over the noise (dB)",
        xlim=(dial[0], dial[-1]),
        ylim=(0, level.max() + 8),
    )


def draw(figure: Figure, judge: Judge, outcomes: list[Outcome]) -> None:
    panels = figure.subplot_mosaic([["band"] * 3 + ["pattern"] * 3, [*"001122"]])
    draw_band(panels["band"], judge.samples)
    pattern, sent = panels["pattern"], audio(judge.reference)
    for k, (outcome, colour) in enumerate(zip(outcomes, COLOURS, strict=True)):
        pattern.plot(GRID, outcome.pattern_db, colour, linewidth=1 + k // 2, label=outcome.name)
        panel = panels[str(k)]
        panel.plot(*audio(outcome.output), colour, linewidth=1 + k // 2, label="heard")
        panel.plot(*sent, "k--", linewidth=1, label="sent")
        panel.set(
            title=f"{outcome.label} ({outcome.name}): SINR {outcome.sinr_db:.1f} dB",
            xlabel="time (ms)",
            ylabel=None if k else "audio, as deviation (kHz)",
            xlim=(0, 1),
            ylim=(-120, 140),
        )
        panel.legend(loc="upper right", ncols=2)
    pattern.axvline(SCENE.look, color="C2", linestyle="--", label="look")
    pattern.axvline(JAMMER.azimuth, color="C3", linestyle=":", label="jammer")
    pattern.set(
        title="Beam patterns, as a perfect array would have them",
        xlabel="azimuth (degrees)",
        ylabel="gain (dB)",
        xlim=(-90, 90),
        ylim=(-50, 32),
    )
    pattern.legend(loc="upper center", ncols=5, fontsize=8, columnspacing=1)
    pattern.grid(alpha=0.3)


def run(args: argparse.Namespace) -> None:
    has_display = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    picture = args.output or (None if has_display else DEFAULT_PICTURE)
    if picture:
        check_picture(picture)
        check_output(picture)
    judge = Judge(SCENE, SNAPSHOTS, STEADY, args.seed, spare=0)
    outcomes = [
        attempt(judge, "before", "delay-sum", None),
        attempt(judge, "textbook MVDR", "smi", BAND),
        attempt(judge, "after", args.algorithm, BAND),
    ]
    print(
        f"{len(NEIGHBOURS) + 2} FM stations on {len(SCENE.array)} miscalibrated antennas; the "
        f"wanted one shares its channel with one {JAMMER.power_db} dB stronger ({simd_target()})"
    )
    for outcome in outcomes:
        print(f"  SINR {f'{outcome.label} ({outcome.name})':26}{outcome.sinr_db:6.1f} dB")
    print(f"  SINR {'optimum':26}{judge.optimum_db:6.1f} dB")
    capture = Path(args.capture or Path(picture or "").parent / DEFAULT_CAPTURE)
    try:
        leave_sound(capture.parent, judge, args.algorithm)
    except (OSError, ValueError) as error:
        warnings.warn(f"no sound was left: {error}", stacklevel=1)
    try:
        if not args.capture and is_someone_elses(capture):
            raise FileExistsError(f"{capture} is not the demo's")
        leave_capture(capture, judge.samples)
    except OSError as error:
        if args.capture:
            raise
        warnings.warn(f"no capture was left ({error}): name one with --capture", stacklevel=1)
    else:
        suggest_commands(capture)
    if not picture:
        from matplotlib import pyplot

        draw(pyplot.figure("gr-rjio demo", (12, 6.5), layout="constrained"), judge, outcomes)
        if pyplot.get_backend().lower() != "agg":  # Matplotlib's choice if the display is dead
            pyplot.show()
            return
    figure = new_figure(12, 6.5)
    draw(figure, judge, outcomes)
    save_figure(figure, picture or DEFAULT_PICTURE)
    print(f"wrote {picture or DEFAULT_PICTURE}")
