# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import math
import threading
from dataclasses import replace
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._files import PathLike, check_output
from .._loader import Array, channel_aligner, snapshot_tap
from .._messages import fields_of, listen, unpack_pdu
from .._types import Samples
from .estimate import FEWEST_SNAPSHOTS, calibrate
from .model import Calibration
from .slips import LONGEST_STRETCH, blame, lags_in


class calibrator(gr.hier_block2):
    """Corrects each channel's delay, phase and gain, and reports a channel that slips.

    It starts from `calibration` (a file or a Calibration), or passes its input unchanged. A
    `calibrate` command measures anew on the next `snapshots`, and saves the result if `save_to` is
    given. Slips are looked for every `check_interval` snapshots; 0 turns that off. It warns if the
    calibration was made at another frequency than the array's, or than an `rx_freq` tag gives.
    """

    def __init__(
        self,
        array: Array,
        calibration: Calibration | PathLike | None = None,
        azimuth: float | None = None,
        snapshots: int = 16384,
        check_interval: int = 1 << 20,
        save_to: PathLike | None = None,
    ) -> None:
        if snapshots < FEWEST_SNAPSHOTS:
            raise ValueError(f"snapshots must be at least {FEWEST_SNAPSHOTS}, not {snapshots}")
        if azimuth is not None:
            array.steering(azimuth)  # refuses a bad one now
        if save_to:
            check_output(save_to)
        streams = gr.io_signature(len(array), len(array), gr.sizeof_gr_complex)
        gr.hier_block2.__init__(self, "calibrator", streams, streams)
        self._control = Control(array, azimuth, snapshots, check_interval, save_to)
        self.set_calibration(calibration)
        for channel in range(len(array)):
            self.connect((self, channel), (self._control.aligner, channel), (self, channel))
            self.connect((self, channel), (self._control.tap, channel))
        self.message_port_register_hier_in("command")
        self.message_port_register_hier_out("status")
        self.msg_connect(self, "command", self._control, "command")
        self.msg_connect(self._control.tap, "snapshots", self._control, "snapshots")
        self.msg_connect(self._control, "status", self, "status")

    def calibration(self) -> Calibration:
        return self._control.calibration

    def set_calibration(self, calibration: Calibration | PathLike | None) -> None:
        """None keeps the one in force."""
        if not calibration:
            return
        self._control.adopt(
            calibration if isinstance(calibration, Calibration) else Calibration.load(calibration)
        )

    def recalibrate(self) -> None:
        self._control.tap.request()


class Control(gr.basic_block):
    """The calibrator's slow half, which sees only messages."""

    def __init__(
        self,
        array: Array,
        azimuth: float | None,
        snapshots: int,
        check_interval: int,
        save_to: PathLike | None,
    ) -> None:
        gr.basic_block.__init__(self, "calibrator", None, None)
        self.aligner = channel_aligner(len(array))
        self.tap = snapshot_tap(len(array), snapshots, check_interval)
        self.calibration = Calibration((0,) * len(array), (1,) * len(array))
        self._array, self._azimuth, self._save_to = array, azimuth, save_to
        self._lock = threading.Lock()
        self._slipped: list[int] = []
        self._frequency, self._mistuning = array.frequency, ""
        self.message_port_register_out(pmt.intern("status"))
        listen(self, "command", self._obey)
        listen(self, "snapshots", self._examine)

    def adopt(self, calibration: Calibration) -> None:
        filters = calibration.filters()
        latency = max(0, *(lead for lead, _ in filters))  # a stream cannot look ahead
        corrections = [
            (latency - lead, list(taps), 1 / gain)
            for (lead, taps), gain in zip(filters, calibration.gains, strict=True)
        ]
        with self._lock:
            self.aligner.set_corrections(corrections, latency)
            self.calibration = calibration
        self._check_frequency()

    def _check_frequency(self) -> None:
        mistuning = self.calibration.mismatch("frequency", self._frequency)
        if mistuning and mistuning != self._mistuning:
            self._report(warning=f"{mistuning}: recalibrate")
        self._mistuning = mistuning

    def _obey(self, message: Any) -> None:
        fields = fields_of(message)
        if set(fields) - {"calibrate", "azimuth"} or "calibrate" not in fields:
            raise ValueError("the command must be calibrate, with an optional azimuth")
        if "azimuth" in fields:
            self._array.steering(azimuth := float(fields["azimuth"]))
            self._azimuth = azimuth
        if fields["calibrate"] is None or fields["calibrate"]:
            self.tap.request()

    def _examine(self, message: Any) -> None:
        try:
            metadata, samples = unpack_pdu(message, len(self._array))
            if 0 < (frequency := float(metadata.get("rx_freq", 0))) < math.inf:
                self._frequency = frequency
            if metadata["requested"]:
                self._recalibrate(samples)
            else:
                self._check_frequency()
                self._check(samples)
        except (ValueError, OSError) as error:
            self._report(calibrated=False, warning=f"calibration failed: {error}")
        finally:
            self.tap.done()

    def _recalibrate(self, samples: Samples) -> None:
        array = self._array
        if array.frequency and self._frequency:
            array = array.at_frequency(self._frequency)
        calibration = replace(calibrate(samples, array, self._azimuth), frequency=self._frequency)
        if self._save_to:
            calibration.save(self._save_to)
        self.adopt(calibration)
        self._slipped = []
        self._report(
            calibrated=True,
            warning="",
            delays=np.array(calibration.delays),
            gains=np.array(calibration.gains),
        )

    def _check(self, samples: Samples) -> None:
        slips = blame(lags_in(self.calibration.apply(samples)[-LONGEST_STRETCH:]), 0)
        slipped = [slip.channel for slip in slips]
        if slipped and slipped != self._slipped:
            self._report(slipped=slipped, warning="; ".join(map(str, slips)) + ": recalibrate")
        self._slipped = slipped

    def _report(self, **fields: Any) -> None:
        if fields["warning"]:
            self.logger.warn(fields["warning"])
        self.message_port_pub(pmt.intern("status"), pmt.to_pmt(fields))
