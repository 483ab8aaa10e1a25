"""Writing a file leaves the whole of it or nothing, and changes nothing else about it."""

import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio.rjio import _files


@pytest.mark.parametrize("nameless", [True, False])
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_replaced_file_keeps_its_mode(tmp_path, monkeypatch, mode, nameless):
    if not nameless:
        monkeypatch.setattr(_files, "open_nameless", lambda _: None)
    (path := tmp_path / "x").touch()
    path.chmod(mode)
    _files.write_text(path, "new")
    assert (path.stat().st_mode & 0o777, path.read_text()) == (mode, "new")
    assert os.listdir(tmp_path) == ["x"]


@pytest.mark.parametrize("ending", [signal.SIGHUP, signal.SIGKILL])
def test_a_process_that_is_ended_leaves_no_part_behind(tmp_path, ending):
    if not (file := _files.open_nameless(tmp_path)):
        pytest.skip("this file system has no nameless files")
    file.close()
    program = (
        "import os, signal; from gnuradio.rjio._files import replacing\n"
        "signal.signal(signal.SIGHUP, signal.SIG_DFL)\n"
        f"with replacing('x') as file: file.write(bytes(99_999)); os.kill(os.getpid(), {ending:d})"
    )
    assert subprocess.run([sys.executable, "-c", program], cwd=tmp_path).returncode == -ending
    assert os.listdir(tmp_path) == []


def test_on_a_read_only_disk_the_error_names_the_users_file(tmp_path, monkeypatch):
    def refuse(path, *_, **__):
        raise OSError(errno.EROFS, os.strerror(errno.EROFS), str(path))

    monkeypatch.setattr(_files, "open", refuse, raising=False)
    monkeypatch.setattr(_files, "open_nameless", lambda _: None)
    monkeypatch.setattr(Path, "unlink", refuse)
    with pytest.raises(OSError, match=r"^cannot write \S*out.npy: Read-only file system$"):
        _files.write_text(tmp_path / "out.npy", "")
