"""Raw samples under any name, GNU Radio's meta files, and a KrakenSDR's frames."""

import numpy as np
import pytest
from field_scenes import gaussian
from gnuradio import rjio
from heimdall_server import frame
from saved_files import X, holds, pairs, save_with_headers
from support import Rig, tag, tags_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
TYPES = {"cf32": "<f4", "cf64": "<f8", "cs16": "<i2", "cs8": "i1", "cu8": "u1", "cs16_be": ">i2"}


@pytest.mark.parametrize(
    ("names", "dtype"),
    [
        ("short sc16 ci16_le CS16 int16 s16le", "<i2"),
        ("float fc32 complex64 cf32_le float32", "<f4"),
        ("uint8 u8 complex16u", "u1"),
        ("ci32_be", ">i4"),
    ],
)
def test_formats_as_other_tools_name_them(tmp_path, names, dtype):
    pairs(X, dtype).tofile(tmp_path / "x.dat")
    for name in names.split():
        assert holds(rjio.open_recording(tmp_path / "x.dat", 4, name), tolerance=0.012)


def test_a_name_may_give_the_frequency_and_the_rate(tmp_path):
    X.tofile(gqrx := tmp_path / "gqrx_20240102_101112_433920000_250000_fc.raw")
    pairs(X, "u1").tofile(rtl := tmp_path / "g001_433.92M_250k.cu8")
    for path in (gqrx, rtl):
        recording = rjio.open_recording(path, 4)
        assert (recording.frequency, recording.sample_rate) == (433.92e6, 250e3)


@pytest.mark.parametrize("true", TYPES)
def test_samples_under_another_types_name_are_noticed(tmp_path, true):
    pairs(X / 2, TYPES[true]).tofile(tmp_path / "x.bin")
    for named in set(TYPES) - {true}:
        with pytest.warns(UserWarning, match=f"look like {true}:"):
            rjio.open_recording(tmp_path / "x.bin", 1, named)


@pytest.mark.parametrize("name", TYPES)
def test_samples_of_the_right_type_never_are(tmp_path, name):
    rng = np.random.default_rng(0)
    noise, tone = gaussian(rng, 4096), np.exp(0.1j * np.arange(4096))
    burst = noise * np.where(np.arange(4096) % 999 < 99, 1, 1e-3)
    for x in (noise, tone, burst, np.round(64 * noise) / 64, noise + 1 + 1j):
        for level in (1e-3, 0.03, 0.3, 3):
            clipped = np.clip((x * level).view(float), -0.99, 0.99).view(complex)
            pairs(clipped, TYPES[name]).tofile(tmp_path / "x.bin")
            assert rjio.open_recording(tmp_path / "x.bin", 1, name).length == 4096


@pytest.mark.parametrize("detached", [False, True])
def test_meta_files_for_each_channel_or_of_vectors(tmp_path, detached):
    for m in range(4):
        save_with_headers(tmp_path / f"rx{m}.dat", X[:, [m]], detached)
    assert holds(rjio.open_recording(tmp_path))
    assert holds(rjio.open_recording(sorted(tmp_path.iterdir())))
    save_with_headers(tmp_path / "all.cf32", X, detached, [tag(250, "rx_freq", 433e6)])
    recording = rjio.open_recording(tmp_path / "all.cf32")
    assert holds(recording)
    assert (recording.sample_rate, recording.tunings) == (1e6, ((0, 868e6), (250, 433e6)))


def test_a_meta_file_that_was_never_closed(tmp_path):
    save_with_headers(path := tmp_path / "x.dat", X[:650], False)
    raw = bytearray(path.read_bytes())
    size = raw.rindex(b"bytes") + 6
    raw[size : size + 8] = bytes(8)
    path.write_bytes(raw)
    assert holds(rjio.open_recording(path), X[:650])


def test_frames_as_the_firmwares_recorder_pads_them(tmp_path):
    padded = [frame(half, n) + bytes(1 << 18) for n, half in enumerate(np.split(X, 2))]
    (tmp_path / "x.iqf").write_bytes(b"".join(padded))
    assert holds(rjio.open_recording(tmp_path / "x.iqf"))


def test_frames_out_of_step_are_skipped_and_overdriven_ones_tagged(tmp_path):
    frames = [
        frame(X, 1, flags=["unaligned"]),
        frame(X[:300], 2),
        frame(X[300:], 4, flags=["overdriven"]),
    ]
    (tmp_path / "x.iqf").write_bytes(b"".join(frames))
    with pytest.warns(UserWarning, match=r"not yet in step|1 gaps|overdriven in 1 of 2") as caught:
        rig = Rig(rjio.recording_source(tmp_path / "x.iqf"), outputs=4)
    assert len(caught) == 3
    assert np.array_equal(rig.run(), X)
    assert {(300, "gap", True), (300, "overdrive", True)} <= set(tags_of(rig.sinks[1]))
