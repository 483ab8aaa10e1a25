# SPDX-License-Identifier: GPL-3.0-or-later
"""Wide, crowded and restless scenes, and what each beamformer loses on them."""

from .catalogue import CASES, Case
from .random_report import random_losses, random_report
from .random_scenes import random_judge, random_scene
from .report import report
from .score import Judge, aligned_output

__all__ = [
    "CASES",
    "Case",
    "Judge",
    "aligned_output",
    "random_judge",
    "random_losses",
    "random_report",
    "random_scene",
    "report",
]
