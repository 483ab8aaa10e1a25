import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from gnuradio import rjio
from gnuradio.rjio._diagnosis import gnuradio_abi, import_cure, in_conda
from gnuradio.rjio.cli import doctor
from support import command


def test_a_sound_installation_passes():
    result = command("doctor")
    assert result.returncode == 0, result.stdout
    assert f"ok   pybind11: ABI {gnuradio_abi()}," in result.stdout


@pytest.mark.parametrize(
    ("change", "cure"),
    [
        ({"PATH": "/nowhere"}, "export PATH="),
        ({"RJIO_SIMD": rjio.simd_targets()[-1]}, "unset RJIO_SIMD"),
    ],
)
def test_a_wrong_setting_is_named_with_its_cure(change, cure):
    result = command("doctor", env=os.environ | change)
    assert result.returncode == 1
    assert cure in result.stdout


@pytest.fixture
def copy(tmp_path, monkeypatch):
    """The compiled module, in a copy of the package that is found first."""
    package = shutil.copytree(Path(rjio.__file__).parent, tmp_path / "gnuradio/rjio")
    # Else GNU Radio's own folder comes before any other, and it may hold the installed package.
    (tmp_path / "gnuradio/__init__.py").write_text(
        "import pkgutil; __path__ = pkgutil.extend_path(__path__, __name__)"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    return next(package.glob("_native*.so"))


def failed_rows():
    """What doctor says of each failure. Every row must be there, and each failure have a cure."""
    result = command("doctor")
    assert result.returncode == 1, result.stderr
    assert len(re.findall("^(ok|FAIL) ", result.stdout, re.M)) == len(list(doctor.checks()))
    rows = dict(re.findall(r"^FAIL (.*?): (.*\n +cure: .+)", result.stdout, re.M))
    assert len(rows) == result.stdout.count("FAIL")
    return rows


def test_blocks_that_companion_does_not_search_get_the_line_that_adds_them(copy, tmp_path):
    (tmp_path / doctor.BLOCKS).mkdir(parents=True)
    (tmp_path / doctor.BLOCKS / doctor.A_BLOCK).touch()
    assert f"export GRC_BLOCKS_PATH={tmp_path}" in failed_rows()["Companion's block path"]


def test_another_abi_is_named_beside_gnu_radios(copy):
    theirs = gnuradio_abi()
    ours = "v0" + theirs[2:]
    copy.write_bytes(copy.read_bytes().replace(f"_{theirs}__".encode(), f"_{ours}__".encode()))
    assert f"our ABI is {ours}, but GNU Radio's is {theirs}" in failed_rows()["pybind11"]


def test_faults_of_every_kind_are_rows_with_cures(copy, tmp_path):
    copy.unlink()
    copy.with_name("_native.py").write_text("import os; os.abort()")
    (tmp_path / "h5py.py").write_text("raise ValueError('numpy.dtype size changed')")
    (tmp_path / "gnuradio/grc.py").write_text("raise SystemExit('no display')")
    rows = failed_rows()
    assert "crashed (Aborted)" in rows["library path"]
    assert "no display" in rows["Companion's block path"]
    assert "h5py is broken (numpy.dtype size changed)" in rows["Python packages"]
    assert ("conda install" if in_conda() else "apt install") in rows["Python packages"]


def test_a_check_that_hangs_is_given_up(monkeypatch):
    monkeypatch.setattr(doctor, "PATIENCE_SECONDS", 0.1)
    finding = doctor.examine(lambda: time.sleep(600), "a cure")
    assert finding == doctor.Finding("the check did not end in 0.1 s", "a cure")


def test_a_module_built_for_another_python_says_so(copy):
    copy.rename(copy.with_name("_native.cpython-27.so"))
    assert "It was built as _native.cpython-27.so" in failed_rows()["library path"]
    attempt = subprocess.run(
        [sys.executable, "-c", "from gnuradio import rjio; rjio.ula"],
        capture_output=True,
        text=True,
    )
    assert "It was built as" in attempt.stderr


@pytest.mark.parametrize(
    ("error", "cure"),
    [
        (
            'generic_type: type "ula_source" referenced unknown base type "gr::sync_block"',
            "pybind11",
        ),
        ("libgnuradio-rjio.so.1: cannot open shared object file", "not where it was installed"),
        ("No module named 'gnuradio.gr'", "conda env" if in_conda() else "--system-site-packages"),
        ("_native.so: invalid ELF header", "damaged"),
    ],
)
def test_each_loader_error_has_its_own_cure(error, cure):
    assert cure in import_cure(ImportError(error))
