"""The block files, as Companion reads them."""

import re
import subprocess
import sys

import pytest
from flowgraphs import compiled, loaded, output_of
from gnuradio import rjio
from support import LINE, ROOT


def complaints(flowgraph):
    """Without those about the wires of blocks that a test has added."""
    return [
        (getattr(culprit, "key", None), text)
        for culprit, text in flowgraph.iter_error_messages()
        if not culprit.is_port
    ]


def shown(block):
    return {id for id, field in block.params.items() if field.hide != "all"}


def test_the_block_files_are_what_their_descriptions_give(tmp_path):
    subprocess.run([sys.executable, "-B", ROOT / "grc/forms", tmp_path], check=True)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        path.name: path.read_text() for path in (ROOT / "grc").glob("*.yml")
    }, "run python3 grc/forms"


@pytest.mark.parametrize("id", [path.name.split(".")[0] for path in (ROOT / "grc").glob("*.yml")])
def test_every_form_is_valid_as_it_comes(id):
    assert complaints(loaded("two_beams", added={"id": id})) == []


@pytest.mark.parametrize(
    ("id", "field", "value", "words"),
    [
        ("array", "elements", "1", "An array has 2 to 256 elements, not 1."),
        ("array", "spacing", "-1", "Spacing must be"),
        ("array", "spacing", "half", "Spacing must be a number, not 'half'."),
        ("array", "order", "[0, 0]", "Channel order must"),
        ("robust_beamformer", "array", "5", "Array must be the ID of an Antenna Array block."),
        ("robust_beamformer", "memory", "0", "Memory must be"),
        ("robust_beamformer", "report_interval", "0", "Report interval must be at least 1, not 0."),
        ("rjio_rls", "rank", "99", "Rank must be"),
        ("ula_source", "phase_error", "-1", "Phase error must be"),
        ("sinr_probe", "window", "0", "Window must be"),
        ("direction_finder", "sources", "8", "Sources must be from 1 to 7, not 8."),
        ("calibrator", "snapshots", "3", "Snapshots must be at least"),
        ("kraken_source", "data_port", "0", "Data port must be from 1 to 65535, not 0."),
        ("recording_source", "channel_axis", "2", "Channel axis must be 0, 1, or None"),
        ("beam_pattern", "floor_db", "5", "Floor must be from -200 to -10."),
    ],
)
def test_a_wrong_value_is_explained_once_on_its_own_field(id, field, value, words):
    [(culprit, text)] = complaints(loaded("two_beams", added={"id": f"rjio_{id}", field: value}))
    assert culprit == field
    assert text.startswith(words)


def test_grcc_stops_at_a_wrong_value_and_says_why(tmp_path):
    text = (ROOT / "examples/headless.grc").read_text()
    (tmp_path / "bad.grc").write_text(text.replace("look: '10'", "look: '10', memory: '0'"))
    result = subprocess.run(["grcc", "bad.grc"], cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 1
    assert "Memory must be" in result.stdout + result.stderr
    assert "Assertion" not in result.stdout + result.stderr


def test_a_wrong_array_leaves_the_wires_in_place():
    flowgraph = loaded("headless", array={"spacing": "0"})
    assert [culprit for culprit, _ in complaints(flowgraph)] == ["spacing"]
    assert len(flowgraph.connections) == len(loaded("headless").connections)


def test_a_length_is_drawn_as_typed_with_its_unit_and_may_use_variables(tmp_path):
    spacing = loaded("headless").get_block("array").params["spacing"]
    assert (spacing.name, spacing.get_evaluated()) == ("Spacing (wavelengths)", "0.5")
    changes = {
        "spacing": {"id": "variable", "value": "0.3"},
        "array": {"spacing": "spacing / 2", "frequency": "299792458 * 2"},
        "report": {"code": "print(self.array.positions[1, 0] - self.array.positions[0, 0])"},
    }
    assert (
        loaded("headless", **changes).get_block("array").params["spacing"].name.endswith("(metres)")
    )
    assert float(output_of(compiled(tmp_path, "headless", **changes))) == pytest.approx(0.3)


@pytest.mark.parametrize(
    "algorithm", sorted(set(rjio.ALGORITHMS) - {"auto", "rjio-sg", "rjio-rls"})
)
def test_the_lcmv_form_shows_just_the_options_that_its_algorithm_takes(algorithm):
    with pytest.raises(ValueError, match="it takes") as refusal:
        rjio.create(algorithm, LINE, unknown=1)
    taken = set(re.findall(r"\w+", str(refusal.value).split("it takes")[1]))
    block = loaded("headless", beamformer={"id": "rjio_lcmv", "algorithm": algorithm}).get_block(
        "beamformer"
    )
    assert block.params["algorithm"].value == algorithm
    specific = {"nulls", "constraints", "derivatives", "loading", "uncertainty", "rank", "step"}
    assert shown(block) & specific == taken & specific
