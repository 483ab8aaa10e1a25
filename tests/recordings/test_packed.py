"""Compressed files and archives: read within a limit, and leaving nothing behind."""

import bz2
import gc
import gzip
import lzma
import shutil
import tempfile
import zipfile

import numpy as np
import pytest
from gnuradio import rjio
from gnuradio.rjio.recordings import packed
from saved_files import X, holds, save_sigmf


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    (folder := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield folder
    gc.collect()
    assert list(folder.iterdir()) == []


@pytest.mark.parametrize(("suffix", "module"), [("gz", gzip), ("bz2", bz2), ("xz", lzma)])
def test_a_compressed_file_for_each_channel(tmp_path, suffix, module):
    for m in range(4):
        (tmp_path / f"ch{m}.cf32.{suffix}").write_bytes(module.compress(X[:, m].tobytes()))
    recording = rjio.open_recording(tmp_path)
    gc.collect()
    assert holds(recording)
    assert recording.paths == tuple(sorted(tmp_path.glob("ch*")))


@pytest.mark.parametrize("kind", ["zip", "tar", "gztar"])
def test_an_archive_of_a_folder(tmp_path, kind):
    (folder := tmp_path / "set/run").mkdir(parents=True)
    (folder / "README.txt").write_text("Four antennas.")
    for m in range(4):
        np.save(folder / f"ch{m + 8}.npy", X[:, m])
    assert holds(rjio.open_recording(shutil.make_archive(tmp_path / "x", kind, folder.parent)))


def test_sigmf_with_its_data_or_its_archive_compressed(tmp_path):
    (folder := tmp_path / "set").mkdir()
    save_sigmf(folder / "a", X)
    shutil.move(shutil.make_archive(tmp_path / "x", "xztar", folder), tmp_path / "x.sigmf.xz")
    shutil.copy(tmp_path / "x.sigmf.xz", tmp_path / "x.sigmf")
    (folder / "a.sigmf-data.gz").write_bytes(gzip.compress(X.tobytes()))
    (folder / "a.sigmf-data").unlink()
    for name in ("x.sigmf.xz", "x.sigmf", "set/a.sigmf-meta", "set/a.sigmf-data.gz"):
        assert holds(rjio.open_recording(tmp_path / name))


def test_a_members_name_cannot_lead_out_of_the_temporary_folder(tmp_path, scratch):
    with zipfile.ZipFile(tmp_path / "x.zip", "w") as archive:
        archive.writestr("../../../x.cf32", X.tobytes())
        archive.writestr(str(tmp_path / "absolute.md"), "text")
    recording = rjio.open_recording(tmp_path / "x.zip", 4)
    assert holds(recording)
    assert sorted(tmp_path.iterdir()) == [scratch, tmp_path / "x.zip"]


def zip_of(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, contents in members.items():
            archive.writestr(name, contents)


@pytest.mark.parametrize(
    ("name", "write", "cause"),
    [
        ("x.cs8.gz", lambda p: p.write_bytes(gzip.compress(bytes(1 << 19)) * 9), "limit of 4 GB"),
        ("x.zip", lambda p: zip_of(p, {"x.cs8": bytes(1 << 22)}), "100 times its size"),
        ("x.zip", lambda p: zip_of(p, dict.fromkeys(map(str, range(4097)), "")), "4096 files"),
        ("x.zip", lambda p: zip_of(p, {"x.gz": gzip.compress(b"")}), "compressed files in turn"),
        ("x.zip", lambda p: zip_of(p, {"y.npy": "text"}), r"x\.zip: y\.npy"),
        ("x.cs8.gz", lambda p: p.write_bytes(gzip.compress(X.tobytes())[:999]), "is cut short"),
        ("x.cs8", lambda p: p.write_bytes(gzip.compress(X.tobytes())), "is compressed, not raw"),
    ],
)
def test_it_is_refused_with_its_cause(tmp_path, monkeypatch, name, write, cause):
    monkeypatch.setattr(packed, "ALWAYS_ALLOWED", 1 << 20)
    write(tmp_path / name)
    with pytest.raises(ValueError, match=cause):
        rjio.open_recording(tmp_path / name, 4)
