# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._loader import Array, snapshot_tap
from .._messages import listen, unpack_pdu
from ..recordings import Recording
from .covariance import cycles_of
from .finder import Finder
from .result import Directions
from .search import check_options, directions_in


class direction_finder(gr.hier_block2):
    """Finds directions in a stretch of `snapshots`, at most every `interval` snapshots.

    `directions` carries each result, with its spectrum. `steer` carries a command that points a
    beamformer at the strongest source or, if `near` is an azimuth, at the source closest to it
    and no further than `within` degrees away. With no signal, a result lists no direction and no
    command is sent.

    method, sources, elevation, band: as for find_directions().
    sample_rate: in Hz. If it is not stated, `rx_rate` tags give it, and a band within 0.5 of 0 is
        in cycles a sample.
    squelch: the least SNR of a source, in dB at each element. By default, anything that the noise
        cannot explain is one.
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
        elevation: float | None = None,
        vector_input: bool = False,
        band: tuple[float, float] | None = None,
        sample_rate: float | None = None,
        squelch: float | None = None,
    ) -> None:
        check_options(array, method, sources)
        if interval < 1 or not within > 0 or not np.isfinite(near or 0):
            raise ValueError(
                f"interval and within must be positive and near finite, not {interval}, {within} "
                f"and {near}"
            )
        self._tap = snapshot_tap(len(array), snapshots, interval, vector_input)
        gr.hier_block2.__init__(
            self, "direction_finder", self._tap.input_signature(), gr.io_signature(0, 0, 0)
        )
        finder = Finder(array, sample_rate, elevation)
        self._search = Search(self._tap, finder, method, sources, near, within)
        self.set_band(band)
        self.set_squelch(squelch)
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
        """An azimuth in degrees, or None for the strongest source."""
        self._search.near = None if near is None else float(near)

    def band(self) -> tuple[float, float] | None:
        """(low, high) in hertz from the centre, or None for everywhere."""
        return self._search.band

    def set_band(self, band: tuple[float, float] | None) -> None:
        """As band() gives it."""
        # Without a rate, a band in hertz waits for an `rx_rate` tag.
        cycles_of(band, self._search.finder.sample_rate or np.inf)
        self._search.band = None if band is None else (float(band[0]), float(band[1]))

    def set_squelch(self, squelch: float | None) -> None:
        """In dB, or None."""
        if not np.isfinite(squelch or 0):
            raise ValueError(f"squelch must be a finite number of decibels, not {squelch!r}")
        self._search.squelch = squelch


class Search(gr.basic_block):
    """The direction finder's slow half, which sees only messages."""

    OUTPUTS = ("directions", "steer")

    def __init__(
        self,
        tap: snapshot_tap,
        finder: Finder,
        method: str,
        sources: int | None,
        near: float | None,
        within: float,
    ) -> None:
        gr.basic_block.__init__(self, "direction_finder", None, None)
        self.latest: Directions | None = None
        self.band: tuple[float, float] | None = None
        self.squelch: float | None = None
        self.finder, self.near = finder, near
        self._stated_rate, self._rate_disputed = finder.sample_rate, False
        self._tap, self._method, self._sources, self._within = tap, method, sources, within
        for port in self.OUTPUTS:
            self.message_port_register_out(pmt.intern(port))
        listen(self, "snapshots", self._examine)

    def _examine(self, message: Any) -> None:
        try:
            metadata, samples = unpack_pdu(message, len(self.finder.array))
            self.finder = self.finder.retuned(metadata.get("rx_freq"), self._rate(metadata))
            if np.nan_to_num(samples).any():
                self._publish(self._find(Recording.of(samples)))
        finally:
            self._tap.done()

    def _rate(self, metadata: dict[str, Any]) -> float | None:
        """A decimator passes the receiver's tag on unchanged, so a stated rate wins."""
        stated, tagged = self._stated_rate, metadata.get("rx_rate")
        if stated and tagged and abs(tagged - stated) > 1e-3 * stated and not self._rate_disputed:
            self._rate_disputed = True
            self.logger.warn(
                f"a tag gives the sample rate as {tagged:.10g} Hz, as it would from before a "
                f"decimator; the stated {stated:.10g} Hz is used"
            )
        return stated or tagged

    def _find(self, stretch: Recording) -> Directions:
        in_cycles = not self._stated_rate and self.band and max(map(abs, self.band)) <= 0.5
        band = cycles_of(self.band, None if in_cycles else self.finder.sample_rate)
        found = directions_in(stretch, self.finder, band, self._method, None)
        # A stated number of sources would be found in pure noise too.
        if self._sources and found.azimuths:
            found = directions_in(stretch, self.finder, band, self._method, self._sources)
        return found if self.squelch is None else found.above(self.squelch)

    def _publish(self, found: Directions) -> None:
        self.latest = found
        fields = {"sources": found.sources, "model_fit": found.model_fit, "warning": found.warning}
        message = pmt.to_pmt(fields)
        for name in ("azimuths", "elevations", "snr_db", "grid", "spectrum_db"):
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
