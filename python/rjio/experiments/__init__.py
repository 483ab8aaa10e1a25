# SPDX-License-Identifier: GPL-3.0-or-later
"""Monte Carlo comparisons of beamformers, ours or your own, on a simulated scene."""

from ..scenes import Interferer, Scene
from .curves import Curves
from .runner import Algorithm, run

__all__ = ["Algorithm", "Curves", "Interferer", "Scene", "run"]
