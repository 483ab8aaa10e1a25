# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

from typing import Any

from numpy.typing import NDArray

#: Complex, of shape (snapshots, channels).
Samples = NDArray[Any]
#: Any other array.
Values = NDArray[Any]

MOST_CHANNELS = 256
#: A larger sample is invalid, as in the beamformers.
LARGEST_SAMPLE = 1e15
