"""The block files, as Companion reads them."""

import dataclasses
import inspect
import re
import subprocess
import sys

import numpy as np
import pytest
from flowgraphs import compiled, loaded, output_of
from gnuradio import rjio
from gnuradio.rjio.array_spec import save_array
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
        ("rjio_rls", "array", "5", "Array must be the ID of an Antenna Array block."),
        ("robust_beamformer", "array", "'five'", "Array must be the ID of an"),
        ("robust_beamformer", "reference", "[1, 1j]", "Preamble "),
        ("console", "look", "[0, 20]", "Look must be one azimuth"),
        ("console", "volume", "2", "Volume must be from 0 to 1."),
        ("robust_beamformer", "memory", "0", "Memory must be"),
        ("robust_beamformer", "report_interval", "0", "Report interval must be at least 1, not 0."),
        ("robust_beamformer", "band", "(0.2, 0.7)", "Band "),
        ("lcmv", "latency", "-1", "Latency must be"),
        ("ula_source", "fading", "1", "Fading must be"),
        ("rjio_rls", "rank", "99", "Rank must be"),
        ("ula_source", "phase_error", "-1", "Phase error must be"),
        ("sinr_probe", "window", "0", "Window must be"),
        ("direction_finder", "sources", "8", "Sources must be from 1 to 7, not 8."),
        ("scanner", "interval", "0", "Interval must be positive"),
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
    ("changes", "hidden", "look"),
    [
        ({"array": "4"}, {"look", "sector", "elevation"}, "None"),
        ({"look": "None"}, {"sector"}, "None"),
        ({}, set(), "10.0"),
    ],
)
def test_what_needs_a_direction_is_hidden_without_one_and_the_block_gets_none(
    tmp_path, changes, hidden, look
):
    block = loaded("headless", beamformer=changes).get_block("beamformer")
    assert {"look", "sector", "elevation"} - shown(block) == hidden
    report = {"code": "print(self.beamformer.look())"}
    said = output_of(compiled(tmp_path, "headless", beamformer=changes, report=report))
    assert said.splitlines()[-1] == look


def test_each_look_may_have_its_own_elevation():
    changes = {"array": {"shape": "uca"}, "beamformer": {"elevation": "[10, 60]"}}
    assert complaints(loaded("two_beams", **changes)) == []
    changes["beamformer"]["elevation"] = "[10, 60, 70]"
    assert [field for field, _ in complaints(loaded("two_beams", **changes))] == ["elevation"]


def test_a_released_console_may_still_name_its_reference_element_in_more_options():
    console = {"algorithm": "power-inversion", "options": "{'reference': 1}"}
    assert complaints(loaded("live", console=console)) == []


def test_a_measured_arrays_file_sets_the_ports_and_the_steering(tmp_path, monkeypatch):
    azimuths, phases = np.arange(0, 360, 15), np.array([0, 1, -2, 3])
    square = rjio.uca(4, 0.3)
    measured = square.measured(azimuths, square.steering(azimuths) * np.exp(1j * phases))
    save_array(measured, tmp_path / "antenna.json")
    array = {"shape": "file", "path": "antenna.json", "elements": "8"}
    code = "s = self.array.steering(0); print(*__import__('numpy').angle(s / s[0]))"
    script = compiled(tmp_path, "headless", array=array, report={"code": code})
    monkeypatch.chdir(tmp_path)  # as Companion does to run it
    said = output_of(script)
    expected = square.steering(0) * np.exp(1j * phases)
    assert [*map(float, said.split())] == pytest.approx(np.angle(expected / expected[0]), abs=0.01)

    in_cpp = loaded("headless", {"output_language": "cpp"}, tmp_path, array=array)
    assert any(text.startswith("File is a measured array") for _, text in complaints(in_cpp))
    [(field, text)] = complaints(loaded("headless", array={"shape": "file", "path": "/no/file"}))
    assert (field, text) == ("path", "File must exist: there is no file /no/file.")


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


@pytest.mark.parametrize(
    ("id", "field", "changes"),
    [
        ("robust_beamformer", "subbands", {"latency": "4096"}),
        ("lcmv", "function", {"algorithm": "function"}),
        ("array", "speed", {"frequency": "1000"}),
        ("ula_source", "swing", {"motion": "1e-4"}),
        ("ula_source", "jitter", {"pulses": "(100, 1000)"}),
        ("direction_finder", "within", {"near": "10"}),
    ],
)
def test_a_field_appears_once_it_applies(id, field, changes):
    assert field not in shown(loaded("two_beams", added={"id": f"rjio_{id}"}).get_block("added"))
    flowgraph = loaded("two_beams", added={"id": f"rjio_{id}", **changes})
    assert field in shown(flowgraph.get_block("added"))
    assert complaints(flowgraph) == []


@pytest.mark.parametrize(
    "name", ["calibrator", "direction_finder", "scanner", "kraken_source", "beam_pattern"]
)
def test_a_form_offers_every_argument_of_its_block(name):
    block = loaded("two_beams", added={"id": f"rjio_{name}"}).get_block("added")
    assert set(inspect.signature(getattr(rjio, name)).parameters) - set(block.params) == set()


def test_the_simulators_form_offers_every_option_of_a_scene():
    fields = {field.name for field in dataclasses.fields(rjio.scenes.Scene)}
    for_the_paper = {"scatter_paths", "scatter_presumed"}
    assert fields - set(loaded("headless").get_block("source").params) == {"look", *for_the_paper}


def test_a_function_typed_into_the_form_gives_the_weights(tmp_path):
    changes = {
        "beamformer": {
            "id": "rjio_lcmv",
            "algorithm": "function",
            "function": "lambda covariance, steering: numpy.array([1, 2, 3, 4])",
        },
        "report": {"code": "print(*abs(self.beamformer.weights()))"},
    }
    weights = [*map(float, output_of(compiled(tmp_path, "headless", **changes)).split())]
    assert [weight / weights[0] for weight in weights] == pytest.approx([1, 2, 3, 4])


def test_variables_reach_the_band_the_sector_and_the_scene_while_they_run(tmp_path):
    changes = {
        "width": {"id": "variable", "value": "0"},  # as an option of the scene is called
        "knob": {"id": "variable", "value": "1"},
        "source": {"sample_rate": "1e6", "elevation": "60 * (knob - 1)"},
        "beamformer": {"sample_rate": "1e6", "band": "(0, knob * 1e5)", "sector": "knob * 4"},
        "report": {
            "code": "level = self.source.truth().wanted; self.set_knob(2); "
            "print(*self.beamformer.band(), self.beamformer.sector(), "
            "abs(self.source.truth().wanted - level).max() > 0.1)"
        },
    }
    assert output_of(compiled(tmp_path, "headless", **changes)) == "0.0 200000.0 8.0 True\n"
