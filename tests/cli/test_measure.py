# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-rjio measure, on recordings of a walk and on tables of patterns."""

import argparse
import json

import numpy as np
import pytest
import scipy.io
import soundfile
from field_scenes import gaussian
from gnuradio import rjio
from gnuradio.rjio.cli import measure

CIRCLE = rjio.uca(4, 0.3)
ROUND = np.arange(0, 360, 20)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments):
    parser = argparse.ArgumentParser()
    measure.add_arguments(parser)
    measure.run(parser.parse_args(["-o", "antenna.json", *map(str, arguments)]))
    return rjio.parse_array("antenna.json")


def real_response(azimuths, elevations=0, array=CIRCLE):
    facing = np.radians(np.asarray(azimuths)[..., None] - 90 * np.arange(4))
    own = (0.7 + 0.3 * np.cos(facing)) * array.steering(azimuths, elevations)
    return own + 0.3 * np.roll(own, 1, axis=-1)


def assert_fits(array, truth, azimuth=47, elevation=0):
    found = array.steering(azimuth, elevation)
    assert abs(np.vdot(found, truth)) / np.linalg.norm(truth) / 2 > 0.9995


def write(path, rows):
    path.write_text("\n".join(rows) + "\n")
    return path


def walk(folder, azimuths=ROUND):
    rng = np.random.default_rng(0)
    folder.mkdir()
    for azimuth in azimuths:
        x = 20 * gaussian(rng, 2048, 1) * real_response(azimuth) + gaussian(rng, 2048, 4)
        np.save(folder / f"at {azimuth}.npy", x + 30)  # with a DC offset
    return [f"at {azimuth}.npy;{azimuth},0" for azimuth in azimuths]


def test_a_walk_gives_an_antenna_file_a_report_and_a_plot(tmp_path, capsys):
    rows = walk(tmp_path / "walk")
    np.save("walk/silent.npy", gaussian(np.random.default_rng(1), 2048, 4))
    extra = ["at 40.npy;250", "silent.npy;10"]
    table = write(tmp_path / "walk/t.csv", ["Roof, Monday", "File;Azimuth (deg)", *rows, *extra])
    with pytest.warns(UserWarning, match=r"silent\.npy"):
        array = run(table, "--array", "uca:4:0.3", "--plot", "fit.svg", "--json")
    assert_fits(array, real_response(47))
    report = json.loads(capsys.readouterr().out)
    assert report["spoilt"] == ["at 40.npy"]
    assert report["before"]["median_error"] > 3
    assert report["after"]["worst_error"] < 0.3
    assert "every azimuth" in report["coverage"]
    assert "spoilt" in (tmp_path / "fit.svg").read_text()


def test_the_report_says_where_the_pattern_ends(tmp_path, capsys):
    rows = walk(tmp_path / "walk", range(-30, 31, 10))
    run(write(tmp_path / "walk/t.csv", ["file;azimuth", *rows]), "--array", "uca:4:0.3")
    assert "covers azimuths -41 to 41" in capsys.readouterr().out


def test_sound_is_measured_across_its_band(tmp_path):
    rng, rows = np.random.default_rng(0), ["file,azimuth"]
    hertz = np.fft.rfftfreq(16384, 1 / 8000)
    gains = np.exp(-2j * np.pi * hertz[:, None] * [0, 5e-5, -4e-5, 2e-5]) * [1, 0.7, 1.2, 1]
    circle = rjio.uca(4, 0.04, frequency=1000, speed=343)
    for azimuth in range(0, 360, 60):
        cycles = circle.positions[:, :2] @ [
            np.sin(np.radians(azimuth)),
            np.cos(np.radians(azimuth)),
        ]
        spectra = gaussian(rng, len(hertz), 1) * np.exp(2j * np.pi * hertz[:, None] / 1000 * cycles)
        soundfile.write(f"{azimuth}.wav", 5 * np.fft.irfft(spectra * gains, axis=0), 8000)
        rows.append(f"{azimuth}.wav,{azimuth}")
    table = write(tmp_path / "t.csv", rows)
    array = run(table, "--array", "uca:4:4cm", "--speed", 343, "--band", "900:2200")
    for k in (2048, 4096):
        truth = circle.at_frequency(hertz[k]).steering(47) * gains[k]
        assert_fits(array.at_frequency(hertz[k]), truth)


def cells(form, responses):
    return ",".join(form(z) for z in responses)


def titles(form):
    return ",".join(form.format(m) for m in range(1, 5))


