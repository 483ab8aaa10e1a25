# SPDX-License-Identifier: GPL-3.0-or-later
"""The frames of KrakenSDR's Heimdall firmware, on its socket and in .iqf files."""

from __future__ import annotations

import struct
from dataclasses import dataclass

HEADER_SIZE = 1024
SYNC_WORD = 0x2BF7B95A
SUITE_MAGIC = b"MCHQ"
DATA, CALIBRATION = 0, 3
MOST_CHANNELS = 32
LARGEST_PAYLOAD = 256 << 20
LAYOUT = struct.Struct("<II20xI8xQ8xQI4xQ4xI12xII128xII4xI")


class OtherFirmware(ValueError):
    pass


@dataclass(frozen=True)
class Header:
    kind: int
    channels: int
    frequency: int
    sample_rate: int
    length: int
    #: When the frame ended.
    time_ms: int
    index: int
    overdriven: bool
    #: The firmware has put the channels in step, and matched their phases.
    aligned: bool
    noise_source: bool

    @property
    def from_antennas(self) -> bool:
        return self.kind == DATA and not self.noise_source and self.payload_size > 0

    @property
    def seconds(self) -> float:
        return self.length / self.sample_rate if self.sample_rate else 0

    @property
    def payload_size(self) -> int:
        return 8 * self.channels * self.length


def parse_header(raw: bytes | bytearray) -> Header:
    if raw.startswith(SUITE_MAGIC):
        raise OtherFirmware(
            "this is the KrakenSDR Suite V2, whose protocol is not supported: use its own GNU "
            "Radio source, gr-krakensdr_v2, or run the Heimdall DAQ firmware (heimdall_daq_fw), "
            "which serves on ports 5000 and 5001"
        )
    if len(raw) != HEADER_SIZE:
        raise ValueError(f"a frame header has {HEADER_SIZE} bytes, not {len(raw)}")
    sync, *fields, depth, overdrive, delay_sync, iq_sync, noise = LAYOUT.unpack_from(raw)
    if sync != SYNC_WORD:
        raise ValueError(f"the sync word is {sync:#010x}, not Heimdall's {SYNC_WORD:#x}")
    kind, channels, frequency, rate, length, time_ms, index = fields
    flags = overdrive != 0, bool(delay_sync and iq_sync), noise != 0
    header = Header(kind, channels, frequency, rate, length, time_ms, index, *flags)
    if channels > MOST_CHANNELS or header.payload_size > LARGEST_PAYLOAD:
        raise ValueError(
            f"a frame of {channels} channels by {length} samples is past the limits of "
            f"{MOST_CHANNELS} channels and {LARGEST_PAYLOAD >> 20} MB"
        )
    if header.payload_size and depth != 32:
        raise ValueError(f"the frame has {depth}-bit samples, not 32-bit floats")
    return header
