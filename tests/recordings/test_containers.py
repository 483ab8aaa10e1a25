"""MATLAB, HDF5 and NumPy files, however the samples lie in them."""

import h5py
import numpy as np
import pytest
from gnuradio import rjio
from saved_files import X, holds, pairs, save_v73
from scipy.io import savemat

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
SHORTS = pairs(X, "<i2")
CHANNELS = {f"ch{m + 8}": X[:, m] for m in range(4)}


def save_hdf5(path, **arrays):
    with h5py.File(path, "w") as file:
        group = file.create_group("run/1")
        group.attrs["Sample Rate"], file.attrs["center_freq_hz"] = 2e6, 1e9
        for name, array in arrays.items():
            group[name] = array


SAVERS = {
    "x.h5": save_hdf5,
    "x.npz": lambda path, **arrays: np.savez(path, fs=2e6, fc=1e9, **arrays),
    "struct.mat": lambda path, **arrays: savemat(path, {"a": {"b": arrays, "fs": 2e6}, "fc": 1e9}),
    "v73.mat": lambda path, **arrays: save_v73(path, fs=2e6, fc=1e9, **arrays),
}
CONTENTS = {
    "I and Q": {"I": X.real, "Q": X.imag},
    "re and im": {"x_im": SHORTS[..., 1].T, "x_re": SHORTS[..., 0].T},
    "real and imag": {"dataReal": X.real, "dataImag": X.imag, "t": np.arange(700.0)},
    "halves of each": {f"{h}{m}": pairs(X)[:, m, k] for m in range(4) for k, h in enumerate("iq")},
    "channels": CHANNELS | {"positions": np.ones((4, 2)), "taps": np.ones(9, complex)},
    "columns": {"data": X.view(np.float32), "positions": np.ones((4, 2))},
    "pair first": {"data": np.moveaxis(pairs(X), 2, 0)},
    "covariance beside": {"x": X, "R": X.T @ X.conj()},
}


@pytest.mark.parametrize("contents", CONTENTS)
@pytest.mark.parametrize("name", SAVERS)
def test_samples_are_found(tmp_path, name, contents):
    SAVERS[name](tmp_path / name, **CONTENTS[contents])
    for channels in (4, None):
        recording = rjio.open_recording(tmp_path / name, channels)
        assert holds(recording, tolerance=1e-4)
        assert (recording.sample_rate, recording.frequency) == (2e6, 1e9)


@pytest.mark.parametrize("fields", [("r", "i"), ("real", "imag"), ("I", "Q")])
def test_compound_integers_are_scaled(tmp_path, fields):
    compound = SHORTS.view([(field, "<i2") for field in fields])[..., 0]
    save_hdf5(tmp_path / "x.h5", iq=compound)
    save_v73(tmp_path / "x.mat", iq=compound)
    np.save(tmp_path / "x.npy", compound)
    for path in tmp_path.iterdir():
        assert holds(rjio.open_recording(path), tolerance=1e-4)


def test_a_matlab_variables_class_decides_its_scale(tmp_path):
    def reclassed(array, old, new, nested):
        savemat(path := tmp_path / "x.mat", {"x": {"y": array} if nested else array})
        raw = bytearray(path.read_bytes())
        raw[raw.index(b"\6\0\0\0\x08\0\0\0" + bytes([old])) + 8] = new
        path.write_bytes(raw)
        return rjio.open_recording(path)

    double, int16 = 6, 10
    whole = SHORTS.astype(float).view(complex)[..., 0]
    for nested in (False, True):
        assert holds(reclassed(SHORTS, int16, double, nested), whole)
        assert holds(reclassed(whole, double, int16, nested), X, 1e-4)


def test_a_cell_or_a_struct_for_each_channel(tmp_path):
    cell = np.empty(4, object)
    cell[:] = list(X.T)
    savemat(tmp_path / "cell.mat", {"rx": cell})
    savemat(tmp_path / "struct.mat", {"rx": np.array([(c,) for c in X.T], [("data", object)])})
    with h5py.File(tmp_path / "v73.mat", "w") as file:
        stored = [file.create_dataset(f"#refs#/{m}", data=X[:, m]).ref for m in range(4)]
        file.create_dataset("rx", data=stored, dtype=h5py.ref_dtype)
        file["rx"].attrs["MATLAB_class"] = np.bytes_("cell")
    for path in tmp_path.iterdir():
        assert holds(rjio.open_recording(path, 4))
        assert holds(rjio.open_recording(path, 4, variable="rx"))


def test_positions_are_never_taken_for_a_channel(tmp_path):
    savemat(tmp_path / "x.mat", {"a": X[:, 0], "b": X[:, 1], "c": X[:, 2], "p": np.ones((4, 2))})
    with pytest.raises(ValueError, match=r"several possible recordings \(a, b, c\)"):
        rjio.open_recording(tmp_path / "x.mat", 4)


@pytest.mark.parametrize(
    "wanted", ["second", "/run/1/second", "1.second", "ch*", "ch8,ch9,ch10,ch11"]
)
def test_a_variable_by_any_of_its_names(tmp_path, wanted):
    save_hdf5(tmp_path / "x.h5", first=2 * X, second=X, **CHANNELS)
    assert holds(rjio.open_recording(tmp_path / "x.h5", 4, variable=wanted))


def test_frames_follow_one_another(tmp_path):
    np.save(tmp_path / "x.npy", X.reshape(7, 100, 4).transpose(0, 2, 1))
    savemat(tmp_path / "x.mat", {"x": X.reshape(7, 100, 4).transpose(1, 2, 0)})
    for path in tmp_path.iterdir():
        with pytest.warns(UserWarning, match="7 frames of 100"):
            assert holds(rjio.open_recording(path, 4))


def test_i_and_q_in_files_of_their_own(tmp_path):
    np.save(tmp_path / "rx_i.npy", X.real)
    np.save(tmp_path / "rx_q.npy", X.imag)
    assert holds(rjio.open_recording(tmp_path, 4))


def test_columns_that_could_be_read_another_way_get_a_warning(tmp_path):
    np.save(path := tmp_path / "x.npy", np.hstack([X.real, X.imag]))
    with pytest.warns(UserWarning, match="--format iiqq"):
        rjio.open_recording(path, 4)
    assert holds(rjio.open_recording(path, 4, "iiqq"))
    with pytest.warns(UserWarning, match="8 channels of real samples"):
        assert rjio.open_recording(path, 8).real
    assert rjio.open_recording(path, 8, "real").length == 350


def test_a_link_to_another_file_is_not_followed(tmp_path):
    save_hdf5(tmp_path / "other.h5", x=X)
    save_hdf5(tmp_path / "x.h5", x=h5py.ExternalLink(str(tmp_path / "other.h5"), "run/1/x"))
    with pytest.raises(ValueError, match="no complex samples"):
        rjio.open_recording(tmp_path / "x.h5")
