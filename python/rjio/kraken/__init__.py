# SPDX-License-Identifier: GPL-3.0-or-later
"""The Heimdall firmware's frames and sockets, and a source block for KrakenSDR."""

from typing import Any

__all__ = ["kraken_source"]


def __getattr__(name: str) -> Any:
    """The block needs the file readers, which need the frames, so it loads on first use."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .source import kraken_source

    return kraken_source
