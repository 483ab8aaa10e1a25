# SPDX-License-Identifier: GPL-3.0-or-later
"""Judges the paper's claims from the curves, for the printed recursions and for the defaults."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from ..curves import OPTIMUM, Curves
from .setups import CHANGE, printed

#: In dB. A difference smaller than this is a tie, and a loss larger than NEAR is not "near".
TIE = 0.5
NEAR = 3

Verdict = tuple[bool, str]


def claims_table(
    by_rank: Curves,
    by_size: Mapping[int, Curves],
    by_snapshots: Curves,
    adapted: Curves,
    changed: Curves,
) -> str:
    def best_rank(name: str) -> Verdict:
        means = dict(zip(by_rank.points, by_rank.mean(name), strict=True))
        best = max(means.values())
        spread = best - min(means.values())
        holds = means[4] > best - TIE and max(means[1], means[12]) < means[4] - TIE
        return (
            holds,
            f"{means[1]:.1f}, {means[4]:.1f}, {means[12]:.1f} dB at D = 1, 4, 12"
            if spread >= 0.05
            else "the same at every rank",
        )

    def near_optimum(name: str) -> Verdict:
        loss = by_snapshots.mean(OPTIMUM)[-1] - by_snapshots.mean(name)[-1]
        return loss <= NEAR, f"{loss:.1f} dB short"

    def beats(
        curves: Curves, index: int, rivals: Callable[[str], list[str]]
    ) -> Callable[[str], Verdict]:
        def judge(name: str) -> Verdict:
            lead = curves.mean(name)[index] - max(
                curves.mean(rival)[index] for rival in rivals(name)
            )
            return lead > TIE, f"{lead:+.1f} dB"

        return judge

    def full_rank(name: str) -> list[str]:
        return ["lcmv-sg" if "-sg" in name else "lcmv-rls"]

    def adapts(name: str) -> Verdict:
        best = max(adapted.mean(f"{name}, D={rank}")[-1] for rank in range(3, 9))
        lead = adapted.mean(f"{name}, D=auto")[-1] - best
        return lead > -TIE, f"{lead:+.1f} dB"

    after_change = list(changed.points).index(CHANGE + 200)
    claims: dict[str, Callable[[str], Verdict]] = {
        "Rank 4 is best, ahead of lower and higher ranks": best_rank,
        f"Within {NEAR} dB of the optimum after 250 snapshots": near_optimum,
        "Ahead of its full-rank LCMV after 50 snapshots": beats(
            by_snapshots, list(by_snapshots.points).index(50), full_rank
        ),
        "Ahead of WC-SOC and Robust-ME after 250 snapshots": beats(
            by_snapshots, -1, lambda _: ["wc-soc", "robust-capon"]
        ),
        "Adapting the rank matches the best fixed rank": adapts,
        "Ahead of every baseline 200 snapshots after the change": beats(
            changed, after_change, lambda name: [*full_rank(name), "wc-soc", "robust-capon"]
        ),
    }
    names = [printed("rjio-sg"), printed("rjio-rls"), "rjio-sg", "rjio-rls"]
    lines = ["| claim | " + " | ".join(names) + " |", "| --- " * 5 + "|"]
    for claim, judge in claims.items():
        lines.append(f"| {claim} | " + " | ".join(worded(*judge(name)) for name in names) + " |")
    lines.append(
        "| The rank needed does not grow with the array | | | | "
        f"{worded(*size_invariance(by_size))} |"
    )
    return "\n".join(lines)


def size_invariance(by_size: Mapping[int, Curves]) -> Verdict:
    needed = {}
    for size, curves in sorted(by_size.items()):
        means = curves.mean("rjio-rls")
        needed[size] = int(curves.points[means > means.max() - TIE][0])
    ranks = list(needed.values())
    return max(ranks) - min(ranks) <= 1, ", ".join(
        f"{rank} at M = {size}" for size, rank in needed.items()
    )


def worded(holds: bool, measured: str) -> str:
    return f"{'reproduced' if holds else 'not reproduced'}: {measured}"
