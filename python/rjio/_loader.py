# SPDX-License-Identifier: GPL-3.0-or-later
"""Imports the compiled module, and says why if that fails."""

from ._diagnosis import import_cure

try:
    from ._native import *  # noqa: F403
except ImportError as error:
    raise ImportError(
        f"gr-rjio's compiled module did not load ({error}). {import_cure(error)}"
    ) from error
