"""What SigMF says beyond the samples' type: captures, indices, sums and the spatial extension."""

import hashlib
import json
import tarfile
from dataclasses import replace

import numpy as np
import pytest
import sigmf
from gnuradio import rjio
from gnuradio.rjio.recordings import open_output
from saved_files import X, holds, save_sigmf
from support import command

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
HALF_WAVE = 299_792_458 / 1e9 / 2
#: Our +x is SigMF's -y.
LINE = [{"point": [0, -m * HALF_WAVE, 0]} for m in range(4)]


def collection(path, names, **more):
    streams = [{"name": name, "hash": ""} for name in names]
    path.write_text(json.dumps({"collection": {"core:streams": streams} | more}))
    return path


def test_a_header_on_each_capture_an_offset_and_a_gap(tmp_path):
    captures = [
        {"core:sample_start": 1000, "core:header_bytes": 7, "core:global_index": 50},
        {"core:sample_start": 1300, "core:header_bytes": 9, "core:global_index": 999},
    ]
    captures[1]["core:frequency"] = -5e3
    save_sigmf(tmp_path / "a", X, captures=captures, **{"core:offset": 1000})
    (tmp_path / "a.sigmf-data").write_bytes(
        b"h" * 7 + X[:300].tobytes() + b"h" * 9 + X[300:].tobytes()
    )
    with pytest.warns(UserWarning, match="1 gaps"):
        recording = rjio.open_recording(tmp_path / "a")
    assert holds(recording)
    assert (recording.tunings, recording.marks) == (((0, 1e9), (300, -5e3)), ((300, "gap"),))


def test_the_checksum_is_checked(tmp_path):
    save_sigmf(tmp_path / "a", X, **{"core:sha512": hashlib.sha512(X.tobytes()).hexdigest()})
    assert holds(rjio.open_recording(tmp_path / "a"))
    (2 * X).tofile(tmp_path / "a.sigmf-data")
    with pytest.warns(UserWarning, match="sha512"):
        rjio.open_recording(tmp_path / "a")


def test_streams_lie_side_by_side_from_their_common_start(tmp_path):
    save_sigmf(tmp_path / "a", X[:, :3], **{"core:offset": 0})
    save_sigmf(tmp_path / "b", X[20:, 3:], **{"core:offset": 20})
    with pytest.warns(UserWarning, match="the common part is used"):
        recording = rjio.open_recording(collection(tmp_path / "c.sigmf-collection", "ab"))
    assert holds(recording, X[20:])


def test_members_of_one_name_in_different_folders(tmp_path):
    with tarfile.open(tmp_path / "x.sigmf", "w") as archive:
        for m in range(4):
            (tmp_path / f"rx{m}").mkdir()
            save_sigmf(tmp_path / f"rx{m}/iq", X[:, [m]])
            archive.add(tmp_path / f"rx{m}", f"rx{m}")
    assert holds(rjio.open_recording(tmp_path / "x.sigmf"))


@pytest.mark.parametrize(("count", "cause"), [(4096, "no .sigmf-meta"), (4097, "4096 files")])
def test_the_limit_on_members_is_exact(tmp_path, count, cause):
    headers = (tarfile.TarInfo(str(n)).tobuf() for n in range(count))
    (tmp_path / "x.sigmf").write_bytes(b"".join(headers) + bytes(1024))
    with pytest.raises(ValueError, match=cause):
        rjio.open_recording(tmp_path / "x.sigmf")


def test_real_samples(tmp_path):
    save_sigmf(tmp_path / "a", X, "ri16_le", "<i2", **{"core:num_channels": 8})
    recording = rjio.open_recording(tmp_path / "a")
    assert (recording.channels, recording.real_length, recording.frequency) == (8, 700, 5e5)
    assert np.allclose(recording.read()[::2, 0].real, X[::4, 0].real, atol=1e-4)


@pytest.mark.parametrize("where", ["collection", "whole", "own"])
def test_the_spatial_extension_orders_turns_and_places_the_channels(tmp_path, where):
    for m, name in enumerate("cadb"):
        points = {"whole": LINE, "own": [LINE[m]]}.get(where, [])
        capture = {"spatial:phase_offset": 70 * m, "spatial:element_geometry": points}
        turned = X[:, [m]] * np.exp(1j * np.radians(70 * m))
        save_sigmf(tmp_path / name, turned, captures=[capture], **{"spatial:channel_index": m})
    if where == "collection":
        collection(tmp_path / "x.sigmf-collection", "abcd", **{"spatial:element_geometry": LINE})
    recording = rjio.open_recording(tmp_path)
    assert holds(recording)
    assert np.allclose(recording.positions, [(m * HALF_WAVE, 0, 0) for m in range(4)])


def test_a_spatial_recording_needs_no_array(tmp_path):
    capture = {"spatial:element_geometry": LINE, "spatial:aperture_azimuth": 355}
    save_sigmf(tmp_path / "a", X, captures=[capture])
    for more, expected in (((), 5), (("--heading", 0), 10), (("--array", "ula:4"), 10)):
        found = json.loads(command("doa", tmp_path / "a", "--json", *more).stdout)
        assert found["azimuths"] == pytest.approx([expected], abs=0.5)


def test_faulty_spatial_fields_cost_only_themselves(tmp_path):
    save_sigmf(tmp_path / "a", X, captures=[{"spatial:element_geometry": LINE[:3]}])
    with pytest.warns(UserWarning, match="3 points, too few"):
        assert holds(rjio.open_recording(tmp_path / "a"))


