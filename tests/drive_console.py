"""Usage: drive_console.py SCENARIO ARGUMENT...

Runs `gr-rjio view ARGUMENT...`, and works its window through the X server as a user would.
A scenario yields each condition that it waits for, and the window closes when it ends.
"""

import subprocess
import sys
import time
import traceback
from pathlib import Path

import numpy as np
import pmt
from gnuradio.rjio import cli
from PyQt5 import QtCore, QtWidgets
from support import post

PATIENCE_SECONDS = 30


def xdotool(*words):
    subprocess.run(["xdotool", *map(str, words)], check=True)


def spot(widget, plot=None, x=0, y=0):
    if plot is None:
        point = widget.rect().center()
    else:
        point = widget.mapFromScene(plot.getViewBox().mapViewToScene(QtCore.QPointF(x, y)))
    point = widget.mapToGlobal(point)
    return point.x(), point.y()


def click(place):
    xdotool("mousemove", *place, "click", 1)


def click_row(table, row):
    point = table.viewport().mapToGlobal(table.visualItemRect(table.item(row, 0)).center())
    click((point.x(), point.y()))


def pause(seconds):
    end = time.monotonic() + seconds
    return lambda: time.monotonic() > end


def near(values, expected, tolerance):
    return np.shape(values) == np.shape(expected) and np.allclose(values, expected, 0, tolerance)


def busy_band(window):
    """A station at 20 degrees under a jammer at -35, both at 200 kHz, and one at 55 at -300 kHz."""
    view, controls, block = window.band_view, window.controls, window._beamformer

    def tuned_to(azimuth, low, high):
        return lambda: (
            near(
                [block.look(), controls.look.value(), window.pattern.looks.xData[0]],
                [azimuth] * 3,
                1,
            )
            and near(np.divide(block.band() or 0, 1e3), (low, high), 12)
            and near([controls.low.value(), controls.high.value()], (low, high), 12)
            and near(view.band.getRegion(), (low, high), 12)
        )

    def at(kilohertz):
        return round((kilohertz / 1000 + 0.5) * view.pixels.shape[1])

    yield lambda: near([s.azimuth for s in window.table.signals], [55, -35, 20], 1)
    yield lambda: "No signal is within" in window.message.text()
    # On a line the hues run from red at -90 degrees, through green, to blue and purple.
    brightest = [view.pixels[0, at(f) - 9 : at(f) + 9].mean(axis=0).argmax() for f in (-300, 200)]
    assert brightest == [2, 1]
    assert view.pixels[0, at(-100) : at(50)].mean() < 25

    click(spot(view, view.waterfall, -300, 0.1))
    yield tuned_to(55, -350, -250)
    yield pause(0.5)  # or the next would make a double click
    click(spot(view, view.waterfall, 200, 0.1))
    yield tuned_to(-35, 140, 260)
    yield pause(0.5)
    click(spot(view, view.waterfall, 200, 0.1))
    yield tuned_to(20, 160, 240)
    # The station is 20 dB over the noise in its band, and four antennas add almost 6 dB.
    yield lambda: near(float(controls.sinr.text().split()[1].replace("unknown", "0")), 25.8, 2)
    yield lambda: near((view.before.yData - view.after.yData)[at(175) : at(225)].mean(), 18.4, 2)
    yield lambda: near(window.pattern.interferers.xData, [-35], 1)
    assert np.interp(-35, *window.pattern.pattern.getData()) < -35
    assert [index.row() for index in window.table.selectionModel().selectedRows()] == [2]

    click(spot(window.pattern, window.pattern, -29, -20))
    yield lambda: near(controls.look.value(), -35, 1)
    click(spot(view, view.waterfall, -50, 0.1))
    yield lambda: "There is no signal at -5" in window.message.text()

    post(block, pmt.to_pmt({"look": 5.0, "sector": 3.0}))
    yield lambda: (controls.look.value(), controls.sector.value()) == (5, 3)
    yield lambda: "the one at 20° is taken for interference" in window.message.text()

    click(spot(controls.low))
    window.activateWindow()
    yield controls.low.hasFocus
    xdotool("key", "ctrl+a", "4", "0", "0", "Return")
    yield lambda: window.message.text().startswith("Not changed: band")
    yield lambda: near(controls.low.value(), 160, 12)

    xdotool("mousemove", *spot(view, view.spectrum, view.band.getRegion()[1], 0))
    for step in (("mousedown", 1), *[("mousemove_relative", 20, 0)] * 3, ("mouseup", 1)):
        yield pause(0.1)
        xdotool(*step)
    yield (
        lambda: (
            controls.high.value() > 280 and near(block.band()[1] / 1e3, controls.high.value(), 1)
        )
    )

    click(spot(controls.frozen))
    yield lambda: not block.adapt() and "frozen" in window.message.text()
    click(spot(controls.whole))
    yield lambda: block.band() is None and controls.low.value() == -500
    click_row(window.table, 0)
    yield tuned_to(55, -350, -250)


