import numpy as np
import pmt
import pytest
from field_scenes import PLANAR, gaussian
from gnuradio import rjio
from support import LINE, Mixture, Rig, eventually


@pytest.mark.parametrize("method", rjio.doa.METHODS)
@pytest.mark.parametrize(
    ("array", "azimuths"),
    [(LINE, [40, -25]), (rjio.uca(9, 0.7), [200, 359.9]), (rjio.Array(PLANAR), [300, 120])],
)
def test_sources_are_counted_and_found_strongest_first(method, array, azimuths):
    rng = np.random.default_rng(0)
    x = gaussian(rng, 4000, 2) * [1.3, 1] @ array.steering(azimuths) + 0.1 * gaussian(
        rng, 4000, len(array)
    )
    found = rjio.find_directions(x, array, method)
    errors = (np.subtract(found.azimuths, azimuths) + 180) % 360 - 180
    assert abs(errors).max() < (3 if method == "bartlett" else 0.1)
    assert found.snr_db == pytest.approx([22.3, 20], abs=0.5)


def test_noise_alone_has_no_direction_and_faults_do_not_mislead():
    scene = Mixture()
    assert rjio.find_directions(scene.floor, LINE).azimuths == []
    scene.x[:, 3], scene.x[5] = 0, np.nan
    assert rjio.find_directions(scene.x, LINE).azimuths == pytest.approx([-35, 10], abs=0.1)
    with pytest.raises(ValueError, match="fewer than two channels"):
        rjio.find_directions(0 * scene.floor, LINE)


@pytest.mark.parametrize(("near", "expected"), [(None, -35), (0, 10)])
def test_the_block_steers_a_beamformer(near, expected):
    finder, rig = (
        rjio.direction_finder(LINE, near=near),
        Rig(rjio.robust_beamformer(LINE, 60), Mixture().x, repeat=True),
    )
    for port, source in enumerate(rig.sources):
        rig.top.connect(source, (finder, port))
    rig.top.msg_connect(finder, "steer", rig.block, "command")
    results = rig.record("directions", finder)
    with rig:
        assert eventually(lambda: rig.block.look() == pytest.approx(expected, abs=0.2))
        assert eventually(lambda: len(results()) > 1)
    assert pmt.to_python(results()[0])["azimuths"] == pytest.approx([-35, 10], abs=0.2)
