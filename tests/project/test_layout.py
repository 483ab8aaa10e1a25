# SPDX-License-Identifier: GPL-3.0-or-later
"""Includes point one way: each folder of lib/ uses only itself and those before it."""

import re

from support import ROOT

LAYERS = ["simd", "core", "spatial", "algorithms", "stream", "scene", "blocks"]
#: The folder that implements each public header. The rest are blocks.
PUBLIC = {
    "api": "simd",
    "simd": "simd",
    "options": "core",
    "sources": "core",
    "array": "spatial",
    "directions": "spatial",
    "tiling": "spatial",
    "beamformer": "stream",
    "simulator": "scene",
}


def layers_used(source):
    yield from re.findall(r'#include "(\w+)/', source)
    for header in re.findall(r"#include <gnuradio/rjio/(\w+)\.h>", source):
        yield PUBLIC.get(header, "blocks")
    if re.search(r"#include <(pmt/|gnuradio/(?!rjio/|fft/|attributes))", source):
        yield "blocks"


def upward(layer, source):
    return [used for used in layers_used(source) if used not in LAYERS[: LAYERS.index(layer) + 1]]


def test_no_include_points_up():
    files = {path: path.relative_to(ROOT / "lib").parts[0] for path in ROOT.glob("lib/*/**/*.*")}
    assert set(files.values()) == set(LAYERS)
    files |= {path: PUBLIC.get(path.stem, "blocks") for path in ROOT.glob("include/**/*.h")}
    found = {path.name: upward(layer, path.read_text()) for path, layer in files.items()}
    assert {name: used for name, used in found.items() if used} == {}


def test_an_include_that_points_up_is_seen():
    source = '#include "stream/screen.h"\n#include <gnuradio/rjio/array.h>\n#include <pmt/pmt.h>'
    assert upward("core", source) == ["stream", "spatial", "blocks"]
