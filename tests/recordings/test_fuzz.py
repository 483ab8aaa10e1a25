"""Our parsers give a sound result or a ValueError, whatever they are fed."""

import gzip
import json
import warnings
from contextlib import suppress

import numpy as np
import pytest
from gnuradio import rjio
from gnuradio.rjio import heimdall
from gnuradio.rjio._units import hertz
from heimdall_server import frame
from hypothesis import given, settings
from hypothesis import strategies as st
from saved_files import X, save_sigmf, save_with_headers
from scipy.io import wavfile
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
@given(st.binary(max_size=40) | st.text('01.,;- \t\n"#exycm()', max_size=40).map(str.encode))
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


@many
@given(st.text("0159.,-+ ekMGHz/s_", max_size=12))
def test_frequencies(text):
    with suppress(ValueError):
        assert np.isfinite(hertz(text))


def check_opens_or_is_refused(path):
    """A refusal must be one of ours, and no slip in the parser caught on its way out."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            recording = rjio.open_recording(path)
        shape = recording.read().shape
    except ValueError as error:
        assert not isinstance(error.__cause__, IndexError | AttributeError | NameError)  # noqa: PT017
    else:
        assert shape == (recording.length, recording.channels)


@many
@given(
    st.lists(st.sampled_from([*'.,;- \t\n\n"#(e)ijIQ', "1", "250", "1,2\n", "3;4\n"]), max_size=30)
)
def test_text(path, pieces):
    path.with_suffix(".csv").write_text("".join(pieces))
    check_opens_or_is_refused(path.with_suffix(".csv"))


@pytest.fixture(scope="module")
def sound_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sound")
    save_with_headers(folder / "meta", X[:150, :1], False)
    wavfile.write(folder / "wav", 8000, X[:20].view(np.float32))
    wav = (folder / "wav").read_bytes().replace(b"data", b"auxi\x24\0\0\0" + bytes(36) + b"data")
    frames = frame(X[:9]) + bytes(99) + frame(X[:9], 1)
    packed = gzip.compress(wav, 0, mtime=0)
    return {".dat": (folder / "meta").read_bytes(), ".wav": wav, ".gz": packed, ".iqf": frames}


@many
@given(st.sampled_from([".dat", ".wav", ".gz", ".iqf"]), edits, st.none() | st.integers(0, 2000))
def test_damaged_files(path, sound_files, suffix, changes, length):
    path.with_suffix(suffix).write_bytes(edited(sound_files[suffix], changes)[:length])
    check_opens_or_is_refused(path.with_suffix(suffix))


@settings(max_examples=100)
@given(
    st.sampled_from(
        [
            *(f"core:{key}" for key in ["offset", "sample_start", "header_bytes", "global_index"]),
            *(f"spatial:{key}" for key in ["channel_index", "element_geometry", "phase_offset"]),
            "spatial:aperture_bearing",
        ]
    ),
    values,
)
def test_sigmf_fields(path, key, value):
    save_sigmf(path, X[:9], captures=[{}, {"core:sample_start": 4, key: value}], **{key: value})
    check_opens_or_is_refused(path.with_suffix(".sigmf-meta"))