def test_what_we_write_is_valid_and_carries_the_bearing(tmp_path):
    save_sigmf(tmp_path / "a", X)
    source = rjio.open_recording(tmp_path / "a")
    options = {"decimate": 3, "centre": 5e4, "azimuths": [10, 290], "heading": 300}
    with open_output(tmp_path / "y.sigmf-data", source, 2, **options) as append:
        append(X[::3, :2])
    sigmf.fromfile(str(tmp_path / "y")).validate()
    written = rjio.open_recording(tmp_path / "y")
    assert (written.sample_rate, written.frequency) == (2e6 / 3, 1.00005e9)
    assert (written.heading, written.azimuths) == (300, (70, 350))


def metadata_written(folder, source, **options):
    beams = len(options.get("azimuths", [0]))
    with open_output(folder / "y.sigmf-data", source, beams, **options) as append:
        append(source.read()[:: options.get("decimate", 1), :beams])
    sigmf.fromfile(str(folder / "y")).validate()
    return json.loads((folder / "y.sigmf-meta").read_text())


@pytest.mark.parametrize("heading", [None, 100])
@pytest.mark.parametrize(
    ("convention", "look"),
    [("rjio", 25), ("kraken", 335), ("kraken", -25), ("gr-doa", 65), ("paper", 115)],
)
def test_a_stored_bearing_is_clockwise_from_boresight(tmp_path, convention, look, heading):
    assert rjio.ula(4, convention=convention).steering(look) == pytest.approx(
        rjio.ula(4).steering(25)
    )
    options = {"azimuths": [look + (heading or 0)], "heading": heading, "convention": convention}
    written = metadata_written(tmp_path, rjio.recordings.Recording.of(X), **options)
    assert written["annotations"][0]["spatial:signal_bearing"]["azimuth"] == pytest.approx(25)
    assert written["captures"][0]["spatial:element_geometry"] == [{"point": [0, 0, 0]}]


@pytest.mark.parametrize(
    ("step", "start", "index", "time"),
    [(1, 301, 1001, "2024-05-06T07:08:10.5Z"), (4, 76, 251, "2024-05-06T07:08:10.500001500Z")],
)
def test_the_output_keeps_gaps_and_times(tmp_path, step, start, index, time):
    captures = [
        {"core:global_index": 0, "core:datetime": "2024-05-06T07:08:09Z"},
        {
            "core:sample_start": 301,
            "core:global_index": 1001,
            "core:datetime": "2024-05-06T07:08:10.5Z",
        },
    ]
    save_sigmf(tmp_path / "a", X, captures=captures)
    with pytest.warns(UserWarning, match="1 gaps"):
        written = metadata_written(tmp_path, rjio.open_recording(tmp_path / "a"), decimate=step)
    moved = {"core:sample_start": start, "core:global_index": index, "core:datetime": time}
    tuned = {"core:frequency": 1e9}
    assert written["captures"] == [captures[0] | tuned | {"core:sample_start": 0}, moved | tuned]


def test_the_output_keeps_a_gap_of_unknown_length(tmp_path):
    source = replace(rjio.recordings.Recording.of(X), marks=((100, "gap"), (400, "overdrive")))
    assert len(metadata_written(tmp_path, source, azimuths=[5, 9])["captures"]) == 2
    assert rjio.open_recording(tmp_path / "y").marks == source.marks


@pytest.mark.parametrize(
    ("mounting", "expected"),
    [
        ({"spatial:aperture_rotation": 180}, (1, 2, -3)),
        ({"spatial:aperture_rotation": 90}, (3, 2, 1)),
        ({"spatial:aperture_bearing": {"elevation": 90}}, (-1, -3, 2)),
    ],
)
def test_positions_are_as_the_array_was_mounted(tmp_path, mounting, expected):
    """The point is 2 ahead, 1 to the left and 3 up."""
    capture = mounting | {"spatial:element_geometry": [{"point": [2, 1, 3]}] * 4}
    save_sigmf(tmp_path / "a", X, captures=[capture])
    assert rjio.open_recording(tmp_path / "a").positions[0] == pytest.approx(expected)
    save_sigmf(tmp_path / "a", X, captures=[mounting])
    with pytest.warns(UserWarning, match="as it was mounted"):
        rjio.open_recording(tmp_path / "a")


def test_calibration_captures_are_read_only_if_asked_for(tmp_path):
    noise = {"core:sample_start": 200, "spatial:calibration": {"caltype": "xcorr"}}
    save_sigmf(tmp_path / "a", X, captures=[{}, noise, {"core:sample_start": 500}])
    with pytest.warns(UserWarning, match="skipped 1 calibration"):
        recording = rjio.open_recording(tmp_path / "a")
    assert holds(recording, np.vstack([X[:200], X[500:]]))
    assert recording.marks == ((200, "gap"),)
    assert metadata_written(tmp_path, recording)["captures"][1]["core:global_index"] == 500
    assert holds(rjio.open_recording(tmp_path / "a", variable="calibration"), X[200:500])
    save_sigmf(tmp_path / "a", X, captures=[noise | {"core:sample_start": 0}])
    with pytest.warns(UserWarning, match="only a calibration"):
        assert holds(rjio.open_recording(tmp_path / "a"))
