"""Default RJIO on arrays that a plane wave describes badly."""

import numpy as np
import pytest
from gnuradio import rjio
from gnuradio.rjio.scenes import Scene
from support import LINE, Mixture, trained

pytestmark = pytest.mark.parametrize("algorithm", ["rjio-rls", "rjio-sg", "rjio-batch"])
#: A plane wave explains about half of each source.
ROUGH = np.exp(1j * np.array([0.9, -0.8, 0.3, 1.0, -1.1, 0.6, -0.9, 0.1]))


def test_a_lone_signal_that_fits_badly_is_kept_and_matched(algorithm):
    scene = Mixture(((10, 0),), snr=20, length=30_000, gains=ROUGH)
    beamformer = trained(algorithm, scene.x)
    assert scene.loss(beamformer.weights) < 0.5
    assert beamformer.status["misfit"] == pytest.approx(1 - abs(ROUGH.mean()) ** 2, abs=0.1)
    assert np.vdot(beamformer.weights, scene.vectors[0]) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("level", [-10, 0, 15])
def test_modulated_signals_are_told_apart_without_the_model(algorithm, level):
    for seed in range(3):
        scene = Scene(LINE, 10, [(-40, level)], 10, "qpsk", "qpsk", phase_error=35)
        trial = scene.draw(30_000, seed)
        truth = trial.truth(0)
        assert truth.sinr_db(trained(algorithm, trial.samples).weights) > truth.optimum_db - 2


def test_a_faint_signal_is_not_given_up_for_jammers_in_the_sidelobes(algorithm):
    scene = Mixture(((10, 0), (-12, 50), (34, 50)), 5, snr=-20, length=30_000)
    beamformer = trained(algorithm, scene.x)
    assert scene.loss(beamformer.weights) < 2
    assert beamformer.status["misfit"] == 0


def test_only_a_stated_sector_leaves_a_source_in_the_main_lobe_unprotected(algorithm):
    scene = Mixture(((18, 0), (-40, 0)), 5, snr=20, length=30_000)
    free, strict = (trained(algorithm, scene.x, sector=sector) for sector in (None, 1))
    assert scene.sinr(free.weights) > scene.sinr(rjio.ula(5).steering(10))
    assert strict.status["misfit"] == 0
