# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from tqdm import tqdm

from ..._files import write_text
from ..._loader import ula
from ..._plotting import new_figure, save_figure
from ...scenes import Scene
from ..curves import OPTIMUM, Curves, write_csv
from ..runner import Algorithm, run
from .claims import claims_table
from .complexity import write_complexity
from .setups import CHANGE, CHANGING, GRIDS, LARGE, MEDIUM, UNTUNED, printed, search, with_rank

RANKS = (1, 2, 3, 4, 5, 6, 8, 12)
RJIO = ("rjio-rls", "rjio-sg")
PRINTED = tuple(map(printed, RJIO))


@dataclass
class Study:
    folder: Path
    executor: Executor
    runs: int
    seed: int
    scatter_presumed: bool
    chosen: list[tuple[str, str, str]] = field(default_factory=list)

    def curves(
        self, scene: Scene, beamformers: Mapping[str, Algorithm], counts: Sequence[int]
    ) -> Curves:
        scene = replace(scene, scatter_presumed=self.scatter_presumed)
        return run(scene, beamformers, counts, self.runs, self.seed, self.executor, progress=True)

    def tuned(
        self,
        figure: str,
        scene: Scene,
        counts: Sequence[int],
        names: Sequence[str],
        memories: Sequence[float] = (),
    ) -> dict[str, Algorithm]:
        scene = replace(scene, scatter_presumed=self.scatter_presumed)
        found = search(scene, counts, names, self.executor, self.runs, memories)
        self.chosen += [(figure, name, repr(algorithm)) for name, algorithm in found.items()]
        return UNTUNED | found

    def save(self, curves: Curves, name: str, title: str) -> Curves:
        curves.plot(self.folder / f"{name}.png", f"{title} ({self.runs} runs)")
        curves.to_csv(self.folder / f"{name}.csv")
        return curves


def against_rank(
    study: Study, scene: Scene, ranked: Mapping[str, Algorithm], level: Mapping[str, Algorithm]
) -> Curves:
    every = {
        f"{name} {rank}": with_rank(algorithm, rank)
        for name, algorithm in ranked.items()
        for rank in RANKS
    }
    found = study.curves(scene, {**every, **level}, [250]).sinr_db
    tables = {name: np.hstack([found[f"{name} {rank}"] for rank in RANKS]) for name in ranked}
    tables |= {name: np.tile(found[name], len(RANKS)) for name in (*level, OPTIMUM)}
    return Curves(np.array(RANKS), tables, axis="rank")


def rank_adaptation(study: Study) -> Curves:
    tuned = study.tuned("rank_adaptation", MEDIUM, [500], PRINTED)
    ranks: tuple[int | str, ...] = ("auto", 3, 4, 5, 6, 7, 8)
    every = {
        f"{name}, D={rank}": with_rank(tuned[name], rank)
        for name in (*RJIO, *PRINTED)
        for rank in ranks
    }
    curves = study.curves(
        MEDIUM, every | {name: tuned[name] for name in ("auto", "delay-sum")}, range(20, 501, 20)
    )
    curves.to_csv(study.folder / "rank_adaptation.csv")

    figure = new_figure(13, 8)
    figure.suptitle(f"Rank adaptation, 24 elements ({study.runs} runs)")
    panels = figure.subplots(2, 2)
    shown = [f"{name}, D={rank}" for name in (*RJIO, *PRINTED) for rank in ("auto", 3, 8)]
    part = replace(
        curves,
        sinr_db={name: curves.sinr_db[name] for name in (*shown, "auto", "delay-sum", OPTIMUM)},
    )
    part.draw(panels[0, 0], names=[*shown[:6], "auto", "delay-sum", OPTIMUM])
    part.draw(panels[0, 1], names=[*shown[6:], "delay-sum", OPTIMUM])
    part.draw(panels[1, 0], "rank", shown[::3])
    part.draw(panels[1, 1], "loading", shown[:6:3])
    panels[1, 1].set(ylabel="loading, against the output power")
    save_figure(figure, study.folder / "rank_adaptation.png")
    return curves


def reproduce(
    folder: Path, executor: Executor, runs: int, seed: int, scatter_presumed: bool
) -> str:
    """Writes every figure with its numbers, and gives the table of claims."""
    study = Study(folder, executor, runs, seed, scatter_presumed)
    with tqdm(total=6, unit="figure", disable=None) as bar:
        write_complexity(folder)
        bar.update()

        tuned = study.tuned("sinr_vs_rank, sinr_vs_snapshots", LARGE, [250], list(GRIDS))
        by_snapshots = study.save(
            study.curves(LARGE, tuned, range(10, 251, 10)),
            "sinr_vs_snapshots",
            "SINR against snapshots, 32 elements",
        )
        bar.update()

        ranked = {name: tuned[name] for name in (*RJIO, *PRINTED)}
        others = {name: Algorithm(name, update_interval=250) for name in ("mswf", "avf")}
        level = {name: tuned[name] for name in ("auto", "lcmv-rls", "wc-soc", "delay-sum")}
        by_rank = study.save(
            against_rank(study, LARGE, ranked | others, level),
            "sinr_vs_rank",
            "SINR against rank, 32 elements, 250 snapshots",
        )
        bar.update()

        by_size = {
            size: against_rank(
                study, replace(LARGE, array=ula(size)), {"rjio-rls": tuned["rjio-rls"]}, {}
            )
            for size in (16, 64)
        }
        bar.update()
        adapted = rank_adaptation(study)
        bar.update()

        counts = range(25, 2 * CHANGE + 1, 25)
        tracking = study.tuned(
            "sudden_change", CHANGING, counts[7::8], list(GRIDS), (100, 400, 8192)
        )
        changed = study.save(
            study.curves(CHANGING, tracking, counts),
            "sudden_change",
            f"Three interferers enter and one leaves at snapshot {CHANGE}, 24 elements",
        )
        bar.update()

    write_csv(folder / "parameters.csv", [("figure", "beamformer", "chosen"), *study.chosen])
    table = claims_table(by_rank, by_size | {32: by_rank}, by_snapshots, adapted, changed)
    write_text(folder / "claims.md", table + "\n")
    return table
