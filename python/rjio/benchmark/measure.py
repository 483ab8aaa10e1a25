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
from collections.abc import Callable
from pathlib import Path
from typing import Any

from gnuradio import blocks, gr
from threadpoolctl import threadpool_info, threadpool_limits

from .._loader import create, lcmv, multiply_add_peak, simd_target, ula
from .._types import Samples
from .flowgraph import DEFAULT_BUFFER, flowgraph_rate, longest_settled_work
from .workload import CYCLE, LOOK, WARM_UP, Baseline, samples_for

ROUNDS = 5
#: The share of its top rate at which a block is fed, to time its longest work().
REAL_TIME_SHARE = 0.1
#: Beyond this, settling at that rate takes too long.
MOST_PACED_ELEMENTS = 128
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
        "load": os.getloadavg()[0],
        "vector_target": simd_target(),
        "multiply_add_peak": peak(),
        "blas": f"OpenBLAS {libraries[0]['version']} ({libraries[0].get('architecture')} kernels)"
        if libraries
        else "not OpenBLAS",
    }


def rate_of(process: Callable[[Samples], object], samples: Samples, seconds: float) -> float:
    """For each second of processor time, so that a solve on another thread counts too."""
    began, done = time.process_time(), 0
    while (taken := time.process_time() - began) < seconds or done < CYCLE:
        process(samples)
        done += len(samples)
    return done / taken


def memory_in_own_process(algorithm: str, elements: int) -> dict[str, float]:
    command = [sys.executable, "-m", f"{__package__}.memory", algorithm, str(elements)]
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(sys.path),
        "OPENBLAS_NUM_THREADS": "1",
    }
    return json.loads(
        subprocess.run(command, env=environment, capture_output=True, check=True).stdout
    )


def measure(algorithm: str, elements: int, seconds: float, thorough: bool) -> dict[str, Any]:
    """Rates are in snapshots a second. Timings take turns, so all meet the same machine."""
    samples, baseline = samples_for(elements), Baseline(elements)
    beamformer = create(algorithm, ula(elements), LOOK)
    block = lcmv(ula(elements), LOOK, algorithm)
    for _ in range(WARM_UP // len(samples) + 1):
        beamformer.process(samples)
    rounds = []
    with threadpool_limits(1):
        for _ in range(ROUNDS):
            theirs = rate_of(baseline.process, samples, seconds / ROUNDS)
            ours = rate_of(beamformer.process, samples, seconds / ROUNDS)
            rounds.append({"rate": ours, "baseline_rate": theirs, "ratio": ours / theirs})
            if thorough:
                streamed = flowgraph_rate(block, elements, seconds / ROUNDS)
                rounds[-1] |= {"flowgraph_rate": streamed, "flowgraph_share": streamed / ours}

    row: dict[str, Any] = {"algorithm": algorithm, "elements": elements}
    row |= {key: statistics.median(each[key] for each in rounds) for key in rounds[0]}
    # Of block MVDR's multiply-adds, whatever the algorithm really does.
    row["peak_share"] = row["rate"] * (2 * elements**2 + 6 * elements) / peak()
    if thorough:
        row["default_buffer_rate"] = flowgraph_rate(block, elements, seconds, DEFAULT_BUFFER)
        pass_through = blocks.selector(gr.sizeof_gr_complex, 0, 0)
        row["pass_through_rate"] = flowgraph_rate(pass_through, elements, seconds)
        row["longest_work_ms"] = 1e3 * block.longest_work()
        row["settled_work_ms"] = None
        if elements <= MOST_PACED_ELEMENTS:
            fresh, pace = lcmv(ula(elements), LOOK, algorithm), REAL_TIME_SHARE * row["rate"]
            row["settled_work_ms"] = 1e3 * longest_settled_work(fresh, elements, pace, seconds)
        row |= memory_in_own_process(algorithm, elements)
    return row
