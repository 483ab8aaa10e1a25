"""A loopback stand-in for the Heimdall firmware's IQ server and control interface."""

import itertools
import socket
import struct
import threading
import time
from contextlib import suppress

import numpy as np


def frame(samples, index=0, kind=0, frequency=868_000_000, sync=0x2BF7B95A, length=None, flags=()):
    """Takes (snapshots, channels). The flags are "overdriven", "unaligned" and "noise"."""
    header = bytearray(1024)
    for offset, value in {
        0: sync,
        4: kind,
        28: samples.shape[1],
        64: length or len(samples),
        84: index,
        96: 3,
        100: 32,
        104: "overdriven" in flags,
        236: 1,
        240: "unaligned" not in flags,
        248: "noise" in flags,
        1020: 7,
    }.items():
        struct.pack_into("<I", header, offset, value)
    for offset, value in {40: frequency, 48: 2_400_000, 56: 1_200_000, 72: 1500}.items():
        struct.pack_into("<Q", header, offset, value)
    return bytes(header) + np.ascontiguousarray(samples.T, "<c8").tobytes()


class Server:
    """Each connection plays the next list of frames, and all but the last then hang up.

    The last goes on with empty frames. As the firmware's server does, it dies if a client goes
    while a frame is owed.
    """

    def __init__(self, *connections, piece=1 << 20, pause=0):
        self.commands, self.replies, self.dead = [], [], False
        self._pause = pause
        self._connections, self._piece = list(connections), piece
        self._listeners = [socket.create_server(("127.0.0.1", 0)) for _ in range(2)]
        self.ports = dict(
            zip(
                ("data_port", "control_port"),
                (s.getsockname()[1] for s in self._listeners),
                strict=True,
            )
        )
        for listener, serve in zip(self._listeners, (self._stream, self._control), strict=True):
            threading.Thread(target=self._accept, args=(listener, serve), daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for listener in self._listeners:
            listener.shutdown(socket.SHUT_RDWR)
            listener.close()

    def _accept(self, listener, serve):
        with suppress(OSError):
            while not self.dead:
                with listener.accept()[0] as client, suppress(ConnectionError):
                    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    serve(client)

    def _stream(self, client):
        if client.recv(1024) != b"streaming":
            return
        frames = self._connections.pop(0) if self._connections else ()
        idle = () if self._connections else itertools.repeat(frame(np.zeros((0, 5)), kind=1))
        for raw in itertools.chain(frames, idle):
            time.sleep(self._pause or 0.02 * (len(raw) == 1024))
            try:
                # The header and the samples go apart, so the second meets a closed socket's reset.
                for start, end in itertools.pairwise(
                    [0, 1, *range(1024, len(raw), self._piece), None]
                ):
                    client.sendall(raw[start:end])
                    time.sleep(0.002 * (start == 0))
            except ConnectionError:
                self.dead = True
                return
            if len(raw) % 8:
                return
            self.replies.append(client.recv(1024))
            if self.replies[-1] != b"IQDownload":
                return

    def _control(self, client):
        while len(command := client.recv(128)) == 128:
            self.commands.append(command.rstrip(b"\0"))
            if command[:4] == b"EXIT":
                return
            client.sendall(b"FNSD" + bytes(124))
