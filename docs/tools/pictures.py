# SPDX-License-Identifier: GPL-3.0-or-later
"""Has Companion draw each example that a page shows, as docs/images/NAME.grc.png."""

from __future__ import annotations

import re
from pathlib import Path

import gi

gi.require_version("Gtk", "3.0")
gi.require_version("PangoCairo", "1.0")

ROOT = Path(__file__).resolve().parents[2]
#: In the View menu. Until a window has loaded its preferences, every one is on.
TURNED_OFF = "AUTO_HIDE_PORT_LABELS HIDE_VARIABLES SHOW_BLOCK_IDS SHOW_FLOWGRAPH_COMPLEXITY"


def draw(names: list[str]) -> None:
    from gi.repository import Gtk
    from gnuradio import gr
    from gnuradio.grc.gui.Platform import Platform

    # isort: split
    from gnuradio.grc.gui import Actions, Utils  # before Platform, their imports go in a circle
    from gnuradio.rjio.cli.doctor import companion_settings

    # A canvas hangs its menu on the application's window, and there is no use for either here.
    application = Gtk.Application()
    application.set_default()
    Gtk.Menu.attach_to_widget = lambda *_: None
    for toggle in TURNED_OFF.split():
        getattr(Actions, f"TOGGLE_{toggle}").set_active(False)
    platform = Platform(**companion_settings() | {"install_prefix": gr.prefix()})
    platform.build_library()
    for name in names:
        flowgraph = platform.make_flow_graph(str(ROOT / "examples" / name))
        flowgraph.update()
        if errors := flowgraph.get_error_messages():
            raise ValueError(f"{name}: {errors}")
        Utils.make_screenshot(flowgraph, str(ROOT / f"docs/images/{name}.png"))


if __name__ == "__main__":
    text = "".join(page.read_text() for page in ROOT.glob("docs/*.md"))
    draw(sorted(set(re.findall(r"images/(\w+\.grc)\.png", text))))
