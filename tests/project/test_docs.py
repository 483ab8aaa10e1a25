"""Runs every Python snippet and gr-rjio command in the README and the docs, in order."""

import re
import subprocess
import sys

import numpy as np
import pytest
from support import ROOT, Mixture

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
#: Added to the long commands, which are otherwise run as written.
SHORTENED = {
    "losses": "--scene flat --runs 1",
    "paper": "--runs 1",
    "bench": "--elements 4 --algorithms smi --seconds 0.01",
}


def fenced(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.S)


def steps_of(page):
    lines = [line.split("#")[0] for block in fenced(page, "sh") for line in block.splitlines()]
    commands = [
        f"{line} {SHORTENED.get(line.split()[1], '')}"
        for line in lines
        if line.startswith("gr-rjio ")
    ]
    snippets = [[sys.executable, "-c", code] for code in fenced(page, "python")]
    return [["sh", "-c", line] for line in commands] + snippets


@pytest.mark.parametrize("page", filter(steps_of, PAGES), ids=lambda page: page.name)
def test_snippets_and_commands_run(page, tmp_path, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    np.save(tmp_path / "capture.npy", Mixture(((20, 0), (-35, 20)), 4).x)
    np.save(tmp_path / "noise.npy", Mixture(((0, 0),), 4).x)
    for step in steps_of(page):
        result = subprocess.run(step, cwd=tmp_path, capture_output=True, text=True)
        assert result.returncode == 0, (step, result.stderr)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_scripts_exist(page):
    text = page.read_text()
    linked = [page.parent / link for link in re.findall(r"\]\((?!http|#)([^)#]+)", text)]
    named = [
        ROOT / name for name in re.findall(r"(?<![\w/])((?:scripts|tests|\.ci)/[\w./-]*\w)", text)
    ]
    assert [path for path in linked + named if not path.exists()] == []
