# SPDX-License-Identifier: GPL-3.0-or-later
import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

pytest_plugins = ["fail_on_skip"]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

# conda-forge has Xvfb, but not the script that Debian starts it with.
if (xvfb := shutil.which("Xvfb")) and not Path(xvfb).with_name("xvfb-run").exists():
    os.environ["PATH"] = f"{Path(__file__).with_name('bin')}{os.pathsep}{os.environ['PATH']}"


@pytest.fixture(scope="session")
def shared():
    """The folder of outside recordings and the scoreboard, which the project does not ship."""
    folder = Path(os.environ.get("RJIO_SHARED", Path(__file__).resolve().parents[2] / "shared"))
    if not (folder / "recordings").is_dir():
        pytest.skip(f"no outside recordings in {folder}; set RJIO_SHARED to use them")
    return folder
