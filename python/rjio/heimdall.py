# SPDX-License-Identifier: GPL-3.0-or-later
"""The frames of KrakenSDR's Heimdall firmware, on its socket and in .iqf files."""

from __future__ import annotations

import struct
from dataclasses import dataclass

HEADER_SIZE = 1024
SYNC_WORD = 0x2BF7B95A
DATA, CALIBRATION = 0, 3
MOST_CHANNELS = 32
LARGEST_PAYLOAD = 256 << 20
LAYOUT = struct.Struct("<II20xI8xQ8xQI4xQ4xI12xII128xII4xI")


@dataclass(frozen=True)
class Header:
    kind: int
    channels: int
    frequency: int
    sample_rate: int
    length: int
    time_ms: int
    index: int
    overdriven: bool
    #: The firmware has aligned the channels, and its noise source is off.
    coherent: bool

    @property
    def payload_size(self) -> int:
        return 8 * self.channels * self.length


def parse_header(raw: bytes | bytearray) -> Header:
    if len(raw) != HEADER_SIZE:
        raise ValueError(f"a frame header has {HEADER_SIZE} bytes, not {len(raw)}")
    sync, *fields, depth, overdrive, delay_sync, iq_sync, noise = LAYOUT.unpack_from(raw)
    if sync != SYNC_WORD:
        raise ValueError(f"the sync word is {sync:#010x}, not Heimdall's {SYNC_WORD:#x}")
    kind, channels, frequency, rate, length, time_ms, index = fields
    coherent = bool(delay_sync and iq_sync and not noise)
    header = Header(
        kind, channels, frequency, rate, length, time_ms, index, overdrive != 0, coherent
    )
    if channels > MOST_CHANNELS or header.payload_size > LARGEST_PAYLOAD:
        raise ValueError(
            f"a frame of {channels} channels by {length} samples is past the limits of "
            f"{MOST_CHANNELS} channels and {LARGEST_PAYLOAD >> 20} MB"
        )
    if header.payload_size and depth != 32:
        raise ValueError(f"the frame has {depth}-bit samples, not 32-bit floats")
    return header