TABLES = {
    "dB and degrees": (
        "azimuth," + titles("Gain {0} (dBi),Phase {0} (deg)"),
        lambda az, a: [f"{az}," + cells(lambda z: f"{20 * np.log10(abs(z))},{np.angle(z, 1)}", a)],
    ),
    "radians untitled": (
        "az," + titles("mag{0},phase{0}") + "\n[deg],-,-",
        lambda az, a: [f"{az}," + cells(lambda z: f"{abs(z)},{np.angle(z)}", a)],
    ),
    "decimal commas": (
        "Bearing;" + titles("re_{0},im_{0}").replace(",", ";"),
        lambda az, a: [
            f"{az};" + cells(lambda z: f"{z.real},{z.imag}", a).replace(",", ";").replace(".", ",")
        ],
    ),
    "complex": (
        "azimuth," + titles("a{0}"),
        lambda az, a: [f"{az}," + cells(lambda z: f"{z.real:f}{z.imag:+f}i", a)],
    ),
    "a row for each port, by phi and theta": (
        "Theta [deg.]  Phi [deg.]  Port  Abs(E) [V/m]  Phase(E) [deg.]\n-----",
        lambda az, a: [f"90  {90 - az}  {m}  {abs(z)}  {np.angle(z, 1)}" for m, z in enumerate(a)],
    ),
}


@pytest.mark.parametrize("form", TABLES)
def test_patterns_are_read_as_people_save_them(tmp_path, form):
    header, row = TABLES[form]
    rows = [line for azimuth in ROUND for line in row(azimuth, real_response(azimuth))]
    array = run(write(tmp_path / "p.csv", [header, *rows]), "--array", "uca:4:0.3")
    assert_fits(array, real_response(47))


def test_patterns_over_elevation_and_frequency(tmp_path):
    rows = ["Freq [MHz],azimuth,elevation," + titles("port {0}")]
    circles = {mhz: rjio.uca(4, 0.1, frequency=mhz * 1e6) for mhz in (860, 880, 900)}
    for mhz, elevation in ((mhz, up) for mhz in (860, 900) for up in (0, 30, 60)):
        for azimuth in ROUND[::2]:
            heard = real_response(azimuth, elevation, circles[mhz])
            rows.append(f"{mhz},{azimuth},{elevation}," + cells(str, heard))
    array = run(write(tmp_path / "p.csv", rows), "--array", "uca:4:10cm")
    assert_fits(array.at_frequency(880e6), real_response(47, 40, circles[880]), 47, 40)
    with pytest.raises(ValueError, match="several frequencies"):
        run("p.csv", "--array", "uca:4:0.3")


def test_phases_taken_at_each_element_get_those_of_the_positions(tmp_path):
    rows = [f"{az}," + cells(str, real_response(az) / CIRCLE.steering(az)) for az in ROUND]
    with pytest.warns(UserWarning, match="own centre"):
        array = run(
            write(tmp_path / "p.csv", ["az," + titles("a{}"), *rows]), "--array", "uca:4:.3"
        )
    assert_fits(array, real_response(47))


def test_mirrored_wiring_is_pointed_out(tmp_path):
    rows = ["file;azimuth", *walk(tmp_path / "walk")]
    with pytest.warns(UserWarning, match="mirror image"):
        run(write(tmp_path / "walk/t.csv", rows), "--array", "uca:4:0.3", "--mirrored")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a.npy,0\nb.npy,10", "no row of titles"),
        ("file,azimuth\nabsent.npy,0", "line 2: there is no file 'absent.npy'"),
        ("file,azimuth\np.csv,north", "line 2: 'north' under 'azimuth'"),
        ("file,azimuth\np.csv,12,5", "3 cells under 2 titles"),
        ("azimuth,mag0,mag1\n0,1,1", "'mag0' has no partner"),
        ("azimuth,mag0,phase0\n0,-3,10", "if in dB"),
        ("azimuth,re0,im0\n0,1,0", "1 elements, but the array has 4"),
        ("phi,port,re(Etheta),im(Etheta),re(Ephi),im(Ephi)\n0,1,1,1,1,1", "one polarisation"),
        ("az,port,re,im\n0,1,1,0\n0,2,1,0\n10,1,1,0", "element 2 has no row"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, text, cause):
    with pytest.raises(ValueError, match=cause):
        run(write(tmp_path / "p.csv", [text]), "--array", "uca:4:0.3")
    assert not (tmp_path / "antenna.json").exists()


def test_a_real_array_in_a_room_is_fitted_better_than_by_its_geometry(tmp_path, shared, capsys):
    rows = ["file,azimuth"]
    for path in sorted((shared / "recordings/aalto").glob("signal??*.mat")):
        angle = scipy.io.loadmat(path, variable_names=["theta_rad"])["theta_rad"].item()
        rows.append(f"{path},{np.degrees(angle)}")
    run(write(tmp_path / "t.csv", rows), "--array", "ula:9:0.5", "--json")
    before, after = (each for each in list(json.loads(capsys.readouterr().out).values())[:2])
    assert after["median_error"] < 3
    assert after["median_fit"] > before["median_fit"] + 0.05
