# SPDX-License-Identifier: GPL-3.0-or-later
"""The lists of packages agree, the scripts respect conda, and old libraries are refused."""

import os
import re
import shutil
import subprocess
import sys

import pytest
import yaml
from gnuradio import rjio
from gnuradio.rjio.cli.doctor import PACKAGES
from support import ROOT

ENVIRONMENT = yaml.safe_load((ROOT / "environment.yml").read_text())
RECIPE = yaml.safe_load((ROOT / "conda/recipe.yaml").read_text())


def listed(name):
    return re.findall("^[a-z].*", (ROOT / f"scripts/packages/{name}.txt").read_text(), re.M)


def names(requirements):
    return {entry.split()[0] for entry in requirements if isinstance(entry, str)}


def test_every_way_of_installing_brings_what_doctor_looks_for():
    debian, conda = map(set, zip(*PACKAGES.values(), strict=True))
    assert {name for name in listed("run") if "python3" in name} == debian | {"python3-numpy"}
    assert conda <= names(ENVIRONMENT["dependencies"])
    assert conda <= names(RECIPE["requirements"]["run"])
    assert {"pip": listed("test-pypi")} in ENVIRONMENT["dependencies"]


def test_the_recipe_has_our_version():
    assert RECIPE["context"]["version"] == rjio.__version__


def program(folder, name, body):
    folder.mkdir(exist_ok=True)
    (folder / name).write_text(f"#!/bin/sh\n{body}\n")
    (folder / name).chmod(0o755)


@pytest.mark.parametrize("script", ["demo", "install", "test"])
def test_in_a_conda_environment_the_scripts_name_its_cure_and_leave_apt_alone(script, tmp_path):
    for name in ("apt-get", "dpkg-query", "sudo", "cmake"):
        program(tmp_path / "bin", name, f"touch {tmp_path}/called; exit 1")
    settings = {"CONDA_PREFIX": str(tmp_path), "PATH": f"{tmp_path}/bin:{os.environ['PATH']}"}
    result = subprocess.run(
        [ROOT / "scripts" / script], env=os.environ | settings, capture_output=True, text=True
    )
    assert result.returncode == 2
    assert f"conda env update -p {tmp_path}" in result.stderr
    assert not (tmp_path / "called").exists()


def configuration_error(folder, *options, **settings):
    result = subprocess.run(
        [shutil.which("cmake"), "-S", ROOT, "-B", folder / "build", *options],
        env=os.environ | settings,
        capture_output=True,
        text=True,
    )
    assert result.stderr.count("CMake Error") == 1, result.stderr
    return " ".join(result.stderr.split())


def pretend_gnuradio(folder, version):
    folder.mkdir(parents=True)
    (folder / "GnuradioConfig.cmake").touch()
    (folder / "GnuradioConfigVersion.cmake").write_text(f"set(PACKAGE_VERSION {version})")
    return folder


def test_an_old_gnu_radio_gets_one_sentence_that_names_conda(tmp_path):
    old = pretend_gnuradio(tmp_path / "old", "3.10.1.1")
    error = configuration_error(tmp_path, f"-DGnuradio_DIR={old}", CONDA_PREFIX="")
    assert "needs GNU Radio 3.10.5 or later, and found 3.10.1.1" in error
    assert "conda env create -f environment.yml" in error


def test_a_conda_environment_does_not_borrow_the_systems_eigen(tmp_path):
    (tmp_path / "conda-meta").mkdir()
    pretend_gnuradio(tmp_path / "lib/cmake/gnuradio", "3.10.12")
    error = configuration_error(tmp_path, CONDA_PREFIX=str(tmp_path))
    assert "needs Eigen 3.4 or later, and found none" in error
    assert f"conda env update -p {tmp_path}" in error


def test_no_source_uses_a_name_that_eigen_5_moved():
    """The conda stage would say so too, but only at the end of CI. Eigen::seqN works in both."""
    sources = [path for path in ROOT.glob("lib/**/*.*") if path.suffix in (".cc", ".h")]
    moved = re.compile(r"Eigen::(all|last|lastp1|lastN)\b")
    assert sources
    assert [path.name for path in sources if moved.search(path.read_text())] == []


@pytest.mark.parametrize(
    "body", ["def test_it(): pytest.skip('why')", "pytest.importorskip('no_such_module')"]
)
def test_a_skip_fails_only_if_asked_to(tmp_path, body):
    (tmp_path / "test_one.py").write_text(f"import pytest\n{body}\n")
    (tmp_path / "test_two.py").write_text("def test_it(): assert 1")
    call = [sys.executable, "-m", "pytest", "-p", "fail_on_skip"]
    settings = {"env": os.environ | {"PYTHONPATH": str(ROOT / "tests")}, "cwd": tmp_path}
    assert subprocess.run(call, **settings).returncode == 0
    assert subprocess.run([*call, "--fail-on-skip"], **settings).returncode in (1, 2)
