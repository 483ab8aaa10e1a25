"""Released names must keep working. Add to these lists; never take from them."""

import re

import pmt
import pytest
import yaml
from gnuradio import rjio
from support import LINE, ROOT, Mixture, Rig, command, eventually, post

NAMES = {
    rjio: (
        "ALGORITHMS Array Beamformer Calibration beam_pattern calibrate calibrator create "
        "direction_finder find_directions kraken_source lcmv open_recording parse_array "
        "read_positions recording_source rjio_rls rjio_sg robust_beamformer set_simd_target "
        "simd_target simd_targets sinr_probe uca ula ula_source console extract scan scanner"
    ),
    rjio.Array: "at_frequency elements frequency measured positions steering",
    rjio.Beamformer: (
        "adapt algorithm array events frequency loading look process rank reset status weights "
        "band delay sample_rate sector weights_at"
    ),
    rjio.lcmv(LINE): (
        "adapt events frequency loading longest_work look rank reset set_adapt set_frequency "
        "set_look set_weights status weights"
    ),
    rjio.ula_source: "set_azimuth set_interferers set_snr_db truth",
    rjio.sinr_probe: "measured_db optimum_db sinr_db",
    rjio.experiments: "Algorithm Curves Interferer Scene run",
}
SHARED_OPTIONS = (
    "band elevation latency look_gains memory sample_rate sector subbands update_interval"
)
LCMV = "constraints derivatives nulls"
OPTIONS = {
    "auto": "reference",
    "rjio-sg": "loading published rank step",
    "rjio-rls": "loading published rank",
    "rjio-batch": "iterations loading published rank",
    "lcmv-sg": f"{LCMV} step",
    "lcmv-rls": f"{LCMV} initial_loading",
    "smi": LCMV,
    "loaded-smi": f"{LCMV} loading",
    "delay-sum": LCMV,
    "wc-soc": "uncertainty",
    "robust-capon": "uncertainty",
    "reduced-rank": "loading matrix rank",
    "eigenspace": "rank",
    "mswf": "rank",
    "avf": "rank",
    "power-inversion": "loading reference",
}
INPUT = "array channel-axis convention format frequency metres mirrored order sample-rate variable"
FLAGS = {
    "beamform": (
        f"{INPUT} algorithm calibration elevation look memory option output rank sector "
        "audio band decimate latency reference squelch use-channels"
    ),
    "extract": f"{INPUT} audio band calibration json output squelch use-channels",
    "measure": f"{INPUT} band calibration json output plot use-channels",
    "losses": "beamformer random runs scene seed update",
    "doa": f"{INPUT} calibration elevation json method plot sources",
    "calibrate": f"{INPUT} azimuth output",
    "paper": "jobs output runs scatter-presumed seed",
    "demo": "algorithm output seed",
    "bench": "algorithms elements json numpy-only output seconds simd",
    "doctor": "steps",
}
BEAMFORMER = (
    "adapt array elevation look memory options report_interval training_input update_interval "
    "vector_input"
)
RJIO = (
    "in train command",
    "out rank loading weights status",
    f"{BEAMFORMER} diagnostics published rank sector",
)
#: Inputs and outputs in order, then parameters.
BLOCKS = {
    "array": (
        "",
        "",
        "convention elements frequency mirrored order positions radius shape spacing",
    ),
    "robust_beamformer": ("in train command", "out weights status", f"{BEAMFORMER} sector"),
    "rjio_sg": RJIO,
    "rjio_rls": RJIO,
    "lcmv": (
        "in train command",
        "out weights status",
        f"{BEAMFORMER} {LCMV} algorithm loading rank step uncertainty",
    ),
    "ula_source": (
        "in",
        "out reference truth",
        "array azimuth gain_error_db interferer_waveform interferers phase_error pointing_error "
        "position_error power_spread_db scattering seed snr_db tone_frequency vector_output "
        "waveform",
    ),
    "sinr_probe": ("in reference weights truth", "true optimum measured sinr", "window"),
    "recording_source": (
        "",
        "out",
        "channel_axis channels format path repeat variable vector_output",
    ),
    "kraken_source": (
        "command",
        "out",
        "channels control_port data_port frequency gain host vector_output",
    ),
    "calibrator": (
        "in command",
        "out status",
        "array azimuth calibration check_interval save_to snapshots",
    ),
    "direction_finder": (
        "in",
        "directions steer",
        "array elevation interval method near snapshots sources vector_input within",
    ),
    "beam_pattern": (
        "weights directions",
        "command",
        "array elevation floor_db gui_hint polar title",
    ),
}


def test_python_names():
    assert [
        name for owner, names in NAMES.items() for name in names.split() if not hasattr(owner, name)
    ] == []
    assert set(rjio.ALGORITHMS) == set(OPTIONS)


@pytest.mark.parametrize("algorithm", OPTIONS)
def test_options(algorithm):
    with pytest.raises(ValueError, match="it takes") as refusal:
        rjio.create(algorithm, LINE, unknown=1)
    assert set(re.findall(r"\w+", str(refusal.value))) >= {
        *OPTIONS[algorithm].split(),
        *SHARED_OPTIONS.split(),
    }


def test_status_keys():
    keys = "azimuth interferers look model_fit moving sector sinr_db sources subbands tracking "
    keys += "wanted_present warning"
    for told in ({"array": LINE, "look": 10}, {"array": LINE, "look": None}, {"array": 8}):
        assert set(rjio.create("auto", **told, latency=1024).status) >= set(keys.split())
    reference = Mixture().waveforms[:256, 0]
    assert "reference_seen" in rjio.robust_beamformer(8, reference=reference).status()


@pytest.mark.parametrize("name", FLAGS)
def test_flags(name):
    assert set(re.findall(r"--([\w-]+)", command(name, "--help").stdout)) >= set(
        FLAGS[name].split()
    )


@pytest.mark.parametrize("name", BLOCKS)
def test_block_ids_ports_and_parameters(name):
    block = yaml.safe_load((ROOT / f"grc/rjio_{name}.block.yml").read_text())
    assert block["id"] == f"rjio_{name}"
    for side, ports in zip(("inputs", "outputs"), BLOCKS[name], strict=False):
        assert [port.get("id", port.get("label")) for port in block.get(side, [])] == ports.split()
    assert {parameter["id"] for parameter in block["parameters"]} >= set(BLOCKS[name][2].split())


def test_a_stored_version_1_weights_message_still_sets_the_weights():
    with Rig(rjio.lcmv(rjio.ula(4)), Mixture(elements=4).x, repeat=True) as rig:
        post(rig.block, pmt.deserialize_str((ROOT / "tests/fixtures/weights-v1.pmt").read_bytes()))
        assert eventually(
            lambda: rig.block.weights() == pytest.approx([0.25, 0.25j, -0.25, -0.25j])
        )
