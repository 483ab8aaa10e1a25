"""The examples for hardware run against stand-ins, and show the true bearing."""

import os
import subprocess
import sys

import numpy as np
import pytest
from flowgraphs import compiled, loaded, output_of, window
from gnuradio import rjio
from heimdall_server import Server, frame
from support import ROOT, Mixture, measured_sinr

WAVELENGTH = 299_792_458 / 868e6
PAIR = rjio.scenes.Scene(rjio.ula(2, 0.17, 868e6), 25, snr_db=20).draw(50_000).samples
FOUND = "(s := top.beamformer.status())['wanted_present'] and abs(s['azimuth'] - 25) < 0.5"


def test_the_kraken_example_shows_the_compass_bearing(tmp_path):
    """Antenna 0 points ahead, and the rest follow clockwise. The source is 70 degrees right."""
    ahead = 0.12 / WAVELENGTH * np.cos(np.radians(70 - 72 * np.arange(5)))
    noise = np.random.default_rng(0).normal(size=(50_000, 12)).view(complex)
    x = 10 * noise[:, :1] * np.exp(2j * np.pi * ahead) + noise[:, 1:]
    with Server([frame(x, n) for n in range(3)]) as server:
        ports = {name: str(port) for name, port in server.ports.items()}
        shown = "[round(a) for a in top.beamformer.status()['interferers']] == [70]"
        assert window(compiled(tmp_path, "kraken", source=ports), shown).wait() == 0
        assert (server.replies[-1], server.dead) == (b"q", False)


def test_the_soapy_example_runs_on_a_driver(tmp_path, monkeypatch):
    source, module = ROOT / "tests/soapy_driver.cc", tmp_path / "libplayer.so"
    library = (
        f"-I{sys.base_prefix}/include",
        f"-L{sys.base_prefix}/lib",
        "-lSoapySDR",
    )  # conda's too
    compiler = os.environ.get("CXX", "c++")
    subprocess.run([compiler, "-shared", "-fPIC", source, *library, "-o", module], check=True)
    monkeypatch.setenv("SOAPY_SDR_PLUGIN_PATH", str(tmp_path))
    PAIR.tofile(tmp_path / "x.cf32")
    script = compiled(tmp_path, "soapy_array", look={"value": "24"})
    tuned = "top.source.get_frequency(1) == 868e6 and top.source.get_sample_rate(1) == 1e6"
    tuned += " and 'SoapySDR' not in sys.modules"  # so python3-soapysdr is not needed
    settings = "driver=player", f"device=file={tmp_path}/x.cf32"
    assert window(script, f"{FOUND} and {tuned}", *settings).wait() == 0


@pytest.mark.parametrize(("driver", "expected"), [("lime", "alignPhase=true"), ("bladerf", "")])
def test_the_soapy_example_asks_only_a_limesdr_to_align_its_phases(driver, expected):
    source = loaded("soapy_array", driver={"value": driver}).get_block("source")
    assert eval(source.params["stream_args"].to_code(), {"driver": driver}) == expected


def test_playback_with_a_latency_gives_the_whole_file_in_step(tmp_path):
    scene = Mixture(elements=9, length=20_000)
    np.save(tmp_path / "x.npy", scene.x)
    files = "--recording", tmp_path / "x.npy", "--output", tmp_path / "y.cf32"
    output_of(compiled(tmp_path, "playback"), *files, "--look", "10", "--latency", "4096")
    output = np.fromfile(tmp_path / "y.cf32", np.complex64)
    assert len(output) == len(scene.x)
    assert measured_sinr(output[-4096:], scene.waveforms[-4096:, 0]) > scene.optimum() - 1


@pytest.mark.parametrize("model", ["twinrx", "b210", "n310"])
def test_the_uhd_example_shares_the_oscillator_and_tunes_at_one_time(tmp_path, model):
    np.save(tmp_path / "x.npy", PAIR)
    script = compiled(tmp_path, "uhd_array", look={"value": "24"})
    script.write_text(f"import usrp_stand_in\n{script.read_text()}")
    steps = "set_command_time set_center_freq set_center_freq clear_command_time"
    steps = f"set_lo_source {steps}" if model == "twinrx" else steps
    tuned = f"[call[0] for call in top.source.calls[-{len(steps.split())}:]] == {steps.split()}"
    assert window(script, f"{FOUND} and {tuned}", f"device={model}:{tmp_path}/x.npy").wait() == 0
