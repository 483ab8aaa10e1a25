"""Runs every Python snippet and gr-rjio command in the README and the docs, and checks the result.

A snippet may state what it prints, in comments such as `# about 15.8 15.8`.
"""

import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio import gr, rjio
from heimdall_server import frame
from matplotlib.image import imread
from support import ROOT, Mixture, measured_sinr

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
#: Added to the long commands, which are otherwise run as written.
SHORTENED = {
    "losses": "--scene flat --runs 1",
    "paper": "--runs 1",
    "bench": "--elements 4 --algorithms smi --seconds 0.01",
}
#: It waits for its window to be closed; tests/companion/test_console.py works it.
INTERACTIVE = "view"
#: A file of its frames stands in for a live receiver; tests/cli has one on the loopback.
KRAKEN = "kraken.iqf"
#: capture.npy. One antenna has an SINR of -20 dB, and the best weights give 16.
CAPTURE = Mixture(((20, 0), (-35, 20)), 4)
CLEAN_DB = 10
#: Keeps the stream that a snippet has cleaned, by either of its usual names.
KEEP = "\nimport numpy; numpy.save('kept.npy', globals().get('clean', globals().get('y', [])))"


def fenced(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.S)


def commands_of(page):
    text = "".join(fenced(page, "sh")).replace("\\\n", " ")
    lines = [shlex.split(line, True) for line in text.splitlines() if line.startswith("gr-rjio ")]
    lines = [[KRAKEN if word.startswith("kraken://") else word for word in line] for line in lines]
    return [words for words in lines if words[1] != INTERACTIVE]


def numbers(text):
    return [float(word) for word in re.findall(r"(?<![\w.])-?\d+\.?\d*(?:e[-+]?\d+)?", text)]


def after(flag, words):
    return words[words.index(flag) + 1] if flag in words else None


def assert_clean(output):
    assert measured_sinr(output[1000:], CAPTURE.waveforms[1000:, 0]) > CLEAN_DB


def check_beamform(words, said, _):
    if "--algorithm" not in words:
        assert numbers(said.split("estimated SINR")[1])[0] > CLEAN_DB
    if {"capture.npy", "pair.npy"} & set(words) and "--band" not in words:
        assert_clean(rjio.open_recording(after("-o", words), 1).read()[-len(CAPTURE.x) :, 0])


def check_directions(words, said, commands):
    """It finds what the page goes on to steer at."""
    looks = [after("--look", other) for other in commands if other[2:3] == words[2:3]]
    expected = (20, -35) if "capture.npy" in words else map(float, filter(None, looks))
    assert numbers(said)
    for azimuth in expected:
        assert pytest.approx(azimuth, abs=2) in numbers(said)


def check_calibrate(words, *_):
    """The channels of noise.npy are alike."""
    with open(after("-o", words)) as file:
        channels = json.load(file)["channels"]
    assert [[c["delay"], c["gain_db"], c["phase_deg"]] for c in channels] == [
        pytest.approx([0, 0, 0], abs=1)
    ] * 4


def check_demo(_, said, __):
    before, clean = (numbers(said.split(f"SINR {when}")[1])[0] for when in ("before", "after"))
    assert clean > max(before, 0) + CLEAN_DB


def check_extract(words, *_):
    """One file for each of the capture's two sources."""
    assert len([*Path(after("-o", words)).glob("*.sigmf-data")]) == 2


def check_losses(_, said, __):
    _, unadapted, *adapted = numbers(said.splitlines()[-1].split("|", 3)[3])
    assert max(adapted) < unadapted - CLEAN_DB


def check_measure(_, said, __):
    before, after = (numbers(said.split(f"\n{when}")[1])[0] for when in ("before", "after"))
    assert after < 0.5 < before


