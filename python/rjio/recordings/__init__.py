# SPDX-License-Identifier: GPL-3.0-or-later
"""One reader for every kind of array recording, and writers for a beamformer's output."""

from .opening import open_recording
from .recording import Recording
from .sample_types import FORMATS
from .writer import open_output

__all__ = ["FORMATS", "Recording", "open_output", "open_recording"]
