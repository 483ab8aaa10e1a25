# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._loader import Array, snapshot_tap
from .._messages import listen, unpack_pdu
from .search import Directions, check_options, find_directions


class direction_finder(gr.hier_block2):
    """Finds directions in a stretch of `snapshots`, at most every `interval` snapshots.

    `directions` carries each result, with its spectrum. `steer` carries a command that points a
    beamformer at the strongest source or, if `near` is an azimuth, at the source closest to it
    and no further than `within` degrees away.
    """

    def __init__(
        self,
        array: Array,
        method: str = "music",
        sources: int | None = None,
        snapshots: int = 4096,
        interval: int = 1 << 18,
        near: float | None = None,
        within: float = 20,
        elevation: float = 0,
        vector_input: bool = False,
    ) -> None:
        check_options(array, method, sources, elevation)
        if interval < 1 or not within > 0 or not np.isfinite(near or 0):
            raise ValueError(
                f"interval and within must be positive and near finite, not {interval}, {within} "
                f"and {near}"
            )
        self._tap = snapshot_tap(len(array), snapshots, interval, vector_input)
        gr.hier_block2.__init__(
            self, "direction_finder", self._tap.input_signature(), gr.io_signature(0, 0, 0)
        )
        self._search = Search(self._tap, array, (method, sources, elevation), near, within)
        for stream in range(1 if vector_input else len(array)):
            self.connect((self, stream), (self._tap, stream))
        self.msg_connect(self._tap, "snapshots", self._search, "snapshots")
        for port in Search.OUTPUTS:
            self.message_port_register_hier_out(port)
            self.msg_connect(self._search, port, self, port)

    def directions(self) -> Directions | None:
        """The latest result."""
        return self._search.latest

    def set_near(self, near: float | None) -> None:
        self._search.near = None if near is None else float(near)


class Search(gr.basic_block):
    """The direction finder's slow half, which sees only messages."""

    OUTPUTS = ("directions", "steer")

    def __init__(
        self,
        tap: snapshot_tap,
        array: Array,
        options: tuple[str, int | None, float],
        near: float | None,
        within: float,
    ) -> None:
        gr.basic_block.__init__(self, "direction_finder", None, None)
        self.latest: Directions | None = None
        self.near = near
        self._tap, self._array, self._options, self._within = tap, array, options, within
        for port in self.OUTPUTS:
            self.message_port_register_out(pmt.intern(port))
        listen(self, "snapshots", self._examine)

    def _examine(self, message: Any) -> None:
        try:
            metadata, samples = unpack_pdu(message, len(self._array))
            if self._array.frequency and "rx_freq" in metadata:
                self._array = self._array.at_frequency(metadata["rx_freq"])
            if np.nan_to_num(samples).any():
                self._publish(find_directions(samples, self._array, *self._options))
        finally:
            self._tap.done()

    def _publish(self, found: Directions) -> None:
        self.latest = found
        fields = {"sources": found.sources, "model_fit": found.model_fit, "warning": found.warning}
        message = pmt.to_pmt(fields)
        for name in ("azimuths", "snr_db", "grid", "spectrum_db"):
            values = list(getattr(found, name))
            message = pmt.dict_add(
                message, pmt.intern(name), pmt.init_f64vector(len(values), values)
            )
        self.message_port_pub(pmt.intern("directions"), message)

        choices, near = found.azimuths, self.near
        if near is not None:
            distances = sorted(
                (abs((azimuth - near + 180) % 360 - 180), azimuth) for azimuth in choices
            )
            choices = [azimuth for distance, azimuth in distances if distance <= self._within]
        if choices:
            self.message_port_pub(pmt.intern("steer"), pmt.to_pmt({"look": choices[0]}))
