"""The reference pages, which scripts/manual writes."""

import re
import runpy
import subprocess
import sys

import pytest
from gnuradio import rjio
from gnuradio.rjio.cli import COMMANDS
from support import ROOT, command

TOOLS = runpy.run_path(str(ROOT / "docs/tools/docstrings.py"))


def pages_in(folder):
    return {path.stem: path.read_text() for path in folder.iterdir()}


def test_the_reference_is_what_the_code_gives(tmp_path):
    subprocess.run([sys.executable, "-B", ROOT / "docs/tools/reference.py", tmp_path], check=True)
    assert pages_in(tmp_path) == pages_in(ROOT / "docs/reference"), "run scripts/manual"


def test_the_reference_leaves_out_no_name_block_or_flag():
    pages = pages_in(ROOT / "docs/reference")
    assert set(rjio.__all__) <= set(re.findall(r"^### (\w+)", pages["python"], re.M))
    blocks = {path.name.split(".")[0] for path in ROOT.glob("grc/*.yml")}
    assert blocks == set(re.findall(r"^`(rjio_\w+)`", pages["blocks"], re.M))
    assert set(COMMANDS) <= set(re.findall(r"^## (\w+)", pages["commands"], re.M))
    flags = set(re.findall(r"--[a-z-]+", command("beamform", "--help").stdout.split("\n\n")[0]))
    assert "--look" in flags
    assert flags <= set(re.findall(r"--[a-z-]+", pages["commands"]))


@pytest.mark.parametrize(
    "optional", ["Optional[Dict[str, float]]", "dict[str, typing.SupportsFloat] | None"]
)
def test_a_signature_reads_the_same_from_every_pybind11(optional):
    def bound(): ...

    bound.__doc__ = f"f(self: rjio.A, n: int, table: {optional} = None, **kwargs) -> None\n\nText."
    assert TOOLS["arguments_of"](bound) == ["n", "table=None", "**kwargs"]
    assert TOOLS["docstring_of"](bound) == "Text."


def test_a_docstring_becomes_prose_a_list_and_code_with_no_stray_markup():
    text = "Of x[n] <b> `a*b`.\n\nlook: in\n    degrees.\n\n>>> f(1,\n...   2)"
    assert [*filter(None, TOOLS["markdown_of"](text))] == [
        r"Of x\[n\] &lt;b> `a*b`.",
        "- `look`: in degrees.",
        "```python\nf(1,\n  2)\n```",
    ]
