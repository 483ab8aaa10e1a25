"""Sources are told from noise, however uneven it is."""

import numpy as np
import pytest
from field_scenes import gaussian
from gnuradio import rjio
from gnuradio.rjio._loader import sources_and_noise

SNAPSHOTS = 4000


def covariance_of(rng, azimuths, noise):
    x = gaussian(rng, SNAPSHOTS, len(noise)) * np.sqrt(noise)
    for azimuth in azimuths:
        level = 10 ** (rng.uniform(10, 30) / 20)
        x += level * gaussian(rng, SNAPSHOTS, 1) * rjio.ula(len(noise)).steering(azimuth)
    return (x.T @ x.conj() / SNAPSHOTS).tolist()


@pytest.mark.parametrize(
    ("elements", "sources"), [(2, 0), (3, 0), (3, 1), (4, 1), (5, 2), (8, 0), (8, 3), (16, 1)]
)
def test_uneven_noise_is_measured_and_not_counted(elements, sources):
    rng, errors = np.random.default_rng(elements), []
    for _ in range(20):
        noise = 10 ** (rng.uniform(-6, 6, elements) / 10)
        covariance = covariance_of(rng, [20, -35, 55][:sources], noise)
        count, levels = sources_and_noise(covariance, SNAPSHOTS)
        assert count == sources
        errors.append(abs(10 * np.log10(levels / noise)).mean())
    assert np.mean(errors) < 0.5  # dB; taking the noise for even would give 3


@pytest.mark.parametrize("elements", [2, 3, 4, 5])
def test_a_crowd_is_not_taken_for_uneven_noise(elements):
    rng = np.random.default_rng(elements)
    for _ in range(20):
        covariance = covariance_of(rng, [20, -35, 55, -5][: elements - 1], np.ones(elements))
        assert sources_and_noise(covariance, SNAPSHOTS)[0] == elements - 1


@pytest.mark.parametrize("covariance", [[], [[1, 0]], [[0, 0], [0, 0]], [[1, 0], [0, np.nan]]])
def test_what_is_no_covariance_is_refused(covariance):
    with pytest.raises(ValueError, match="covariance must be"):
        sources_and_noise(covariance, SNAPSHOTS)
