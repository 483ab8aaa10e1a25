# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes Companion's block files. Usage: python3 grc/forms [FOLDER]"""

from __future__ import annotations

import math
import sys
from pathlib import Path
from typing import Any

import antennas
import beamformers
import instruments
import sources
import yaml

NOTICE = "# Written by `python3 grc/forms`. Change the description there, not this file.\n"


class Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_text(self, text: str) -> yaml.Node:
        style = "|" if "\n" in text else '"' if "'" in text else None
        return self.represent_scalar("tag:yaml.org,2002:str", text, style)

    def represent_row(self, row: dict[str, Any]) -> yaml.Node:
        """A parameter or a port goes on one line."""
        flow = ("dtype" in row or "domain" in row) and "file_format" not in row
        return self.represent_mapping("tag:yaml.org,2002:map", row, flow)


Dumper.add_representer(str, Dumper.represent_text)
Dumper.add_representer(dict, Dumper.represent_row)

folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parents[1]
for module in (antennas, beamformers, instruments, sources):
    for block in module.BLOCKS:
        filled = {key: value for key, value in block.items() if value}
        text = yaml.dump(filled, Dumper=Dumper, sort_keys=False, width=math.inf)
        (folder / f"{block['id']}.block.yml").write_text(NOTICE + text)
