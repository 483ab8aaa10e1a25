"""Frequencies, bands and lengths, as people type them."""

import argparse

import numpy as np
import pytest
from gnuradio import rjio
from gnuradio.rjio.cli import Parser, inputs
from scipy.io import wavfile


def parsed(*arguments):
    parser = Parser()
    command = parser.add_subparsers().add_parser("do")
    inputs.add_input_arguments(command)
    inputs.add_band_argument(command)
    return parser.parse_args(["do", *map(str, arguments)])


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savez("radio.npz", x=np.ones((9, 4), complex), fs=1e6, fc=433e6)
    np.save("bare.npy", np.ones((300, 4), complex))
    wavfile.write("sound.wav", 16_000, np.ones((9, 4), np.int16))


@pytest.mark.parametrize(
    ("text", "hertz"),
    {
        "433.92M": 433_920_000,
        "2.4e6": 2.4e6,
        "1 GHz": 1e9,
        "868mhz": 868e6,
        "2,4 MS/s": 2.4e6,
        "250ksps": 250e3,
        "48,000": 48e3,
        "2_400_000": 2.4e6,
        "1 090 000 000 Hz": 1.09e9,
        "\N{MINUS SIGN}.5k": -500,
    }.items(),
)
def test_frequencies(text, hertz):
    assert inputs.parse_frequency(text) == hertz


@pytest.mark.parametrize("text", ["", "M", "nan", "1e999", "1.2.3", "5 dB", "433,920 MHz"])
def test_what_is_no_frequency_is_refused(text):
    with pytest.raises(argparse.ArgumentTypeError, match=r"not a frequency|ambiguous"):
        inputs.parse_frequency(text)


@pytest.mark.parametrize(
    ("name", "band", "expected"),
    [
        ("radio.npz", "-50k:50k", (-50e3, 50e3)),
        ("radio.npz", "-2e5:-100 kHz", (-2e5, -1e5)),
        ("radio.npz", "433.1M:433.2M", (1e5, 2e5)),
        ("bare.npy", "-.1:.2", (-0.1, 0.2)),
        ("sound.wav", "300:3400", (-3700, -600)),
        ("sound.wav", "-3700:-600", (-3700, -600)),
    ],
)
def test_bands(name, band, expected):
    args = parsed(name, "--band", band, "--array", "ula:4")
    assert inputs.band_of(args, inputs.open_inputs(args)[1]) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("radio.npz", "--array", "ula:4", "--band", "5k:1k"), "the lower first"),
        (("radio.npz", "--array", "ula:4", "--band", "0:600k"), "covers -500 kHz to 500 kHz"),
        (("bare.npy", "--array", "ula:4", "--band", "0:6k"), "give --sample-rate"),
        (("bare.npy", "--array", "ula:4:15cm"), "give --frequency"),
        (("bare.npy",), "--array is required"),
        (("sound.wav", "--array", "ula:4:4cm"), "give --speed"),
    ],
)
def test_what_is_missing_is_named(arguments, cause):
    def use():
        args = parsed(*arguments)
        inputs.band_of(args, inputs.open_inputs(args)[1])

    with pytest.raises(ValueError, match=cause):
        use()


def test_work_that_uses_no_geometry_needs_no_array():
    assert len(inputs.open_inputs(parsed("bare.npy"), needs_array=False)[0]) == 4


@pytest.mark.parametrize(
    "text",
    [
        "x (cm),y (cm)\n0,0\n15,2.5\n",
        "x [mm]  y [mm]\n0 0\n150 25\n",
        "name;x_cm;y_mm\na;0;0\nb;15,0;25\n",
        "name,x,y\n,cm,cm\na,0,0\nb,15,2.5\n",
        "x\ty\n(m)\t(m)\n0\t0\n0.15\t0.025\n",
        "# positions in millimetres\n0 0\n150 25\n",
        "# x/cm y/cm\n0 0\n15 2.5\n",
        "n;x\uff08mm\uff09;y\uff08mm\uff09\na;0;0\nb;150;25\nTotal;150;25\n",
        "0,0\n15 cm,25 mm\n",
        'name,x (m),y (m)\n"left; #1, low",0,0\n"right",0.15,0.025\n',
        "name x_m y_m\nAntenna 1 0 0\nfar right 0.15 0.025\n",
        "x in m,y in m,note\n0,0,left, low\n0.15,0.025,right\n",
    ],
)
def test_positions_with_units_and_names(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    assert np.allclose(rjio.read_positions("a.csv"), [[0, 0, 0], [0.15, 0.025, 0]])


def test_a_unit_without_a_frequency_is_never_ignored_in_silence(tmp_path):
    (tmp_path / "a.csv").write_text("x (cm),y (cm)\n0,0\n15,0\n")
    with pytest.raises(ValueError, match="needs a frequency"):
        rjio.parse_array("a.csv")
    (tmp_path / "a.csv").write_text("x (m),y (m)\n0,0\n0.5,0\n")
    with pytest.warns(UserWarning, match="taken as wavelengths"):
        assert rjio.parse_array("a.csv").positions[1, 0] == 0.5


def test_a_unit_outranks_the_options():
    array, _ = inputs.open_inputs(parsed("radio.npz", "--array", "ula:4:10cm"))
    assert array.positions[1, 0] == pytest.approx(0.1 * 433e6 / 299_792_458)
    assert rjio.parse_array("ula:4:0.4 wavelengths", 1e9).positions[1, 0] == pytest.approx(0.4)
