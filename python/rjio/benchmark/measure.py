# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import functools
import json
import os
import platform
import re
import statistics
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, gr
from threadpoolctl import threadpool_info, threadpool_limits

from .._loader import create, lcmv, multiply_add_peak, simd_target, ula
from .._types import Samples
from .workload import LOOK, WARM_UP, Baseline, samples_for

ROUNDS = 5
BUFFER = 1 << 15
peak = functools.cache(multiply_add_peak)


def describe_machine() -> dict[str, Any]:
    Baseline(2)  # loads the library
    libraries = [entry for entry in threadpool_info() if entry["internal_api"] == "openblas"]
    if not libraries:
        warnings.warn(
            "OpenBLAS is not loaded, so the baseline is unfairly slow: install "
            "libopenblas0-pthread",
            stacklevel=2,
        )
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return {
        "processor": model[1] if model else platform.machine(),
        "vector_target": simd_target(),
        "multiply_add_peak": peak(),
        "blas": f"OpenBLAS {libraries[0]['version']} ({libraries[0].get('architecture')} kernels)"
        if libraries
        else "not OpenBLAS",
    }


def rate_of(process: Callable[[Samples], object], samples: Samples, seconds: float) -> float:
    began, done = time.perf_counter(), 0
    while (taken := time.perf_counter() - began) < seconds or done == 0:
        process(samples)
        done += len(samples)
    return done / taken


def numpy_rates(algorithm: str, elements: int, seconds: float) -> dict[str, float]:
    """Alternates with the baseline, so that both meet the same state of the machine."""
    samples, baseline = samples_for(elements), Baseline(elements)
    beamformer = create(algorithm, ula(elements), LOOK)
    for _ in range(WARM_UP // len(samples) + 1):
        beamformer.process(samples)
    # A timing must span a whole cycle of updates, or it could miss the solve.
    repeats = -(-32768 // len(samples))
    with threadpool_limits(1):
        pairs = [
            (
                repeats
                * rate_of(
                    lambda x: [beamformer.process(x) for _ in range(repeats)],
                    samples,
                    seconds / ROUNDS,
                ),
                rate_of(baseline.process, samples, seconds / ROUNDS),
            )
            for _ in range(ROUNDS)
        ]
    rate = statistics.median(ours for ours, _ in pairs)
    return {
        "rate": rate,
        "baseline_rate": statistics.median(theirs for _, theirs in pairs),
        "ratio": statistics.median(ours / theirs for ours, theirs in pairs),
        # Of block MVDR's multiply-adds, whatever the algorithm really does.
        "peak_share": rate * (2 * elements**2 + 6 * elements) / peak(),
    }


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
    block.set_min_output_buffer(0, BUFFER)
    flowgraph.connect(block, blocks.null_sink(gr.sizeof_gr_complex))
    flowgraph.start()
    try:
        while block.nitems_written(0) < WARM_UP:
            time.sleep(0.005)
        first, began = block.nitems_written(0), time.perf_counter()
        time.sleep(seconds)
        while block.nitems_written(0) < first + 32768:
            time.sleep(0.005)
        return (block.nitems_written(0) - first) / (time.perf_counter() - began)
    finally:
        flowgraph.stop()
        flowgraph.wait()


def measure(algorithm: str, elements: int, seconds: float, thorough: bool) -> dict[str, Any]:
    """Rates are in snapshots a second."""
    row: dict[str, Any] = {"algorithm": algorithm, "elements": elements}
    row |= numpy_rates(algorithm, elements, seconds)
    if thorough:
        block = lcmv(ula(elements), LOOK, algorithm)
        row["flowgraph_rate"] = flowgraph_rate(block, elements, seconds)
        row["pass_through_rate"] = flowgraph_rate(
            blocks.selector(gr.sizeof_gr_complex, 0, 0), elements, seconds
        )
        row["flowgraph_share"] = row["flowgraph_rate"] / row["rate"]
        row["longest_work_ms"] = 1e3 * block.longest_work()
        command = [sys.executable, "-m", f"{__package__}.memory", algorithm, str(elements)]
        environment = os.environ | {
            "PYTHONPATH": os.pathsep.join(sys.path),
            "OPENBLAS_NUM_THREADS": "1",
        }
        row |= json.loads(
            subprocess.run(command, env=environment, capture_output=True, check=True).stdout
        )
    return row
