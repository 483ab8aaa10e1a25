# SPDX-License-Identifier: GPL-3.0-or-later
"""The name that kraken.heimdall was released under."""

from .kraken.heimdall import *  # noqa: F403
