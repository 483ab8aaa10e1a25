"""One capture, and ways to save it that the readers' tests share."""

import json

import h5py
import numpy as np
import pmt
from gnuradio import blocks, gr
from support import Mixture

X = Mixture(((10, -16),), 4, snr=25, length=700).x


def pairs(x, dtype="f4"):
    dtype, both = np.dtype(dtype), np.stack([x.real, x.imag], -1).astype(float)
    if dtype.kind != "f":
        both = np.round((both + (dtype.kind == "u")) * 2.0 ** (8 * dtype.itemsize - 1))
    return both.astype(dtype)


def save_v73(path, **arrays):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, array in arrays.items():
            stored = np.ascontiguousarray(np.atleast_2d(array).T)
            part = stored.real.dtype
            file[name] = (
                stored.view([("real", part), ("imag", part)]) if np.iscomplexobj(stored) else stored
            )


def save_sigmf(stem, x, datatype="cf32_le", dtype="<f4", captures=({},), **more):
    pairs(x, dtype).tofile(f"{stem}.sigmf-data")
    header = {
        "core:datatype": datatype,
        "core:num_channels": x.shape[1],
        "core:sample_rate": 2e6,
    } | more
    captures = [{"core:sample_start": 0, "core:frequency": 1e9} | each for each in captures]
    stem.with_name(f"{stem.name}.sigmf-meta").write_text(
        json.dumps({"global": header, "captures": captures, "annotations": []})
    )


def holds(recording, x=X, tolerance=1e-6):
    parts = np.vstack([recording.read(0, 123), recording.read(123)])
    return parts.shape == x.shape and abs(parts - x).max() <= tolerance


def save_with_headers(path, x, detached, tags=()):
    top, width = gr.top_block(), x.shape[1]
    extras = pmt.dict_add(pmt.make_dict(), pmt.intern("rx_freq"), pmt.from_double(868e6))
    sink = blocks.file_meta_sink(
        8 * width, str(path), 1e6, 1, blocks.GR_FILE_FLOAT, True, 100, extras, detached
    )
    top.connect(blocks.vector_source_c(x.ravel(), False, width, list(tags)), sink)
    top.run()
    sink.close()
