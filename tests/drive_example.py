"""Usage: drive_example.py GENERATED.py CONDITION [PICTURE] [NAME=VALUE...]

Runs a Qt flowgraph until CONDITION, a Python expression on `top`, holds.
"""

import runpy
import sys
import time
from pathlib import Path

from PyQt5 import QtWidgets

script, condition, picture, *settings = sys.argv[1:]
application = QtWidgets.QApplication([])
top = runpy.run_path(script)[Path(script).stem](**dict(s.split("=", 1) for s in settings))
top.resize(1000, 760)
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
sys.exit(0 if held else f"never true: {condition}")
