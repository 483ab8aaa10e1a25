"""The examples for hardware run against stand-ins, and show the true bearing."""

import os
import subprocess
import sys

import numpy as np
from flowgraphs import compiled, window
from gnuradio import rjio
from heimdall_server import Server, frame
from support import ROOT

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


def test_the_uhd_example_shares_the_oscillator_and_tunes_at_one_time(tmp_path):
    np.save(tmp_path / "x.npy", PAIR)
    script = compiled(tmp_path, "uhd_array", look={"value": "24"})
    script.write_text(f"import usrp_stand_in\n{script.read_text()}")
    steps = "set_lo_source set_command_time set_center_freq set_center_freq clear_command_time"
    tuned = f"[call[0] for call in top.source.calls[-5:]] == {steps.split()}"
    assert window(script, f"{FOUND} and {tuned}", f"device={tmp_path}/x.npy").wait() == 0
