# SPDX-License-Identifier: GPL-3.0-or-later
"""A source block for KrakenSDR, which speaks the Heimdall firmware's protocol."""

from .source import kraken_source

__all__ = ["kraken_source"]
