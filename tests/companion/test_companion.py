"""Every example goes through Companion, and those that need no hardware run."""

import re

import numpy as np
import pytest
from flowgraphs import compiled, output_of, window
from gnuradio import rjio
from support import ROOT, Mixture

CLEAN = "top.probe.sinr_db() > top.probe.optimum_db() - 1"
WINDOWS = {
    "live": f"{CLEAN} and len(top.pattern.view.spectrum.getData()[0]) > 100",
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


def test_the_sliders_act_on_the_running_flowgraph(tmp_path):
    moved = "(top.jammer == -35 and (top.set_jammer(-10), top.set_look(13)) and False)"
    followed = (
        "top.beamformer.look() == 13 and any(abs(a + 10) < 1 for a in "
        "top.beamformer.status()['interferers'])"
    )
    assert window(compiled(tmp_path, "live"), f"{moved} or {followed}").wait() == 0


@pytest.mark.parametrize("polar", [False, True])
def test_a_real_click_on_the_pattern_steers_the_beam(tmp_path, polar):
    script = compiled(tmp_path, "live", pattern={"polar": str(polar)})
    assert (
        window(script, "abs(top.beamformer.look() + 35) < 1 or click(top.pattern.view, -35)").wait()
        == 0
    )


def test_weights_travel_to_another_flowgraph_over_zeromq(tmp_path):
    address, flag = f"address=ipc://{tmp_path}/w", tmp_path / "received"
    receiver = compiled(tmp_path, "weights_receiver")
    sender = window(compiled(tmp_path, "weights_sender"), f"Path('{flag}').exists()", address)
    status = window(receiver, CLEAN, address).wait()
    flag.touch()
    assert (status, sender.wait()) == (0, 0)
