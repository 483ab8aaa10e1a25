# SPDX-License-Identifier: GPL-3.0-or-later
"""Imports the compiled module."""

from ._native import *  # noqa: F403
