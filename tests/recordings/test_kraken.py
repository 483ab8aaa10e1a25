import re
import socket
import struct
import threading

import numpy as np
import pmt
import pytest
from gnuradio import rjio
from heimdall_server import Server, frame
from support import Mixture, Rig, data, eventually, every_kind_of_message, post, tags_of

X = Mixture(elements=5, length=3000).x
A, B, C = np.split(X, 3)


def received(server, count, **options):
    with Rig(rjio.kraken_source(**server.ports, **options), outputs=5) as rig:
        assert eventually(lambda: min(sink.nitems_read(0) for sink in rig.sinks) >= count)
    return np.column_stack([data(sink) for sink in rig.sinks]), tags_of(rig.sinks[4])


def test_frames_arrive_whole_through_short_reads_with_tags_on_a_retune():
    with Server(
        [frame(A, 7), frame(B, 8), frame(C, 9, frequency=433_000_000)], piece=101
    ) as server:
        samples, tags = received(server, 3000)
    assert np.array_equal(samples, X)
    assert [(at, value) for at, key, value in tags if key == "rx_freq"] == [
        (0, 868e6),
        (2000, 433e6),
    ]
    assert (0, "rx_rate", 1.2e6) in tags
    # The frame ended at 1.5 s.
    assert (0, "rx_time", (1, pytest.approx(0.5 - 1000 / 1.2e6))) in tags
    assert "gap" not in [key for _, key, _ in tags]
    assert server.commands == []


def test_calibration_and_dummy_frames_are_skipped_and_gaps_tagged():
    frames = [frame(C, 0, kind=3), frame(A, 1), frame(C[:0], 2, kind=1), frame(B, 3), frame(C, 9)]
    with Server(frames) as server:
        samples, tags = received(server, 3000)
    assert np.array_equal(samples, X)
    assert [at for at, key, _ in tags if key == "gap"] == [1000, 2000]


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (frame(C, sync=1), "sync word"),
        (frame(C, length=2**32 - 1), "limits"),
        (frame(C)[:5001], "closed"),
        (frame(C[:, :4]), "4 channels"),
        (b"MCHQ" + bytes(1020), "gr-krakensdr_v2"),
    ],
    ids=["sync", "length", "dropped", "channels", "suite"],
)
def test_a_broken_stream_is_reported_and_reconnected(bad, cause, capfd):
    with Server([frame(A, 0), bad], [frame(B, 1)]) as server:
        samples, tags = received(server, 2000)
    assert np.array_equal(samples, X[:2000])
    assert (1000, "gap", True) in tags
    assert cause in "".join(capfd.readouterr())
    assert not server.dead


def test_frames_out_of_step_are_skipped_and_overdriven_ones_tagged(capfd):
    flags = ["unaligned"], [], ["noise"], ["overdriven"]
    frames = [frame(x, n, flags=flags[n]) for n, x in enumerate([C, A, C, B])]
    with Server(frames) as server:
        samples, tags = received(server, 2000)
    assert np.array_equal(samples, X[:2000])
    assert [tag for tag in tags if tag[2] is True] == [
        (1000, "gap", True),
        (1000, "overdrive", True),
    ]
    assert re.search("not yet aligned.*overdriven", "".join(capfd.readouterr()), re.S)
    with Server(frames) as server:
        assert np.array_equal(received(server, 3000, aligned_only=False)[0], np.vstack([C, A, B]))


@pytest.mark.parametrize(("index", "gaps"), [(1, 0), (4, 1)])
def test_frames_lost_in_a_restart_are_tagged(index, gaps):
    idle = [frame(A[:0], kind=1)] * 3000
    with Server([frame(A, 0), *idle], [frame(B, index)]) as server:
        with Rig(rjio.kraken_source(**server.ports), outputs=5) as rig:
            assert eventually(lambda: len(rig.sinks[0].data()) == 1000)
            rig.top.lock()
            rig.top.unlock()
            assert eventually(lambda: len(rig.sinks[0].data()) == 2000)
        assert [key for _, key, _ in tags_of(rig.sinks[0])].count("gap") == gaps


def test_the_stand_in_dies_as_the_firmware_does():
    with Server([frame(A)], pause=0.05) as server:
        with socket.create_connection(("127.0.0.1", server.ports["data_port"])) as client:
            client.sendall(b"streaming")
        assert eventually(lambda: server.dead)


@pytest.mark.parametrize("timeout", [10, 0.1], ids=["stopped", "timed out"])
def test_leaving_while_a_frame_is_owed_spares_the_server(timeout):
    with Server([frame(A, n) for n in range(99)], pause=0.3) as server:
        with Rig(rjio.kraken_source(timeout=timeout, **server.ports), outputs=5):
            assert eventually(lambda: server.replies)
        assert b"q" in server.replies
        assert not server.dead


def test_settings_reach_the_control_port_and_stopping_ends_every_thread():
    with Server([]) as server:
        threads = set(threading.enumerate())
        source = rjio.kraken_source(frequency=433e6, gain=20, timeout=600, **server.ports)
        with Rig(source, outputs=5):
            for message in every_kind_of_message():
                post(source, message)
            assert eventually(lambda: len(server.commands) == 3)
            post(source, pmt.to_pmt({"frequency": 868e6}))
            assert eventually(lambda: len(server.commands) == 4)
        assert not [t for t in set(threading.enumerate()) - threads if "Link" in type(t).__name__]
    expected = [
        b"INIT",
        b"FREQ" + struct.pack("<Q", 433_000_000),
        b"GAIN" + struct.pack("<5I", *[197] * 5),
        b"FREQ" + struct.pack("<Q", 868_000_000),
    ]
    assert server.commands[:4] == [command.rstrip(b"\0") for command in expected]


@pytest.mark.parametrize(
    "options",
    [{"frequency": 5e9}, {"gain": [1, 2]}, {"channels": 1}, {"data_port": 0}, {"host": ""}],
)
def test_a_bad_setting_is_refused_by_name(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        rjio.kraken_source(**options)
