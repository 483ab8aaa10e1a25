# SPDX-License-Identifier: GPL-3.0-or-later
"""doa and scan, on arrays whose pattern says more than their positions."""

import numpy as np
import pytest
from field_scenes import gaussian
from gnuradio import rjio

ROUND = np.arange(0, 360, 10)
#: The geometry, where each antenna faces, how directive it is, and the coupling.
ARRAYS = {
    "close and coupled": (rjio.uca(4, 0.15), 0, 0, 0.45),
    "amplitudes alone": (rjio.uca(6, 0.03), 60 * np.arange(6), 0.5, 0),
    "a line that faces all ways": (rjio.ula(6), np.array([0, 180, 60, 240, 120, 300]), 0.4, 0.2j),
}


def heard(name, azimuths):
    array, facing, depth, coupling = ARRAYS[name]
    lobes = 1 - depth + depth * np.cos(np.radians(np.asarray(azimuths)[:, None] - facing))
    own = lobes * array.steering(azimuths)
    return own + coupling * (np.roll(own, 1, axis=1) + np.roll(own, -1, axis=1))


def mixture(name, azimuths, rng):
    clean = gaussian(rng, 16384, len(azimuths)) @ (15 * heard(name, azimuths))
    return clean + gaussian(rng, *clean.shape)


@pytest.mark.parametrize("name", ARRAYS)
def test_two_sources_are_found_all_round(name):
    rng = np.random.default_rng(0)
    array = ARRAYS[name][0].measured(ROUND, heard(name, ROUND))
    for azimuths in ([23, 141], [97, 302], [186, 255]):
        x = mixture(name, azimuths, rng)
        scanned = [signal.azimuth for signal in rjio.scan(x, array)]
        for found in (rjio.find_directions(x, array).azimuths, scanned):
            assert sorted(np.mod(found, 360)) == pytest.approx(azimuths, abs=1)


def test_a_source_outside_what_was_measured_is_said_to_be():
    circle, rng = rjio.uca(5, 0.35), np.random.default_rng(0)
    array = circle.measured(ROUND[:9], circle.steering(ROUND[:9]))
    for azimuth, outside in ((40, False), (200, True)):
        x = 10 * gaussian(rng, 4096, 1) * circle.steering(azimuth) + gaussian(rng, 4096, 5)
        assert ("not measured at 200" in (rjio.find_directions(x, array).warning or "")) == outside
