# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulated scenes for NumPy, made by the same code as the `ula_source` block."""

from .scene import Emitter, Interferer, Scene, Trial

__all__ = ["Emitter", "Interferer", "Scene", "Trial"]
