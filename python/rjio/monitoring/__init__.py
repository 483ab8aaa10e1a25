# SPDX-License-Identifier: GPL-3.0-or-later
"""A log of what is on the air, from a stream that does not end."""

from .logbook import Entry, Logbook

__all__ = ["Entry", "Logbook"]
