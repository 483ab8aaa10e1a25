"""The benchmark's scenes and baselines are what it says they are."""

from gnuradio import rjio
from gnuradio.rjio.benchmark import comparisons, extract, page, report, workload
from support import ROOT, Mixture, measured_sinr


def test_the_subband_baseline_beamforms():
    scene = Mixture(((workload.LOOK, 0), (-35, 30)), elements=5, snr=0, length=1 << 16)
    output = workload.SubbandBaseline(5).process(scene.x)
    assert measured_sinr(output[64:-64], scene.waveforms[64:-64, 0]) > scene.optimum() - 1


def test_the_echoing_scene_needs_subbands():
    trial, sinr = workload.echoing_scene_for(5).draw(1 << 17), []
    for latency in (0, workload.LATENCY):
        beamformer = rjio.create("auto", rjio.ula(5), workload.LOOK, latency=latency)
        output = beamformer.process(trial.samples)[beamformer.delay :]
        sinr.append(measured_sinr(output[1 << 16 :], trial.reference[1 << 16 : len(output)]))
    assert sinr[1] > sinr[0] + 6


def test_each_comparison_gives_a_ratio_that_its_rates_agree_with():
    rows = comparisons.compare_without_look(0.001, 8192)
    rows += comparisons.compare_on_random_scenes(2, 8192)
    assert [row["ratio"] for row in rows] == [row["rate"] / row["baseline_rate"] for row in rows]
    assert rows[-1]["ratio"] <= rows[-2]["ratio"]
    table = report.comparison_table(rows)
    assert all(name in table for name in ("no look", "reference", "median", "slowest tenth"))


def test_refreshing_the_page_replaces_only_its_figures():
    text = (ROOT / "docs/speed.md").read_text()
    names = ("machine", "rates", "comparisons", "flowgraph", "work", "memory")
    fresh = page.rewritten(text, dict.fromkeys(names, "FIGURES"))
    assert fresh.count("FIGURES") == len(names)
    assert "|" not in fresh
    assert fresh.count("\n## ") == text.count("\n## ")


def test_the_extract_benchmark_times_a_run_that_finds_every_station():
    found, *seconds = extract.compare(1 << 17)
    assert (found, min(seconds) > 0) == (extract.STATIONS, True)
