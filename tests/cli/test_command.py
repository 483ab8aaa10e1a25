import json
import os
import re
import resource
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import sigmf
import soundfile
from gnuradio import rjio
from support import LINE, Mixture, command, eventually

SCENE = Mixture(length=70_000)
BEAMFORM = ("beamform", "x.npz", "--array", "ula:8:0.5", "--look", 10, "--latency", 0)


@pytest.fixture(autouse=True)
def in_a_folder_with_a_recording(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("DISPLAY", raising=False)
    np.savez("x.npz", x=SCENE.x, fs=2e6, fc=299_792_458 / 2)


@pytest.mark.parametrize("output", ["y.npy", "y.CF32", "y.sigmf-data"])
def test_beamform_writes_what_the_library_gives(output):
    result = command(*BEAMFORM, "-o", output)
    assert (result.returncode, result.stderr) == (0, "")
    assert "interferers: -35.0" in result.stdout
    written = np.load(output) if output == "y.npy" else np.fromfile(output, np.complex64)
    assert np.array_equal(written, rjio.create("auto", LINE, 10).process(SCENE.x))


def test_sigmf_output_validates_and_carries_the_metadata():
    assert (
        command(
            "beamform",
            "x.npz",
            "--array",
            "ula:8:1",
            "--metres",
            "--look",
            10,
            "--look",
            -35,
            "--latency=0",
            "-o",
            "y.sigmf-data",
        ).returncode
        == 0
    )
    written = sigmf.fromfile("y")
    written.validate()
    assert written.get_global_field("core:sample_rate") == 2e6
    assert written.get_captures()[0]["core:frequency"] == 299_792_458 / 2
    assert np.allclose(
        written.read_samples(), rjio.create("auto", LINE, [10, -35]).process(SCENE.x), atol=1e-3
    )


def test_algorithm_options_reach_the_beamformer():
    command(
        *BEAMFORM,
        "-o",
        "y.npy",
        "--algorithm",
        "smi",
        "--memory",
        "inf",
        "--option",
        "nulls=[40, 60]",
    )
    assert np.array_equal(
        np.load("y.npy"),
        rjio.create("smi", LINE, 10, memory=np.inf, nulls=[40, 60]).process(SCENE.x),
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((*BEAMFORM, "-o", "y.mp3"), "must end in"),
        ((*BEAMFORM, "-o", "none/y.npy"), "no folder"),
        ((*BEAMFORM, "-o", "link.npy"), "one of the inputs"),
        ((*BEAMFORM, "-o", "y.npy", "--rank", "3"), "no option 'rank'"),
        ((*BEAMFORM, "-o", "y.npy", "--array", "ula:4:0.5"), "8 channels"),
        ((*BEAMFORM, "-o", "y.npy", "--calibration", "x.npz"), "not valid JSON"),
        (("doa", "none.npy", "--array", "ula:8"), "no file none.npy"),
        (("doa", "x.npz", "--array", "ula:8", "--sources", 8), "sources must be"),
        (("calibrate", "x.npz", "--array", "line", "-o", "c.json"), "ula:ELEMENTS"),
        (("paper", "-o", "figures", "--runs", 0), "--runs"),
        (("beamform",), "required"),
    ],
)
def test_an_error_is_one_line_with_status_2_and_writes_nothing(arguments, cause):
    os.symlink("x.npz", "link.npy")
    result = command(*arguments)
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert cause in result.stderr
    assert sorted(os.listdir()) == ["link.npy", "x.npz"]


def test_a_full_disk_leaves_the_old_output_whole():
    np.save("y.npy", [1])
    result = command(
        *BEAMFORM,
        "-o",
        "y.npy",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9999, 9999)),
    )
    assert result.returncode == 2
    assert "cannot write y.npy" in result.stderr
    assert sorted(os.listdir()) == ["x.npz", "y.npy"]
    assert np.load("y.npy").tolist() == [1]


