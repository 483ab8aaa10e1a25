"""Our parsers give a sound result or a ValueError, whatever they are fed."""

import json
from contextlib import suppress

import numpy as np
import pytest
from gnuradio import rjio
from gnuradio.rjio import heimdall
from heimdall_server import frame
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT

many = settings(max_examples=200)
edits = st.lists(st.tuples(st.integers(0, 255), st.integers(0, 255)), max_size=6)
values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=3),
    max_leaves=4,
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz") / "file"


def edited(raw, changes):
    raw = bytearray(raw)
    for offset, value in changes:
        raw[offset] = value
    return raw


@many
@given(edits)
def test_frame_headers(changes):
    with suppress(ValueError):
        header = heimdall.parse_header(edited(frame(np.zeros((9, 5)))[:1024], changes))
        assert header.payload_size <= 256 << 20


@many
@given(st.binary(max_size=40) | st.text('01.,;- \t\n"#exy', max_size=40).map(str.encode))
def test_positions(path, raw):
    path.write_bytes(raw)
    with suppress(ValueError):
        positions = rjio.read_positions(path)
        assert positions.shape[1] == 3
        assert np.isfinite(positions).all()


@many
@given(st.sampled_from(["ula:", "UCA:", ""]), st.text("0129.,:-einf \0", max_size=12))
def test_array_specifications(kind, rest):
    with suppress(ValueError):
        assert np.isfinite(rjio.parse_array(kind + rest).steering(10)).all()


@many
@given(
    st.sampled_from(["version", "channels", "sample_rate", "delay", "gain_db", "phase_deg"]),
    values,
    st.just([]) | edits,
)
def test_calibration_files(path, key, value, changes):
    fields = json.loads((ROOT / "tests/fixtures/calibration-v1.json").read_text())
    (fields if key in fields else fields["channels"][1])[key] = value
    path.write_bytes(edited(json.dumps(fields, indent=8).ljust(256).encode(), changes))
    with suppress(ValueError):
        calibration = rjio.Calibration.load(path)
        assert np.isfinite([*calibration.delays, *calibration.gains]).all()
