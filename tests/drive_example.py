"""Usage: drive_example.py GENERATED.py CONDITION PICTURE [NAME=VALUE...]

Runs a Qt flowgraph until CONDITION, a Python expression on `top`, holds.
"""

import ctypes
import runpy
import subprocess
import sys
import time
from pathlib import Path

import numpy as np  # noqa: F401  for the conditions, as is the next
from flowgraphs import tone_db  # noqa: F401
from PyQt5 import QtCore, QtWidgets, sip


def click(view, azimuth):
    """Through the X server, as a mouse would."""
    point = view.getViewBox().mapViewToScene(QtCore.QPointF(*view.place(azimuth, -10)))
    spot = view.mapToGlobal(view.mapFromScene(point))
    subprocess.run(["xdotool", "mousemove", str(spot.x()), str(spot.y()), "click", "1"], check=True)
    time.sleep(0.5)  # or two would make a double click


def retire(window):
    """A stock Qt sink of GNU Radio can crash at exit if its widget is open, or freed."""
    for form in [w for w in window.findChildren(QtWidgets.QWidget) if w.inherits("DisplayForm")]:
        form.close()
    sip.transferto(window, None)
    # In 3.10.12 a number sink closes its widget even after the application has gone.
    for block in vars(window).values():
        if type(block).__module__.startswith("gnuradio.qtgui.qtgui_python"):
            ctypes.pythonapi.Py_IncRef(ctypes.py_object(block))


script, condition, picture, *settings = sys.argv[1:]
application = QtWidgets.QApplication([])
names = runpy.run_path(script)
top = names[Path(script).stem](**dict(s.split("=", 1) for s in settings))
names.get("snippets_main_after_init", id)(top)
top.resize(1280, 720)
top.show()
top.start()
began = time.monotonic()
held = False
while not held and time.monotonic() < began + 60:
    application.processEvents()
    time.sleep(0.01)
    held = time.monotonic() > began + 1.5 and eval(condition)
top.grab().save(picture)
top.stop()
top.wait()
retire(top)
sys.exit(0 if held else f"never true: {condition}")
