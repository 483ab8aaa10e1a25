"""The console's recorder, without a window."""

import numpy as np
import pytest
from gnuradio import blocks, gr, rjio
from gnuradio.rjio.gui import listener as listening
from gnuradio.rjio.gui.take import Tuning
from support import eventually

TONE = np.exp(2j * np.pi * 0.21 * np.arange(100_000))
TUNING = Tuning(1e6, (190e3, 230e3), 433e6)


def recorder(folder, tuning=lambda: TUNING, repeat=False):
    top, listener = gr.top_block(), listening.Listener(tuning, folder)
    pace = blocks.throttle(gr.sizeof_gr_complex, 1e6)
    top.connect(blocks.vector_source_c(TONE, repeat), pace, listener.gate, listener)
    listener.set_recording(True)
    return top, listener


def test_a_recording_is_whole_when_the_flowgraph_ends_and_replaces_no_other(tmp_path):
    for _ in range(3):
        top, listener = recorder(tmp_path)
        top.run()
    assert len([*tmp_path.glob("*.sigmf-data")]) == 3
    recording = rjio.open_recording(listener.path)
    assert (recording.frequency, recording.sample_rate) == (433.21e6, 62.5e3)
    assert recording.length == len(TONE) / 16
    assert recording.read()[200:-200, 0] == pytest.approx(1, abs=1e-3)


def test_a_retune_starts_a_new_file(tmp_path):
    tunings = [TUNING]
    top, listener = recorder(tmp_path, lambda: tunings[-1], repeat=True)
    top.start()
    first = eventually(lambda: listener.path)
    tunings.append(TUNING._replace(frequency=868e6))
    eventually(lambda: listener.path != first)
    top.stop()
    top.wait()
    frequencies = [rjio.open_recording(path).frequency for path in (first, listener.path)]
    assert frequencies == [433.21e6, 868.21e6]


def test_a_folder_that_is_missing_is_named_and_the_stream_goes_on(tmp_path):
    top, listener = recorder(tmp_path / "gone")
    top.run()
    assert not listener.recording
    assert listener.troubles["recording"].endswith("gone: No such file or directory.")


def test_a_backlog_is_dropped_and_reported_and_no_file_hides_the_gap(tmp_path, monkeypatch):
    monkeypatch.setattr(listening, "MOST_WAITING", 1)
    top, listener = recorder(tmp_path)
    top.run()
    assert "left out" in listener.troubles["speed"]
    for path in tmp_path.glob("*.sigmf-data"):
        clean = rjio.open_recording(path).read()[20:-20, 0]
        assert abs(np.diff(clean)).max(initial=0) < 0.05
