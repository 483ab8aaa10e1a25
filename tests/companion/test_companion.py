"""Every example goes through Companion, and those that need no hardware run."""

import re

import numpy as np
import pytest
import soundfile
from flowgraphs import compiled, output_of, window
from gnuradio import rjio
from support import ROOT, Mixture, command

CLEAN = "top.probe.sinr_db() > top.probe.optimum_db() - 1"
WINDOWS = {
    "tutorial_1": "top.beamformer.status()['sinr_db'] > 14",
    "tutorial_2": "top.rjio_probe.sinr_db() > 17 and top.lcmv_probe.sinr_db() < 0",
    "live": f"{CLEAN} and len(top.console.qwidget().table.signals) == 4",
    "side_by_side": "top.auto_probe.sinr_db() > top.delay_sum_probe.sinr_db() + 20",
    "two_beams": "min(top.beamformer.status(k)['sinr_db'] for k in (0, 1)) > 20",
    "train_then_freeze": f"top.set_transmit(1) or not top.beamformer.adapt() and {CLEAN}",
}


def test_every_example_is_tested_here():
    source = "".join(path.read_text() for path in ROOT.glob("tests/companion/test_*.py"))
    assert [
        path.stem for path in (ROOT / "examples").glob("*.grc") if f'"{path.stem}"' not in source
    ] == []


@pytest.mark.parametrize("block", ["rjio_robust_beamformer", "rjio_rjio_sg", "rjio_rjio_rls"])
def test_the_headless_example_nears_the_optimum(tmp_path, block):
    sinr, optimum = map(
        float,
        re.findall(
            r"(\S+) dB", output_of(compiled(tmp_path, "headless", beamformer={"id": block}))
        ),
    )
    assert sinr > optimum - 2


@pytest.mark.parametrize("algorithm", [None, "delay-sum", "smi"])
def test_the_qpsk_link_has_no_errors_where_the_textbook_fails(tmp_path, algorithm):
    change = {"id": "rjio_lcmv", "algorithm": algorithm} if algorithm else {}
    errors, bits = map(
        int,
        re.search(
            r"(\d+) errors in (\d+)", output_of(compiled(tmp_path, "qpsk_link", beamformer=change))
        ).groups(),
    )
    assert bits > 90_000
    assert errors > bits / 10 if algorithm else errors == 0


def test_playback_cleans_a_recording(tmp_path):
    x = Mixture(elements=9).x
    np.save(tmp_path / "x.npy", x)
    output_of(
        compiled(tmp_path, "playback"),
        "--recording",
        tmp_path / "x.npy",
        "--output",
        tmp_path / "y.cf32",
        "--look",
        "10",
    )
    assert np.array_equal(
        np.fromfile(tmp_path / "y.cf32", np.complex64),
        rjio.create("auto", rjio.ula(9), 10).process(x),
    )


@pytest.mark.parametrize("name", WINDOWS)
def test_qt_examples_run(tmp_path, name):
    assert window(compiled(tmp_path, name), WINDOWS[name]).wait() == 0


