# SPDX-License-Identifier: GPL-3.0-or-later
"""Pipes, and a KrakenSDR on the loopback."""

import json
import signal
import subprocess
import sys

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, rjio
from gnuradio.rjio.cli import main
from gnuradio.rjio.monitoring import Logbook
from heimdall_server import Server, frame
from stations import fidelity, fm, heard
from support import eventually

LENGTH, RNG, CIRCLE = 1 << 17, np.random.default_rng(2), rjio.uca(5, 0.35)
ARRAY = "--array uca:5:0.35"
BURST = abs(np.arange(LENGTH) - 50_000) < 20_000
SENT = [fm(RNG, LENGTH, -0.2, 0.05) * BURST, fm(RNG, LENGTH, 0.1, 0.05)]
X = heard(RNG, SENT, 3 * CIRCLE.steering([40, 200]))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def started(line):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([sys.executable, "-m", "gnuradio.rjio.cli", *line.split()], **pipes)


def test_a_pipe_gives_what_a_file_gives():
    whole = np.round(X.view(np.float32) * 500).astype("<i2")
    whole.tofile("x.cs16")
    rjio.Calibration((0, 0.5, 3, 0, -20), (1,) * 5).save("cal.json")
    options = f"{ARRAY} --look 200 --calibration cal.json --format cs16"
    started(f"beamform x.cs16 {options} -o y.npy").communicate()
    output, errors = started(f"beamform - {options} -o -").communicate(whole.tobytes() + b"odd")
    assert np.array_equal(np.frombuffer(output, np.complex64), np.load("y.npy"))
    assert b"3 bytes" in errors


def test_a_live_scan_logs_each_transmission_as_it_ends_and_at_intervals():
    line = f"scan - {ARRAY} --format cf32 --sample-rate 64k --interval 0.7"
    rows = [*map(json.loads, started(line).communicate(X.tobytes())[0].splitlines())]
    burst, steady = ([row for row in rows if (row["low"] < 0) == side] for side in (True, False))
    assert [len({row["id"] for row in each}) for each in (burst, steady)] == [1, 1]
    assert [row["ended"] for row in steady] == [False, False, True]
    assert rows.index(burst[-1]) < rows.index(steady[1])
    times = burst[-1]["start"], burst[-1]["stop"], steady[-1]["stop"]
    assert times == pytest.approx(np.array([30_000, 70_000, LENGTH]) / 64e3, abs=0.05)
    assert burst[-1]["azimuth"] == pytest.approx(40, abs=1)


@pytest.mark.parametrize(
    "line", ["beamform {} --look 200 -o y.sigmf-data", "extract {} --band 0:400k -o ."]
)
def test_an_interrupt_closes_every_file_whole(line, tmp_path):
    frames = [frame(part, index) for index, part in enumerate(np.split(X, 8))]
    with Server(frames) as server:
        address = f"kraken://127.0.0.1:{server.ports['data_port']}"
        process = started(f"{line.format(address)} {ARRAY}")
        assert eventually(lambda: len(server.replies) > 30, 120)
        process.send_signal(signal.SIGINT)
        assert (process.communicate()[1], process.returncode) == (b"", 0)
        assert not server.dead
    (data,) = tmp_path.glob("*.sigmf-data")
    got = rjio.open_recording(data)
    moved = SENT[1] * np.exp(-2j * np.pi * (got.frequency - 868e6) / 1.2e6 * np.arange(LENGTH))
    assert fidelity(got.read()[:, 0], moved[:: round(1.2e6 / got.sample_rate)]) > 12


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("scan - --array ula:4", "--format"),
        ("extract - --format cf32 -o out", "--channels"),
        ("scan kraken:// --array ula:4", "kraken://HOST"),
        ("scan kraken://127.0.0.1:{port} --array ula:4", "has 5 channels"),
    ],
)
def test_refusals(line, cause, capsys, monkeypatch):
    monkeypatch.setattr("signal.signal", lambda *_: None)
    monkeypatch.setattr("gnuradio.rjio.cli.live.KRAKEN_TIMEOUT", 2)
    with Server(*[[frame(X[:64])]] * 20) as server:
        assert main(line.format(port=server.ports["data_port"]).split()) == 2
    assert cause in capsys.readouterr().err.splitlines()[-1]


def test_two_senders_on_one_channel_keep_their_numbers():
    def rows(*azimuths):
        return [rjio.doa.Signal(0, 1, 0, 1, azimuth, 0, 10) for azimuth in azimuths]

    book = Logbook(100)
    assert book.add(rows(358, 30), 0, 1) + book.add(rows(32, 1), 1, 2) == []
    (gone,) = book.add(rows(34), 2, 3)
    assert (gone.number, gone.signal.start, gone.signal.stop, gone.ended) == (1, 0, 2, True)
    assert [(entry.number, entry.signal.azimuth) for entry in book.close()] == [(2, 34)]


def test_the_scanner_block_sends_the_rows():
    top, messages = gr.top_block(), blocks.message_debug()
    source = blocks.vector_source_c(X[70_000:102_768].ravel(), True, 5)
    scanner = rjio.scanner(CIRCLE, 1e6, snapshots=1 << 14, interval=0.01, vector_input=True)
    top.connect(source, blocks.throttle(8 * 5, 2e5), scanner)
    top.msg_connect(scanner, "signals", messages, "store")
    top.start()
    try:
        assert eventually(lambda: messages.num_messages() > 1)
    finally:
        top.stop()
        top.wait()
    first, second = (pmt.to_python(messages.get_message(k)) for k in range(2))
    assert (first["id"], second["id"], second["ended"]) == (1, 1, False)
    assert second["stop"] > first["stop"]
    centre = (second["low"] + second["high"]) / 2
    assert (second["azimuth"], centre / 1e3) == pytest.approx((200, 100), abs=3)
    with pytest.raises(ValueError, match="interval"):
        rjio.scanner(CIRCLE, interval=0)
