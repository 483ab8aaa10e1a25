# SPDX-License-Identifier: GPL-3.0-or-later
"""Times a block inside GNU Radio's scheduler."""

from __future__ import annotations

import time
from typing import Any

from gnuradio import blocks, gr

from .._native import _replay
from .workload import CYCLE, samples_for

BUFFER = 1 << 15
#: What GNU Radio gives a complex stream unless it is asked for more.
DEFAULT_BUFFER = 1 << 13


def flowgraph_rate(block: Any, elements: int, seconds: float, buffer: int = BUFFER) -> float:
    """With a stream for each element."""
    flowgraph = gr.top_block()
    source = _replay(samples_for(elements))
    for channel in range(elements):
        source.set_min_output_buffer(channel, buffer)
        flowgraph.connect((source, channel), (block, channel))
    block.set_max_output_buffer(0, -1)  # an earlier run leaves a maximum, which cancels the minimum
    block.set_min_output_buffer(0, buffer)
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
