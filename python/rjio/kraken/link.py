# SPDX-License-Identifier: GPL-3.0-or-later
"""Heimdall's two sockets, each served by a thread that reconnects and stops promptly."""

from __future__ import annotations

import errno
import os
import queue
import select
import socket
import struct
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from .._types import Values
from . import heimdall

POLL_SECONDS = 0.05
RETRY_SECONDS = 0.25
COMMAND_SIZE = 128
#: Stopping waits this long for the last frame, or as long as two frames last.
PARTING_SECONDS = 2.0
#: A receiver that has fallen silent is given this long to finish its frame, in the background.
LINGER_SECONDS = 60.0


@dataclass(frozen=True)
class Frame:
    header: heimdall.Header
    samples: Values  # (channels, snapshots)
    #: Samples were lost or skipped since the frame before.
    after_gap: bool


class Link(threading.Thread):
    def __init__(
        self, address: tuple[str, int], timeout: float, warn: Callable[[str], None]
    ) -> None:
        super().__init__(daemon=True)
        self.stopping = threading.Event()
        self._address = address
        self._timeout = timeout
        self._warn = warn
        self._last_warning = ""
        #: How many seconds it may take to stop.
        self.patience = PARTING_SECONDS

    def converse(self, connection: socket.socket) -> None:
        raise NotImplementedError

    def run(self) -> None:
        while not self.stopping.is_set():
            try:
                with self._connect() as connection:
                    self.converse(connection)
            except (OSError, ValueError) as error:
                if not self.stopping.is_set():
                    self.warn_once(f"{self._address[0]} port {self._address[1]}: {error}; retrying")
            self.stopping.wait(RETRY_SECONDS)

    def warn_once(self, text: str) -> None:
        """An empty text ends the episode."""
        if text and text != self._last_warning:
            self._warn(text)
        self._last_warning = text

    def receive(self, connection: socket.socket, size: int) -> bytearray:
        received = bytearray(size)
        rest = memoryview(received)
        while rest:
            self._wait([connection], [])
            count = connection.recv_into(rest)
            if count == 0:
                raise ConnectionError("the receiver closed the connection")
            rest = rest[count:]
        return received

    def _connect(self) -> socket.socket:
        connection = socket.socket()  # the firmware listens on IPv4 alone
        try:
            connection.setblocking(False)
            status = connection.connect_ex(self._address)
            if status == errno.EINPROGRESS:
                self._wait([], [connection])
                status = connection.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR)
            if status == errno.ECONNREFUSED:
                raise ConnectionError(
                    f"{os.strerror(status)}: it needs the Heimdall DAQ firmware, with its output "
                    "interface set to eth (the Suite V2 has its own source, gr-krakensdr_v2)"
                )
            if status:
                raise ConnectionError(os.strerror(status))
        except OSError:
            connection.close()
            raise
        return connection

    def _wait(self, readable: list[socket.socket], writable: list[socket.socket]) -> None:
        deadline = time.monotonic() + self._timeout
        while not self.stopping.is_set() and time.monotonic() < deadline:
            if any(select.select(readable, writable, [], POLL_SECONDS)):
                return
        raise TimeoutError(f"nothing came for {self._timeout:g} seconds")


def part(connection: socket.socket) -> None:
    """Says `q`, and takes what is still to come until the firmware hangs up.

    Its server dies of SIGPIPE if the client goes while a frame is owed.
    """
    with connection, suppress(OSError):
        connection.settimeout(LINGER_SECONDS)
        connection.sendall(b"q")
        owed = heimdall.HEADER_SIZE + heimdall.LARGEST_PAYLOAD
        while owed > 0 and (piece := connection.recv(1 << 20)):
            owed -= len(piece)


class DataLink(Link):
    """Downloads frames, and queues those that hold signal."""

    def __init__(
        self,
        address: tuple[str, int],
        timeout: float,
        warn: Callable[[str], None],
        channels: int,
        aligned_only: bool,
    ) -> None:
        super().__init__(address, timeout, warn)
        self.frames: queue.Queue[Frame] = queue.Queue(2)
        self._channels, self._aligned_only = channels, aligned_only
        self._delivered = False

    def converse(self, connection: socket.socket) -> None:
        try:
            self._download(connection)
        except heimdall.OtherFirmware:
            connection.close()
            raise
        finally:
            if connection.fileno() >= 0:
                parting = threading.Thread(target=part, args=[connection.dup()], daemon=True)
                parting.start()
                parting.join(self.patience)

    def _download(self, connection: socket.socket) -> None:
        expected, request = None, b"streaming"
        while not self.stopping.is_set():
            connection.sendall(request)
            request = b"IQDownload"
            header = heimdall.parse_header(self.receive(connection, heimdall.HEADER_SIZE))
            self.patience = max(PARTING_SECONDS, min(2 * header.seconds, self._timeout))
            if header.from_antennas and header.channels != self._channels:
                raise ValueError(
                    f"the receiver has {header.channels} channels, not {self._channels}"
                )
            payload = self.receive(connection, header.payload_size)
            usable = header.from_antennas and (header.aligned or not self._aligned_only)
            if header.from_antennas:
                self.warn_once(self._trouble_in(header))
            if usable:
                samples = np.frombuffer(payload, "<c8").reshape(header.channels, -1)
                self._offer(Frame(header, samples, self._delivered and header.index != expected))
                self._delivered = True
            expected = (header.index + 1) % 2**32 if usable else None

    def _trouble_in(self, header: heimdall.Header) -> str:
        if not header.aligned:
            skipped = ", so its frames are skipped" if self._aligned_only else ""
            return f"the firmware has not yet aligned its channels{skipped}"
        return "the receiver is overdriven; lower its gain" if header.overdriven else ""

    def _offer(self, frame: Frame) -> None:
        while not self.stopping.is_set():
            with suppress(queue.Full):
                return self.frames.put(frame, timeout=POLL_SECONDS)


class ControlLink(Link):
    """Sends the latest of each setting, and all of them again after a reconnection."""

    def __init__(
        self,
        address: tuple[str, int],
        timeout: float,
        warn: Callable[[str], None],
        settings: dict[bytes, bytes],
    ) -> None:
        super().__init__(address, timeout, warn)
        self._settings = settings

    def converse(self, connection: socket.socket) -> None:
        sent: dict[bytes, bytes] = {}
        self._command(connection, b"INIT", b"")
        while not self.stopping.wait(POLL_SECONDS):
            if select.select([connection], [], [], 0)[0]:
                self.receive(connection, 1)  # raises if the firmware has gone
            for name, value in self._settings.copy().items():
                if sent.get(name) != value:
                    self._command(connection, name, value)
                    sent[name] = value
        connection.sendall(b"EXIT".ljust(COMMAND_SIZE, b"\0"))  # the firmware does not answer this

    def _command(self, connection: socket.socket, name: bytes, value: bytes) -> None:
        connection.sendall(struct.pack(f"4s{COMMAND_SIZE - 4}s", name, value))
        if self.receive(connection, COMMAND_SIZE)[:4] != b"FNSD":
            raise ValueError(f"the receiver did not confirm {name.decode()}")
        self.warn_once("")
