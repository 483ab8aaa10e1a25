# SPDX-License-Identifier: GPL-3.0-or-later
"""One reader for every kind of array recording, and writers for a beamformer's output."""

from .opening import open_recording
from .raw import FORMATS
from .recording import Recording
from .writer import open_output

__all__ = ["FORMATS", "Recording", "open_output", "open_recording"]
