import numpy as np
import pytest
from field_scenes import gaussian
from gnuradio import rjio
from gnuradio.rjio.experiments.field import CASES, Judge
from gnuradio.rjio.experiments.field.links import packet_errors
from gnuradio.rjio.scenes import Scene
from scipy.special import erfc
from support import command, db

FLAT = Scene(rjio.ula(4), 10, [(-25, 20)], 10, "qpsk", width=0.5, phase_error=5)


@pytest.mark.parametrize("tile", [256, 16384])
def test_the_score_is_the_true_sinr_of_fixed_weights(tile):
    judge, truth = Judge(FLAT, 1 << 17, tile), FLAT.simulator().truth(0)
    # The band's edges cut off a little of the signal.
    assert judge.optimum_db == pytest.approx(truth.optimum_db - 0.25, abs=0.15)
    best = judge.sinr_db(judge.samples @ truth.optimum_weights.conj())
    assert best == pytest.approx(judge.optimum_db, abs=0.15)
    plain = FLAT.array.steering(10)
    loss = best - judge.sinr_db(judge.samples @ plain.conj())
    assert loss == pytest.approx(truth.optimum_db - truth.sinr_db(plain), abs=0.3)


def test_giving_up_half_the_time_or_the_band_is_a_loss():
    judge = Judge(FLAT, 1 << 16, 2048, spare=0)
    noise = 0.1 * gaussian(np.random.default_rng(0), 1 << 16)
    half_time = judge.reference * (np.arange(1 << 16) < 5 << 13)
    half_band = np.fft.ifft(np.fft.fft(judge.reference) * (np.arange(1 << 16) < 1 << 15))
    whole = 10 ** (judge.sinr_db(judge.reference + noise) / 10)
    for part in (half_time, half_band):
        assert judge.sinr_db(part + noise) == pytest.approx(db(np.sqrt(1 + whole) - 1), abs=0.5)


def test_the_receiver_makes_the_errors_of_theory_and_finds_each_packet():
    trial = Scene(rjio.ula(2), 0, (), 3, "qpsk", width=0.5, pulses=(1000, 2000)).draw(200_000)
    errors, bits = packet_errors(2j * trial.samples[:, 0], trial.reference, 2, 0, 200_000)
    assert len(bits) == pytest.approx(100, abs=1)
    assert errors.sum() / bits.sum() == pytest.approx(erfc(np.sqrt(10**0.3)) / 2, rel=0.15)


@pytest.mark.parametrize("name", CASES)
def test_every_scene_can_be_scored_and_defeats_delay_and_sum(name):
    scene, _, tile = CASES[name]
    judge = Judge(scene, 1 << 16, tile, spare=0)
    plain = judge.sinr_db(judge.samples @ scene.array.steering(scene.look).conj())
    assert judge.optimum_db > max(15, plain + 3)


def test_the_command_fills_in_a_page_and_the_rippled_link_has_no_errors(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("kept\n")
    arguments = ("losses", "--scene", "ripple", "--runs", 1, "--update", page)
    assert "no place for the tables" in command(*arguments).stderr
    page.write_text("kept\n<!-- gr-rjio losses -->old<!-- end -->\nkept too\n")
    tables = command(*arguments).stdout
    assert (
        page.read_text() == f"kept\n<!-- gr-rjio losses -->\n\n{tables}\n<!-- end -->\nkept too\n"
    )
    *_, link = tables.splitlines()
    plain, flat, *with_latency = (int(cell.replace(",", "")) for cell in link.split("|")[2:-1])
    assert min(plain, flat) > 10_000
    assert with_latency == [0, 0, 0]
