# SPDX-License-Identifier: GPL-3.0-or-later
"""MkDocs hooks. The README is the home page, and its table of pages is the menu."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
OUTSIDE = {"index.md": "README.md", "CHANGELOG.md": "CHANGELOG.md"}


def on_config(config: Any) -> None:
    table = (ROOT / "README.md").read_text().rpartition("\n## ")[2]
    listed = re.findall(r"\]\(docs/([\w-]+\.md)\)", table)
    pages = dict.fromkeys([*listed, *sorted(page.name for page in DOCS.glob("*.md"))])
    reference = [f"reference/{page.name}" for page in sorted(DOCS.glob("reference/*.md"))]
    config.nav = [{"Home": "index.md"}, *pages, "CHANGELOG.md", {"Reference": reference}]


def on_files(files: Any, config: Any) -> None:
    for page, source in OUTSIDE.items():
        text = (ROOT / source).read_text().replace("](docs/", "](")
        files.append(File.generated(config, page, content=text))


def on_page_markdown(text: str, **_: Any) -> str:
    for page, source in OUTSIDE.items():
        text = text.replace(f"](../{source}", f"]({page}")
    return text
