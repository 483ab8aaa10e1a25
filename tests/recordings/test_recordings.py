import json
import tarfile

import numpy as np
import pytest
import sigmf
from gnuradio import rjio
from heimdall_server import frame
from saved_files import X, holds, pairs, save_sigmf, save_v73
from scipy.io import savemat
from support import Rig, tags_of

LAYOUTS = {
    "plain": X,
    "transposed": X.T.copy(),
    "fortran": np.asfortranarray(X.astype(complex)),
    "pairs": pairs(X),
    "transposed pairs": np.asfortranarray(pairs(X.T, "i4")),
    "spare axis": X[None],
}
SAVERS = {
    "x.npz": np.savez,
    "packed.npz": np.savez_compressed,
    "x.MAT": lambda path, **arrays: savemat(str(path), arrays, appendmat=False),
    "v73.mat": save_v73,
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("name", SAVERS)
def test_samples_are_found_among_other_variables(tmp_path, name, layout):
    SAVERS[name](
        tmp_path / name,
        anything=LAYOUTS[layout],
        fs=2e6,
        fc=1e9,
        theta=0.5,
        taps=np.ones(4, complex),
    )
    recording = rjio.open_recording(tmp_path / name)
    assert holds(recording)
    assert (recording.sample_rate, recording.frequency) == (2e6, 1e9)


@pytest.mark.parametrize("array", [*LAYOUTS.values(), X.astype(">c16")])
def test_npy_in_any_layout(tmp_path, array):
    np.save(tmp_path / "x.npy", array)
    assert holds(rjio.open_recording(tmp_path / "x.npy", 4))


@pytest.mark.parametrize("kind", ["f64", "f32", "i32", "i16", "u32", "u16", "i8", "u8"])
@pytest.mark.parametrize(("suffix", "order", "named"), [("_le", "<", "meta"), ("_be", ">", "data")])
def test_every_complex_sigmf_datatype(tmp_path, kind, suffix, order, named):
    size = int(kind[1:]) // 8
    save_sigmf(tmp_path / "a.b", X, f"c{kind}{suffix * (size > 1)}", f"{order}{kind[0]}{size}")
    recording = rjio.open_recording(tmp_path / f"a.b.sigmf-{named}")
    assert holds(recording, tolerance=max(1.5 * 256.0**-size, 1e-6))
    assert (recording.sample_rate, recording.frequency) == (2e6, 1e9)


def test_a_sigmf_collection_keeps_its_order_and_an_archive_is_never_unpacked(tmp_path):
    folder = tmp_path / "set"
    folder.mkdir()
    for channel, name in enumerate("dcba"):
        save_sigmf(folder / name, X[:, [channel]])
    streams = [{"name": name, "hash": ""} for name in "dcba"]
    (folder / "all.sigmf-collection").write_text(
        json.dumps({"collection": {"core:streams": streams}})
    )
    assert holds(rjio.open_recording(folder / "all.sigmf-collection"))
    with tarfile.open(tmp_path / "x.sigmf", "w") as archive:
        archive.add(folder, "../escaped")
    before = set(tmp_path.parent.rglob("escaped")) | set(tmp_path.rglob("*"))
    assert holds(rjio.open_recording(tmp_path / "x.sigmf"))
    assert set(tmp_path.parent.rglob("escaped")) | set(tmp_path.rglob("*")) == before


def test_an_archive_written_by_the_sigmf_package_opens(tmp_path):
    save_sigmf(tmp_path / "a", X, **{"core:version": "1.0.0"})
    sigmf.fromfile(str(tmp_path / "a")).archive(str(tmp_path / "theirs.sigmf"))
    assert holds(rjio.open_recording(tmp_path / "theirs.sigmf"))


@pytest.mark.parametrize(
    ("suffix", "dtype"), [("cf32", "<f4"), ("CS16", "<i2"), ("cs8", "i1"), ("Cu8", "u1")]
)
def test_raw_files_interleaved_or_one_for_each_channel(tmp_path, suffix, dtype):
    x = np.tile(X, 3) * np.linspace(0.3, 1, 12)
    pairs(x, dtype).tofile(tmp_path / f"all.{suffix}")
    assert holds(rjio.open_recording(tmp_path / f"all.{suffix}", 12), x, 0.012)
    (folder := tmp_path / "each").mkdir()
    for channel in range(12):
        pairs(x[:, channel], dtype).tofile(folder / f"ch{channel}.{suffix}")
    for paths in (folder, folder / "ch*", sorted(map(str, folder.iterdir()))):
        assert holds(rjio.open_recording(paths), x, 0.012)


def test_files_of_unequal_length_give_the_common_part_and_a_warning(tmp_path):
    for channel in range(4):
        pairs(X[: 600 if channel == 2 else 700, channel], "<i2").tofile(
            tmp_path / f"ch{channel}.cs16"
        )
    with pytest.warns(UserWarning, match=r"ch2\.cs16 is 100 samples short"):
        assert holds(rjio.open_recording(tmp_path), X[:600], 1e-4)


def test_kraken_frames_join_up_and_the_source_block_tags_them(tmp_path):
    (tmp_path / "9.iqf").write_bytes(frame(X[:300], 9))
    (tmp_path / "10.iqf").write_bytes(frame(X[300:], 10, frequency=433_000_000))
    (tmp_path / "8.iqf").write_bytes(frame(X, 8, kind=3))
    with pytest.warns(UserWarning, match="skipped 1"):
        rig = Rig(rjio.recording_source(tmp_path, repeat=True), outputs=4, limit=1000)
    assert np.array_equal(rig.run(), np.vstack([X, X[:300]]))
    assert {(0, "rx_rate", 1.2e6), (0, "rx_freq", 868e6), (300, "rx_freq", 433e6)} <= set(
        tags_of(rig.sinks[3])
    )


def test_an_ambiguous_file_names_the_option_that_settles_it(tmp_path):
    np.savez(tmp_path / "two.npz", first=X, second=2 * X)
    np.save(tmp_path / "square.npy", X[:4])
    X.tofile(tmp_path / "x.bin")
    for name, flag, hint, expected in [
        ("two.npz", "--variable", {"variable": "second"}, 2 * X),
        ("square.npy", "--channel-axis", {"channel_axis": 0}, X[:4].T),
        ("x.bin", "--format", {"format": "cf32"}, X),
    ]:
        with pytest.raises(ValueError, match=flag):
            rjio.open_recording(tmp_path / name, 4)
        assert holds(rjio.open_recording(tmp_path / name, 4, **hint), expected)


class Trap:
    def __reduce__(self):
        return pytest.fail, ("a file was unpickled",)


def write_absurd_header(path):
    with path.open("wb") as file:
        np.lib.format.write_array_header_1_0(
            file, {"descr": "<c8", "fortran_order": False, "shape": (10**15, 4)}
        )


@pytest.mark.parametrize(
    ("name", "write", "cause"),
    [
        ("x.npy", lambda path: np.save(path, np.array([Trap()])), "pickled"),
        ("x.npz", lambda path: np.savez(path, x=np.array([Trap()])), "no complex samples"),
        ("x.npy", lambda path: np.save(path, X.real[:, :3]), "3 columns of real numbers"),
        ("x.npy", lambda path: np.save(path, X[:, :3]), "3 channels, but the array has 4"),
        ("x.npy", lambda path: np.save(path, X[:0]), "no samples"),
        ("x.npy", write_absurd_header, "cut short"),
        ("x.mat", lambda path: path.write_text("not MATLAB" * 30), "cannot read"),
        ("x.cf32", lambda path: path.write_bytes(b"\x93NUMPY" + bytes(58)), "NumPy"),
        ("x.iqf", lambda path: path.write_bytes(frame(X)[:-8]), "cut short"),
        ("x.sigmf-meta", lambda path: path.write_bytes(bytes(17 << 20)), "limit of 16 MB"),
        ("x.sigmf-meta", lambda path: path.write_text("[" * 100_000), "not valid JSON"),
        (
            "x.sigmf-meta",
            lambda path: save_sigmf(path.with_suffix(""), X, "cf32"),
            "not a type with its byte order",
        ),
        (
            "x.sigmf-meta",
            lambda path: save_sigmf(path.with_suffix(""), X, **{"core:dataset": "../x"}),
            "there is no",
        ),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, name, write, cause):
    write(tmp_path / name)
    with pytest.raises(ValueError, match=cause):
        rjio.open_recording(tmp_path / name, 4)
