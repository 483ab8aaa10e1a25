"""The vector code that solves `auto`'s tiles, against its equations."""

import numpy as np
import pytest
from equations import Tile, covariance, mvdr
from field_scenes import gaussian
from gnuradio import rjio
from gnuradio.rjio import _native

REPEATS, PLAUSIBLE = 3, 0.05
#: Of each result's largest entry. The second and third are traces of an ill-conditioned inverse.
TOLERANCES = (1e-6, 2e-3, 2e-3, 1e-5, 1e-5, 1e-5, 1e-6)


@pytest.fixture(params=rjio.simd_targets())
def target(request):
    usual = rjio.simd_target()
    rjio.set_simd_target(request.param)
    yield
    rjio.set_simd_target(usual)


def draw(rng, elements, length=200):
    """Cells of a signal whose response is a little wrong, under a jammer; and that response."""
    vectors = gaussian(rng, 2, elements) / np.sqrt(elements)
    x = gaussian(rng, length, 2) * [5, 30] @ vectors + gaussian(rng, length, elements)
    a = vectors[0] + 0.03 * gaussian(rng, elements)
    y = x @ mvdr(covariance(x) + 30 * np.eye(elements), a).conj()
    e = rng.uniform(0.2, 0.7) * y + 0.3 * gaussian(rng, length)
    return np.column_stack([x - np.outer(y, a), e, y]), a


def column(cells):
    sums = cells.T @ cells.conj()
    packed = np.tril(sums.real) + np.tril(sums.imag, -1).T
    return [*packed.ravel(), len(cells), sums[-2, -2].real]


@pytest.mark.parametrize("elements", [2, 3, 5, 8, 17])
@pytest.mark.usefixtures("target")
def test_the_solves_follow_their_equations(elements):
    rng = np.random.default_rng(elements)
    count = 11  # leaves lanes to spare at every width
    cells, responses = zip(*(draw(rng, elements) for _ in range(count)), strict=True)
    figures = np.array([np.arange(count) % 2, rng.uniform(1, 2, count), rng.uniform(1, 4, count)])
    doubt = 1e-4 * covariance(gaussian(rng, 2 * elements, elements))
    sums = np.array([*map(column, cells)])
    found = _native._tile_solves(sums, np.array(responses), figures, doubt.T, REPEATS, PLAUSIBLE)
    for k in range(count):
        tile = Tile(cells[k], responses[k], *figures[:, k])
        stated = (*tile.solve(doubt), *tile.weigh(REPEATS, PLAUSIBLE))
        for ours, right, tolerance in zip(found, stated, TOLERANCES, strict=True):
            assert pytest.approx(right, abs=tolerance * np.max(abs(right)) + 1e-9) == ours[k].T
