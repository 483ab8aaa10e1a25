"""Signals and flowgraph plumbing that many tests share."""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pmt
from field_scenes import gaussian, sinr
from gnuradio import blocks, gr, rjio

ROOT = Path(__file__).resolve().parents[1]
LINE = rjio.ula(8)


def db(ratio):
    return 10 * np.log10(ratio)


class Mixture:
    """Plane waves in white noise, made without the code under test. The first source is wanted."""

    def __init__(
        self, sources=((10, 0), (-35, 20)), elements=8, snr=10, length=4000, seed=0, gains=1
    ):
        rng = np.random.default_rng(seed)
        azimuths, levels = np.transpose(sources)
        phases = np.outer(np.sin(np.radians(azimuths)), np.arange(elements))
        self.vectors = gains * np.exp(1j * np.pi * phases) * 10 ** (levels[:, None] / 20)
        self.noise = 10 ** (-snr / 10)
        self.waveforms = gaussian(rng, length, len(sources))
        self.floor = gaussian(rng, length, elements) * np.sqrt(self.noise)
        self.x = self.mixed(1)

    def mixed(self, presence):
        return (self.waveforms * presence @ self.vectors + self.floor).astype(np.complex64)

    def unwanted(self):
        return self.vectors[1:].T @ self.vectors[1:].conj() + self.noise * np.eye(self.x.shape[1])

    def sinr(self, weights):
        return db(sinr(weights, self.vectors[0], self.unwanted()))

    def optimum(self):
        return self.sinr(np.linalg.solve(self.unwanted(), self.vectors[0]))

    def loss(self, weights):
        return self.optimum() - self.sinr(weights)


def trained(algorithm, x, look=10, array=None, **options):
    beamformer = rjio.create(algorithm, array or rjio.ula(x.shape[1]), look, **options)
    beamformer.process(x)
    return beamformer


def measured_sinr(output, reference):
    fitted = reference * np.vdot(reference, output) / np.vdot(reference, reference)
    return db(np.sum(abs(fitted) ** 2) / np.sum(abs(output - fitted) ** 2))


def tag(offset, key, value):
    return gr.python_to_tag({"offset": offset, "key": pmt.intern(key), "value": pmt.to_pmt(value)})


def tags_of(sink):
    return [(t.offset, str(t.key), pmt.to_python(t.value)) for t in sink.tags()]


def data(sink):
    return np.array(sink.data(), np.complex64)


class Rig:
    """A block between vector sources and sinks."""

    def __init__(self, block, x=None, outputs=1, vector=False, tags=(), repeat=False, limit=None):
        self.top, self.block = gr.top_block(), block
        self.sources = []
        if vector:
            self.sources = [blocks.vector_source_c(x.ravel(), repeat, x.shape[1], list(tags))]
        elif x is not None:
            self.sources = [blocks.vector_source_c(c, repeat, 1, list(tags)) for c in x.T.copy()]
        for port, source in enumerate(self.sources):
            self.top.connect(source, (block, port))
        self.sinks = [
            blocks.null_sink(8) if repeat else blocks.vector_sink_c() for _ in range(outputs)
        ]
        for port, sink in enumerate(self.sinks):
            self.top.connect((block, port), *([blocks.head(8, limit)] if limit else []), sink)

    def record(self, port, block=None):
        """A function that lists the port's messages so far."""
        store = blocks.message_debug()
        self.top.msg_connect(block or self.block, port, store, "store")
        return lambda: [store.get_message(k) for k in range(store.num_messages())]

    def run(self, chunk=100_000):
        self.top.run(chunk)
        return (
            np.squeeze(np.column_stack([data(sink) for sink in self.sinks])) if self.sinks else None
        )

    def __enter__(self):
        self.top.start()
        return self

    def __exit__(self, *_):
        self.top.stop()
        self.top.wait()


def post(block, message, port="command"):
    block.to_basic_block()._post(pmt.intern(port), message)


def eventually(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not (result := condition()) and time.monotonic() < deadline:
        time.sleep(0.005)
    return result


def command(*arguments, **settings):
    call = [sys.executable, "-m", "gnuradio.rjio.cli", *map(str, arguments)]
    return subprocess.run(call, capture_output=True, text=True, **settings)


def every_kind_of_message():
    values = [
        pmt.PMT_NIL,
        pmt.PMT_EOF,
        pmt.intern("text {} %s"),
        pmt.from_double(np.nan),
        pmt.from_complex(1j),
    ]
    values += [pmt.make_vector(3, pmt.PMT_T), pmt.make_tuple(pmt.PMT_NIL), pmt.make_u8vector(0, 0)]
    values += [pmt.make_u16vector(3, 1), pmt.make_f32vector(3, np.inf), pmt.make_c32vector(7, 1)]
    values += [pmt.list2(pmt.from_long(1), pmt.PMT_T), pmt.to_pmt({"inner": {"look": 3}})]
    keys = ("look", "adapt", "frequency", "weights", "wanted", "nonsense")
    pairs = [pmt.cons(pmt.intern(key), value) for key in keys for value in values]
    lone = [pmt.PMT_T, pmt.from_long(3), pmt.from_uint64(2**64 - 1), *values]
    return [*lone, *pairs, *map(pmt.list1, pairs), *(pmt.cons(value, value) for value in lone)]
