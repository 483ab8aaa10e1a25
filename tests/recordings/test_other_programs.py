"""Files that look like something simpler than they are."""

import struct

import h5py
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, rjio
from saved_files import X, holds, pairs
from scipy.io import savemat

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def save_linrad(path, x, direction=1, mode=38):
    header = struct.pack("<iddiiiiiB", -1, 1.7e9, 7.1, direction, mode, 2, 4, 2_000_000, 0)
    path.write_bytes(header + pairs(x, "<i2").tobytes())
    return path


@pytest.mark.parametrize("format", [None, "cs16"])
@pytest.mark.parametrize("direction", [1, 0, -1])
def test_a_linrad_file_tells_its_channels_rate_frequency_and_time(tmp_path, format, direction):
    path = save_linrad(
        tmp_path / "x.raw", X[:, :2].conj() if direction < 0 else X[:, :2], direction
    )
    recording = rjio.open_recording(path, format=format)
    assert holds(recording, X[:, :2], 1e-4)
    assert (recording.sample_rate, recording.frequency) == (2e6, 7.1e6)
    assert recording.segments[0].time.startswith("2023-11-14T22:13:20")


def test_linrads_packed_samples_are_refused_and_raw_ones_are_not_taken_for_its_marker(tmp_path):
    with pytest.raises(ValueError, match="Linrad"):
        rjio.open_recording(save_linrad(tmp_path / "x.raw", X[:, :2], mode=39))
    x = X.copy()
    x[0, 0] = -(1 + 1j) / 32768
    pairs(x, "<i2").tofile(tmp_path / "x.raw")
    assert holds(rjio.open_recording(tmp_path / "x.raw", 4, "cs16"), x, 1e-4)


def save_shorts(path, values, width):
    top, extras = gr.top_block(), pmt.make_dict()
    sink = blocks.file_meta_sink(
        2 * width, str(path), 1e6, 1, blocks.GR_FILE_SHORT, False, 400, extras, False
    )
    top.connect(blocks.vector_source_s(values.ravel().tolist(), False, width), sink)
    top.run()
    sink.close()
    return path


@pytest.mark.parametrize(
    ("width", "hints"),
    [
        (8, {}),
        (8, {"channels": 4}),
        (8, {"format": "cs16"}),
        (8, {"format": "iq"}),
        (1, {"format": "sc16", "channels": 4}),
    ],
)
def test_a_meta_file_of_shorts_holds_pairs(tmp_path, width, hints):
    recording = rjio.open_recording(
        save_shorts(tmp_path / "x.dat", pairs(X, "<i2"), width), **hints
    )
    assert holds(recording, X, 1e-4)
    assert recording.sample_rate == 1e6


def test_a_meta_file_of_shorts_for_each_channel_and_one_of_real_channels(tmp_path):
    paths = [save_shorts(tmp_path / f"{m}.dat", pairs(X[:, m], "<i2"), 2) for m in range(4)]
    assert holds(rjio.open_recording(paths, 4), X, 1e-4)
    for hints in ({"channels": 2}, {"format": "real"}, {"format": "rs16"}):
        assert rjio.open_recording(paths[0], **hints).real_length == len(X)
    with pytest.raises(ValueError, match="not cf32"):
        rjio.open_recording(paths[0], format="cf32")


@pytest.mark.parametrize("name", ["", "ch0", "ch0/2024-01-01T00-00-00", "ch0/*/rf@*.h5"])
def test_digital_rf_is_refused_with_the_name_of_its_own_source(tmp_path, name):
    (hour := tmp_path / "ch0/2024-01-01T00-00-00").mkdir(parents=True)
    h5py.File(tmp_path / "ch0/drf_properties.h5", "w").close()
    for second in range(4):
        with h5py.File(hour / f"rf@170406720{second}.000.h5", "w") as file:
            file["rf_data"], file["rf_data_index"] = X[:, [second]], [[700 * second, 0]]
    with pytest.raises(ValueError, match="gr_digital_rf"):
        rjio.open_recording(tmp_path / name, 4)


@pytest.mark.parametrize("hints", [{}, {"channels": 4}, {"variable": "rx*.iq"}])
@pytest.mark.parametrize("nested", [False, True], ids=["struct array", "cell of structs"])
def test_a_struct_for_each_channel_opens_alike_from_both_versions_of_matlab(
    tmp_path, hints, nested
):
    records = [{"iq": channel[:, None], "fs": np.array([[2e6]])} for channel in X.T]
    array = np.array([tuple(each.values()) for each in records], [("iq", "O"), ("fs", "O")])
    savemat(tmp_path / "old.mat", {"rx": np.array(records) if nested else array})
    with h5py.File(tmp_path / "new.mat", "w", userblock_size=512) as file:
        for m, record in enumerate(records):
            file[f"#refs#/{m}/iq"] = record["iq"].T.copy().view([("real", "f4"), ("imag", "f4")])
            file[f"#refs#/{m}/fs"] = record["fs"]
        for field in [""] if nested else ["/iq", "/fs"]:
            references = [[file[f"#refs#/{m}{field}"].ref] for m in range(4)]
            file.create_dataset(f"rx{field}", data=references, dtype=h5py.ref_dtype)
        file["rx"].attrs["MATLAB_class"] = np.bytes_("cell" if nested else "struct")
    for name in ("old.mat", "new.mat"):
        recording = rjio.open_recording(tmp_path / name, **hints)
        assert holds(recording)
        assert recording.sample_rate == 2e6


def save_table(path, titles, first, second):
    header = ",".join(titles.format(m) for m in range(4))
    table = np.dstack([first, second]).reshape(len(X), 8)
    np.savetxt(path, table, delimiter=",", header=header, comments="", encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("titles", "first", "second"),
    [
        ("mag{0},phase{0}", abs(X), np.angle(X)),
        ("mag{0},phase{0}", abs(X), np.angle(X, deg=True) % 360),
        ("ch{0}_arg_rad,ch{0}_abs", np.angle(X) + 4 * np.pi, abs(X)),
        ("Amplitude {0} (dB),Angle {0} (°)", 20 * np.log10(abs(X)), np.angle(X, deg=True)),
    ],
)
def test_columns_of_magnitude_and_phase(tmp_path, titles, first, second):
    assert holds(rjio.open_recording(save_table(tmp_path / "x.csv", titles, first, second)))


def test_titles_that_are_not_understood_are_not_passed_over(tmp_path):
    path = save_table(tmp_path / "x.csv", "betrag{0},winkel{0}", abs(X), np.angle(X))
    with pytest.warns(UserWarning, match="betrag0, winkel0"):
        rjio.open_recording(path, 4)
    save_table(path, "mag{0},phase{0}", 20 * np.log10(abs(X)), np.angle(X))
    with pytest.raises(ValueError, match="if in dB"):
        rjio.open_recording(path, 4)
