# SPDX-License-Identifier: GPL-3.0-or-later
"""Measuring and undoing each channel's delay, phase and gain."""

from .estimate import calibrate
from .model import Calibration
from .slips import describe_slips

__all__ = ["Calibration", "calibrate", "describe_slips"]
