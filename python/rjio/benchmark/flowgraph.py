# SPDX-License-Identifier: GPL-3.0-or-later
"""Times a block inside GNU Radio's scheduler."""

from __future__ import annotations

import time
from typing import Any

from gnuradio import blocks, gr

from .._native import _replay
from .workload import BLOCK, CYCLE, WARM_UP, samples_for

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
        wait_for(block, 2 * BUFFER)
        first, began = block.nitems_written(0), time.perf_counter()
        time.sleep(seconds)
        wait_for(block, first + CYCLE)
        return (block.nitems_written(0) - first) / (time.perf_counter() - began)
    finally:
        flowgraph.stop()
        flowgraph.wait()


def longest_settled_work(block: Any, elements: int, rate: float, seconds: float) -> float:
    """In seconds, once settled, while a throttle holds the block to `rate` snapshots a second."""
    flowgraph = gr.top_block()
    source = _replay(samples_for(elements))
    for channel in range(elements):
        source.set_min_output_buffer(channel, BUFFER)
        flowgraph.connect((source, channel), (block, channel))
    throttle = blocks.throttle(gr.sizeof_gr_complex, rate)
    flowgraph.connect(block, throttle, blocks.null_sink(gr.sizeof_gr_complex))
    flowgraph.start(BLOCK)
    try:
        wait_for(block, WARM_UP)
        block.reset_longest_work()
        wait_for(block, WARM_UP + max(3 * CYCLE, rate * seconds))
        return block.longest_work()
    finally:
        flowgraph.stop()
        flowgraph.wait()


def wait_for(block: Any, snapshots: float) -> None:
    while block.nitems_written(0) < snapshots:
        time.sleep(0.005)