def start_on_two_gigabytes():
    with open("big.cf32", "wb") as file:
        file.write(Mixture(elements=32).x.tobytes())
        file.truncate(2 << 30)
    arguments = ["beamform", "big.cf32", "--array", "ula:32", "--look", "10", "-o", "y.npy"]
    report = "print(open('/proc/self/status').read())"
    return subprocess.Popen(
        [
            sys.executable,
            "-c",
            f"from gnuradio.rjio.cli import main; status = main(); {report}; exit(status)",
            *arguments,
        ],
        stdout=subprocess.PIPE,
        # A shell's background jobs inherit an ignored Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        text=True,
    )


def test_two_gigabytes_stream_in_bounded_memory():
    report = start_on_two_gigabytes().communicate()[0]
    assert len(np.load("y.npy", mmap_mode="r")) == (2 << 30) // 256
    assert int(re.search(r"VmHWM:\s*(\d+)", report)[1]) < 300_000


@pytest.mark.parametrize("interruption", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_leaves_no_half_written_output(interruption):
    process = start_on_two_gigabytes()
    counts = Path(f"/proc/{process.pid}/io")  # the output has no name yet
    assert eventually(lambda: int(re.search(r"wchar: (\d+)", counts.read_text())[1]) > 2 << 20)
    process.send_signal(interruption)
    process.communicate()
    assert process.returncode == 130
    assert sorted(os.listdir()) == ["big.cf32", "x.npz"]


def test_doa_gives_a_table_json_and_a_plot():
    assert re.search(r"-35.0 +30", command("doa", "x.npz", "--array", "ula:8:0.5").stdout)
    result = command(
        "doa", "x.npz", "--array", "ula:8:0.5", "--mirrored", "--json", "--plot", "p.png"
    )
    assert json.loads(result.stdout)["azimuths"] == pytest.approx([35, -10], abs=0.1)
    assert os.path.getsize("p.png") > 10_000


def test_the_demo_cleans_the_signal_and_draws_it():
    printed = command("demo").stdout
    before, _, after, optimum = map(float, re.findall(r"SINR.* (\S+) dB", printed))
    assert after > max(before + 20, optimum - 1)
    assert os.path.getsize("rjio-demo.png") > 10_000
    for label, least, most in (("before", 0, 0.2), ("after", 0.9, 1)):
        sound, rate = soundfile.read(f"rjio-demo-{label}.wav")
        power = abs(np.fft.rfft(sound[2400:9600] * np.hanning(7200))) ** 2
        assert rate == 48_000
        assert least < power[75:83].sum() / power.sum() < most  # the first note is a C
    stations, cleaned = (command(*line.split()) for line in re.findall(r"gr-rjio (.*)", printed))
    assert stations.stdout.count("--band") == 9
    assert cleaned.returncode == 0
    envelope = abs(np.fromfile("station.sigmf-data", np.complex64)[5000:-500])
    assert envelope.std() < 0.1 * envelope.mean()


def test_the_demo_leaves_another_recording_of_its_name_alone(tmp_path):
    (tmp_path / "rjio-demo.sigmf-data").write_text("mine")
    assert "--capture" in command("demo").stderr
    assert (tmp_path / "rjio-demo.sigmf-data").read_text() == "mine"


def test_the_benchmark_reports_every_measurement():
    assert (
        command(
            "bench", "--algorithms", "auto", "--elements", 5, "--seconds", 0.02, "-o", "out"
        ).returncode
        == 0
    )
    with open("out/bench.json") as file:
        document = json.load(file)
    [row] = document["results"]
    assert [each["ratio"] > 0 for each in document["comparisons"]] == [True] * 4
    assert (
        min(
            row[key]
            for key in (
                "rate",
                "ratio",
                "peak_share",
                "flowgraph_rate",
                "default_buffer_rate",
                "longest_work_ms",
                "settled_work_ms",
                "process_mb",
            )
        )
        > 0
    )
    assert os.path.getsize("out/bench.png") > 10_000


def test_the_paper_command_writes_every_figure_with_its_numbers():
    result = command("paper", "-o", "out", "--runs", 2)
    assert result.stdout.count("reproduced") == 25
    for name in (
        "complexity",
        "sinr_vs_rank",
        "sinr_vs_snapshots",
        "rank_adaptation",
        "sudden_change",
    ):
        assert min(os.path.getsize(f"out/{name}.{kind}") for kind in ("png", "csv")) > 500