def test_the_tutorials_receiver_cleans_the_demos_station(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert command("demo", "-o", "demo.png").returncode == 0
    clean = "top.console.qwidget().state().sinr_db > 20 and top.console.qwidget().table.signals"
    assert window(compiled(tmp_path, "tutorial_3"), clean).wait() == 0


def test_the_noise_canceller_learns_the_path_from_the_noise_antenna(tmp_path):
    """The noise reaches the main antenna through `path`, so the weights must undo it."""
    through = "np.polyval(top.path[::-1], np.exp(-2j * np.pi * f / top.samp_rate))"
    left = f"abs(top.canceller.weights_at(f).conj() @ [{through}, 1])"
    kept = "abs(top.canceller.weights_at(5e3)[0] - 1) < 0.01"
    condition = f"{kept} and max({left} for f in (-20e3, -5e3, 10e3, 20e3)) < 0.03"
    assert window(compiled(tmp_path, "hf_noise"), condition).wait() == 0


def test_diversity_seldom_falls_below_the_better_antenna(tmp_path):
    """The plot's three traces go to a file, for ten seconds."""
    file = {"file": str(tmp_path / "snr.wav"), "nchan": "3", "bits_per_sample1": "FORMAT_FLOAT"}
    changes = {
        "throttle": {"id": "blocks_head", "num_items": "480000"},
        "sinr": {"id": "blocks_wavfile_sink", "samp_rate": "8000", **file},
    }
    headless = {"generate_options": "no_gui", "run_options": "run"}
    output_of(compiled(tmp_path, "diversity", headless, **changes))
    first, second, both = soundfile.read(tmp_path / "snr.wav")[0].T
    gain = both - np.maximum(first, second)
    assert np.median(gain) > 0.3
    assert np.percentile(gain, 5) > -3


def test_gnu_radios_ofdm_packets_get_through_only_with_the_beamformer(tmp_path):
    said = output_of(compiled(tmp_path, "ofdm_link"))
    alone, combined = map(int, re.findall(r"(\d+) of 250 packets", said))
    assert alone == 0
    assert combined > 225


def test_the_pluto_example_fixes_both_gains_and_combines_the_two_antennas(tmp_path):
    """Each antenna has an SNR of 20 dB, so the two together have 23."""
    np.save(tmp_path / "x.npy", Mixture(((10, 0),), 2, 20, 100_000, gains=[1, 1j]).x)
    script = compiled(tmp_path, "pluto")
    script.write_text(f"import pluto_stand_in\n{script.read_text()}")
    fixed = "{('set_gain_mode', k, 'manual') for k in (0, 1)} <= {*top.source.calls}"
    clean = "abs(top.console.qwidget().state().sinr_db - 23) < 1"
    hidden = "not top.console.qwidget().pattern.isVisible()"
    assert window(script, f"{fixed} and {clean} and {hidden}", f"uri={tmp_path}/x.npy").wait() == 0


def test_the_live_example_shows_its_controls_at_work(tmp_path):
    switched = "top.set_jammer(-55), top.set_pulsed(1), top.set_motion(1), top.set_fading(1)"
    listed = "[round(signal.azimuth) for signal in top.console.qwidget().table.signals]"
    # At 35 kHz there is the jammer alone.
    pulsing = (
        "0.1 < (top.console.qwidget().band_view.pixels[:50, 346].max(axis=1) > 99).mean() < 0.8"
    )
    condition = (
        f"(top.jammer == -35 and {CLEAN} and ({switched}) and False) or "
        f"(-55 in {listed} and any(15 < azimuth < 42 for azimuth in {listed}) and {pulsing})"
    )
    assert window(compiled(tmp_path, "live"), condition).wait() == 0


def test_the_busy_band_gives_its_stations_tone_and_the_filter_follows_the_band(tmp_path):
    script = compiled(tmp_path, "busy_band", audio={"id": "blocks_vector_sink_x", "type": "float"})
    tone = "tone_db(top.audio.data()[-1500:], 1000 / 37500) > 25"
    retuned = "top.console.set_band((-80e3, 20e3))"
    condition = f"top.channel.center_freq() == -30e3 or {tone} and {retuned}"
    assert window(script, condition).wait() == 0


@pytest.mark.parametrize("polar", [False, True])
def test_a_real_click_beside_a_source_on_the_pattern_steers_the_nearest_beam_to_it(tmp_path, polar):
    script = compiled(tmp_path, "two_beams", pattern={"polar": str(polar)})
    steered = "[round(look) for look in top.beamformer.look()] == [-20, 60]"
    marked = "len(top.pattern.view.interferers.scatter.data) == 1"
    assert window(script, f"{steered} or {marked} and click(top.pattern.view, 54)").wait() == 0


def test_weights_travel_to_another_flowgraph_over_zeromq(tmp_path):
    address, flag = f"address=ipc://{tmp_path}/w", tmp_path / "received"
    receiver = compiled(tmp_path, "weights_receiver")
    sender = window(compiled(tmp_path, "weights_sender"), f"Path('{flag}').exists()", address)
    status = window(receiver, CLEAN, address).wait()
    flag.touch()
    assert (status, sender.wait()) == (0, 0)
