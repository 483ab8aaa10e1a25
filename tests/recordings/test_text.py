"""Samples in text, as programs and spreadsheets of any locale write them."""

import numpy as np
import pytest
from gnuradio import rjio
from saved_files import X, holds

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
PAIRS = X.view(np.float32)
TITLES = [f"{half}{m}" for m in range(4) for half in "IQ"]


def table(rows, cell="{:.6f}".format, separator=",", head=""):
    return head + "".join(separator.join(map(cell, row)) + "\n" for row in rows)


def comma(value):
    return f"{value:.6f}".replace(".", ",")


FORMS = {
    "numpy": table(X, lambda z: f" ({z.real:.8e}+{z.imag:.8e}j)", " ", "# made by a script\n"),
    "numpy with commas": table(X, lambda z: f" ({z:.8e})"),
    "writematrix": table(X, lambda z: f"{z:.6f}".replace("j", "i")),
    "channels in rows": table(X.T, lambda z: f"{z:.6f}".replace("j", "i"), "\t"),
    "pairs in rows": table(PAIRS.T),
    "disp": table(X, lambda z: f"{z.real:10.6f} {'+-'[int(z.imag < 0)]} {abs(z.imag):.6f}i", " "),
    "octave": table(X, lambda z: f"({z.real},{z.imag})", " ", "# name: x\n# rows: 700\n"),
    "german": table(PAIRS, comma, ";", "sep=;\nMessung 3\n\n" + ";".join(TITLES) + "\n") + ";;;;\n",
    "german complex": table(X, lambda z: f"{z:.6f}".replace(".", ",").replace("j", "i"), ";"),
    "quoted commas": table(PAIRS, lambda v: f'"{comma(v)}"'.replace("-", "\N{MINUS SIGN}")),
    "spaces and commas": table(PAIRS, comma, "  "),
    "every I first": table(np.hstack([X.real, X.imag]), head="re0,re1,re2,re3,im0,im1,im2,im3\n"),
    "columns moved": table(PAIRS[:, ::-1], head=",".join(TITLES[::-1]) + "\n"),
    "pandas": table([(n, *row) for n, row in enumerate(PAIRS)], str, ",", ",0,1,2,3,4,5,6,7\n"),
    "dates": table([("2024-01-02 10:00:00", *row) for row in PAIRS], str),
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("form", FORMS)
def test_it_reads_as_the_numbers_do(tmp_path, form, encoding):
    (tmp_path / "x.csv").write_text(FORMS[form], encoding, newline="\r\n")
    assert holds(rjio.open_recording(tmp_path / "x.csv", 4), tolerance=2e-6)


@pytest.mark.parametrize("group", [".", "\xa0", "'", ","])
def test_whole_numbers_with_their_thousands_grouped(tmp_path, group):
    counts = np.round(PAIRS * 20_000)
    (tmp_path / "x.txt").write_text(table(counts, lambda v: f"{v:,.0f}".replace(",", group), ";"))
    assert holds(rjio.open_recording(tmp_path / "x.txt"), counts.view(np.complex64))


def test_the_rate_and_the_frequency_come_from_comments_or_times(tmp_path):
    head = "# Centre frequency: 433.92 MHz\nTime (s)," + ",".join(TITLES) + "\n"
    rows = [(n / 2e6, *row) for n, row in enumerate(PAIRS)]
    (tmp_path / "x.dat").write_text(table(rows, str, head=head))
    recording = rjio.open_recording(tmp_path / "x.dat")
    assert holds(recording)
    assert (recording.sample_rate, recording.frequency) == (2e6, 433.92e6)


def test_a_file_for_each_channel_beside_the_positions(tmp_path):
    for m in range(4):
        (tmp_path / f"ant{m}.csv").write_text(table(PAIRS[:, 2 * m : 2 * m + 2], head="I,Q\n"))
    (tmp_path / "positions.csv").write_text("0,0\n1,0\n2,0\n3,0\n")
    assert holds(rjio.open_recording(tmp_path, 4), tolerance=2e-6)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table(PAIRS) + "1,2,3\n", "line 701 has 3 columns"),
        ("1,2,3,#N/A,5,6,7,8\n" + table(PAIRS), "line 1: '#N/A'"),
        (table(PAIRS) + "1,2,,4,5,6,7,8\n", "line 701: ''"),
        (table(PAIRS, separator=";") + "1;2;3;4;5;6;7;8,5\n", "line 701: '8,5'"),
        ("1.234;5\n6;7\n8;9\n", "decimal mark or group thousands"),
        ("only words\n", "no columns of numbers"),
        ("", "no samples"),
    ],
    ids=range(7),
)
def test_a_doubtful_file_is_refused_with_its_line(tmp_path, text, cause):
    (tmp_path / "x.csv").write_text(text)
    with pytest.raises(ValueError, match=cause):
        rjio.open_recording(tmp_path / "x.csv", 4)