def narrow_station(window):
    """NFM with a tone of 1 kHz, at 20 degrees and 103.3 kHz, under a jammer. It is recorded."""
    sound, block = window.sound, window._beamformer
    window.activateWindow()
    click(spot(sound.mode))
    yield sound.mode.view().isVisible
    xdotool("key", "Down", "Down", "Return")
    yield lambda: sound.mode.currentText() == "NFM" and not sound.mode.view().isVisible()
    yield lambda: any(near(signal.azimuth, 20, 1) for signal in window.table.signals)
    row = [round(signal.azimuth) for signal in window.table.signals].index(20)
    click_row(window.table, row)
    yield lambda: near(np.mean(block.band() or 0), 103.3e3, 1000) and window.state().sinr_db > 20
    click(spot(sound.record))
    yield lambda: "Recording rjio-" in window.message.text()
    yield lambda: sum(path.stat().st_size for path in Path().glob("rjio-*.wav")) > 96_000
    window.grab().save("recording.png")
    click(spot(sound.record))
    yield lambda: "Saved rjio-" in window.message.text()
    print(window.message.text())


def no_array(window):
    """Stations 80 kHz wide, at -300 and 200 kHz. The second is 25 dB over the noise in its band."""
    controls, table = window.controls, window.table
    yield lambda: near([np.mean(signal.band) for signal in table.signals], [-300e3, 200e3], 3e3)
    assert not any(part.isVisible() for part in (controls.look, controls.sector, window.pattern))
    assert table.isColumnHidden(table.COLUMNS.index("Azimuth"))
    click(spot(window.band_view, window.band_view.waterfall, 200, 0.1))
    yield lambda: near([controls.low.value(), controls.high.value()], [160, 240], 6)
    yield lambda: near(window.state().sinr_db, 25 + 6, 2)
    yield lambda: [index.row() for index in table.selectionModel().selectedRows()] == [1]
    assert "its strongest signal" in window.message.text()


def preamble(window):
    """Its sender is at 20 degrees, and a jammer at -35."""
    yield lambda: "sends the preamble" in window.message.text()
    yield lambda: near(window.pattern.interferers.xData, [-35], 1)
    yield lambda: np.interp(-35, *window.pattern.pattern.getData()) < -30
    assert np.interp(20, *window.pattern.pattern.getData()) > -3
    assert not window.controls.look.isVisible()


def no_preamble(window):
    yield pause(2)
    yield lambda: "The preamble has not been heard" in window.message.text()


def faulty(window):
    """Stretches of NaN and of silence, a dead channel, and no sample rate."""
    yield lambda: "not numbers" in window.message.text() and "dead" in window.message.text()
    yield lambda: any(near(signal.azimuth, -35, 1) for signal in window.table.signals)
    assert np.isfinite(window.band_view.before.yData).all()
    assert window.controls.low.value() == -0.5


def play(scenario):
    [window] = [w for w in QtWidgets.QApplication.topLevelWidgets() if hasattr(w, "band_view")]
    try:
        steps = scenario(window)
        for condition in steps:
            late = pause(PATIENCE_SECONDS)
            while not condition():
                if late():
                    steps.throw(TimeoutError(window.message.text()))
                QtWidgets.QApplication.processEvents()
                time.sleep(0.01)
        print("played to the end")
    except Exception:
        traceback.print_exc()
    window.grab().save("window.png")
    window.close()


if __name__ == "__main__":
    application = QtWidgets.QApplication([])
    QtCore.QTimer.singleShot(0, lambda: play(globals()[sys.argv[1]]))
    sys.exit(cli.main(["view", *sys.argv[2:]]))
