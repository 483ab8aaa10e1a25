# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from tqdm import tqdm

from .catalogue import CASES, RATE
from .links import packet_errors
from .score import SETTLING, Judge, aligned_output

SNAPSHOTS = 1 << 18
LATENCY = 4096
BEAMFORMERS: dict[str, tuple[str, dict[str, Any]]] = {
    "`delay-sum`": ("delay-sum", {}),
    "`auto`, no latency": ("auto", {}),
    "`auto`": ("auto", {"latency": LATENCY}),
    "`rjio-rls`": ("rjio-rls", {"latency": LATENCY}),
    "`rjio-sg`": ("rjio-sg", {"latency": LATENCY}),
}
#: The scenes that are also demodulated.
STREAM, PACKETS = "ripple", "collisions"


def table(rows: Sequence[Sequence[str]]) -> str:
    return "\n".join(
        f"| {' | '.join(row)} |" for row in (rows[0], ["---"] * len(rows[0]), *rows[1:])
    )


def link_row(name: str, links: Iterable[list[Any]]) -> list[str]:
    """`links` has, for each beamformer, the packets' errors and bits from each run."""
    cells = []
    for runs in links:
        errors, bits = np.concatenate(runs, axis=1)
        cells.append(f"{errors.sum() if name == STREAM else np.sum(errors == 0):,}")
    what = f"wrong bits of {bits.sum():,}" if name == STREAM else f"whole packets of {len(bits):,}"
    return [f"`{name}`: {what}", *cells]


def report(names: Sequence[str] = tuple(CASES), runs: int = 3, seed: int = 0) -> str:
    """Markdown tables of the dB lost on these `CASES`, and of the links among them.

    Run k draws each scene with seed + k.
    """
    losses = [["scene", "what it holds", "optimum", *BEAMFORMERS, "`auto`, worst run"]]
    links = [["link", *BEAMFORMERS]]
    for name in tqdm(names, unit="scene", leave=False, disable=None):
        scene, summary, tile = CASES[name]
        judges = [Judge(scene, SNAPSHOTS, tile, seed + k, LATENCY) for k in range(runs)]
        lost: dict[str, list[float]] = {label: [] for label in BEAMFORMERS}
        packets: dict[str, list[Any]] = {label: [] for label in BEAMFORMERS}
        for judge, (label, (algorithm, options)) in itertools.product(judges, BEAMFORMERS.items()):
            output = aligned_output(scene, judge.samples, algorithm, **options)
            lost[label].append(judge.optimum_db - judge.sinr_db(output))
            if name in (STREAM, PACKETS):
                step, first = round(RATE / (scene.width or RATE)), int(SETTLING * SNAPSHOTS)
                packets[label].append(
                    packet_errors(output, judge.reference, step, first, SNAPSHOTS)
                )
        optimum = np.mean([judge.optimum_db for judge in judges])
        figures: list[Any] = [optimum, *map(np.mean, lost.values()), max(lost["`auto`"])]
        losses.append([f"`{name}`", summary, *(f"{round(x, 1) + 0:.1f}" for x in figures)])
        if name in (STREAM, PACKETS):
            links.append(link_row(name, packets.values()))
    return "\n\n".join(table(rows) for rows in (losses, links) if len(rows) > 1)
