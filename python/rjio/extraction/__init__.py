# SPDX-License-Identifier: GPL-3.0-or-later
"""Separates every transmitter of a stream, with or without the array's geometry."""

from .extractor import MOST_OUTPUTS, Extracted, Station, extract, extracting

__all__ = ["MOST_OUTPUTS", "Extracted", "Station", "extract", "extracting"]
