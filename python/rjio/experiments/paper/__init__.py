# SPDX-License-Identifier: GPL-3.0-or-later
"""The experiments of de Lamare's RJIO paper, for `gr-rjio paper`."""

from .figures import reproduce

__all__ = ["reproduce"]
