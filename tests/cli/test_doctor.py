import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import rjio
from gnuradio.rjio._diagnosis import import_cure
from support import command


def test_a_sound_installation_passes():
    result = command("doctor")
    assert result.returncode == 0, result.stdout


@pytest.mark.parametrize(
    ("change", "cure"),
    [
        ({"GRC_BLOCKS_PATH": ""}, "export GRC_BLOCKS_PATH="),
        ({"RJIO_SIMD": rjio.simd_targets()[-1]}, "unset RJIO_SIMD"),
    ],
)
def test_a_wrong_setting_is_named_with_its_cure(change, cure):
    result = command("doctor", env=os.environ | change)
    assert result.returncode == 1
    assert cure in result.stdout


def test_a_module_built_for_another_python_says_so(tmp_path):
    copy = shutil.copytree(Path(rjio.__file__).parent, tmp_path / "gnuradio/rjio")
    next(copy.glob("_native*.so")).rename(copy / "_native.cpython-27.so")
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    assert "It was built as _native.cpython-27.so" in command("doctor", env=environment).stdout
    attempt = subprocess.run(
        [sys.executable, "-c", "from gnuradio import rjio; rjio.ula"],
        env=environment,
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
        ("No module named 'gnuradio.gr'", "--system-site-packages"),
    ],
)
def test_each_loader_error_has_its_own_cure(error, cure):
    assert cure in import_cure(ImportError(error))
