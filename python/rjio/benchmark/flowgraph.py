# SPDX-License-Identifier: GPL-3.0-or-later
"""Times a block inside GNU Radio's scheduler."""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from .._types import Samples
from .workload import CYCLE, samples_for

BUFFER = 1 << 15


class Replay(gr.sync_block):
    """Fills its buffers once and then only says that it has, so that it takes no time itself."""

    def __init__(self, samples: Samples) -> None:
        gr.sync_block.__init__(self, "replay", None, [np.complex64] * samples.shape[1])
        self._samples = samples
        for port in range(samples.shape[1]):
            self.set_min_output_buffer(port, BUFFER)

    def work(self, _: Sequence[Samples], outputs: Sequence[Samples]) -> int:
        first, count = self.nitems_written(0), len(outputs[0])
        if first < 2 * BUFFER:
            rows = self._samples.take(range(first, first + count), axis=0, mode="wrap")
            for output, column in zip(outputs, rows.T, strict=True):
                output[:] = column
        return count


def flowgraph_rate(block: Any, elements: int, seconds: float) -> float:
    """With a stream for each element."""
    flowgraph = gr.top_block()
    source = Replay(samples_for(elements))
    for channel in range(elements):
        flowgraph.connect((source, channel), (block, channel))
    block.set_max_output_buffer(0, -1)  # an earlier run leaves a maximum, which cancels the minimum
    block.set_min_output_buffer(0, BUFFER)
    flowgraph.connect(block, blocks.null_sink(gr.sizeof_gr_complex))
    flowgraph.start()
    try:
        while block.nitems_written(0) < 2 * BUFFER:
            time.sleep(0.005)
        first, began = block.nitems_written(0), time.perf_counter()
        time.sleep(seconds)
        while block.nitems_written(0) < first + CYCLE:
            time.sleep(0.005)
        return (block.nitems_written(0) - first) / (time.perf_counter() - began)
    finally:
        flowgraph.stop()
        flowgraph.wait()
