"""The outside scoreboard's restless scenes, which the project does not ship."""

import subprocess
import sys

SCENES = [
    "packets-5",
    "colliding-packets-5",
    "blinking-jammers-4",
    "moving-jammer-5",
    "moving-signal-8",
    "fading-5",
]


def test_the_restless_floors_hold(shared):
    call = [sys.executable, "-B", shared / "scoreboard/field", *(f"--scene={s}" for s in SCENES)]
    result = subprocess.run(call, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    assert f"0 of {len(SCENES)} missed" in result.stdout