def write_kraken():
    station = {"waveform": "fm", "sample_rate": 1.2e6, "centre": 100e3, "width": 12e3}
    scene = rjio.scenes.Scene(rjio.uca(5, 0.12, 868e6), 40, [(130, 30)], **station)
    with open(KRAKEN, "wb") as file:
        file.write(frame(scene.draw(1 << 18).samples, 0))


def write_walk():
    """Round a circle whose channels are out of phase."""
    rows = ["file,azimuth"]
    for azimuth in range(0, 360, 45):
        scene = rjio.scenes.Scene(rjio.uca(5, 0.3), azimuth, snr_db=30, phase_error=20)
        np.save(f"{azimuth}.npy", scene.draw(4096).samples)
        rows.append(f"{azimuth}.npy,{azimuth}")
    np.savetxt("walk.csv", rows, "%s")


def check_paper(_, said, __):
    """One run decides no claim, but each of the page's claims must get a verdict."""
    verdicts = re.findall(r"^\| (.*?) \|.*reproduced", said, re.M)
    assert len(verdicts) > 3
    assert [claim for claim in verdicts if claim not in (ROOT / "docs/paper.md").read_text()] == []


def saying(pattern):
    def check(_, said, __):
        assert re.search(pattern, said, re.M)

    return check


CHECKS = {
    "beamform": check_beamform,
    "bench": saying(r"^smi +4 +[1-9][\d.]* +[\d.]+"),
    "calibrate": check_calibrate,
    "demo": check_demo,
    "doa": check_directions,
    "doctor": saying(rf"^ok .* GNU Radio {re.escape(gr.version())}"),
    "extract": check_extract,
    "info": saying(r"^channels +[45]$(?s:.*)^coherent +yes$"),
    "losses": check_losses,
    "measure": check_measure,
    "paper": check_paper,
    "scan": check_directions,
}


def output_of(*call):
    result = subprocess.run(call, capture_output=True, text=True)
    assert result.returncode == 0, (call, result.stderr)
    return result.stdout


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if commands_of(page) or fenced(page, "python")],
    ids=lambda page: page.name,
)
def test_snippets_and_commands_do_what_the_page_says(page, tmp_path, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.chdir(tmp_path)
    np.save("capture.npy", CAPTURE.x)
    np.save("pair.npy", np.tile(CAPTURE.waveforms @ [[1, 0], [10j, 10]], (4, 1)))
    np.save("two.npy", Mixture(((20, 0),), 2).x)
    np.save("preamble.npy", CAPTURE.waveforms[200:456, 0])
    np.save("noise.npy", Mixture(((0, 0),), 4).x)
    write_walk()
    if "kraken://" in page.read_text():
        write_kraken()

    for words in (commands := commands_of(page)):
        CHECKS[words[1]](words, output_of(*words, *SHORTENED.get(words[1], "").split()), commands)
    for code in fenced(page, "python"):
        said = output_of(sys.executable, "-c", code + KEEP)
        assert not re.search(r"\b(nan|inf)\b", said)
        if stated := numbers(" ".join(re.findall(r"# about ([-\d. ]+)", code))):
            assert numbers(said) == pytest.approx(stated, abs=0.5)
        if "capture.npy" in code and len(kept := np.load("kept.npy")):
            assert_clean(kept)
    for picture in tmp_path.rglob("*.png"):
        assert imread(picture)[..., :3].std() > 0.05, f"{picture.name} is blank"


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", re.sub(r"(?s)```.*?```", "", page.read_text()), re.M)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize(
    "page", [*PAGES, *ROOT.glob("docs/reference/*.md")], ids=lambda page: page.name
)
def test_links_lead_to_their_headings_and_scripts_exist(page):
    text = page.read_text()
    for link, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / link if link else page
        assert target.exists()
        assert not anchor or anchor in anchors_of(target)
    named = re.findall(r"(?<![\w/])((?:scripts|tests|\.ci)/[\w./-]*\w)", text)
    assert [name for name in named if not (ROOT / name).exists()] == []
