"""What receivers' tags, restarts, the end of the input and fork() do to a running beamformer."""

import multiprocessing

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, rjio
from gnuradio.rjio._loader import channel_aligner, snapshot_tap
from support import Mixture, Rig, data, eventually, tag, tags_of

X = Mixture(elements=4, length=20_000).x
IN_METRES = rjio.ula(4, 0.15, 1e9)
STALE = [tag(at, "rx_rate", 1e6) for at in (0, 9000)]


def logged(capfd):
    return "".join(capfd.readouterr())


@pytest.mark.parametrize("by_setter", [False, True])
def test_a_stated_rate_wins_over_tags_and_the_disagreement_is_logged_once(by_setter, capfd):
    options = {"sample_rate": 250e3, "band": (50e3, 70e3)}
    block = rjio.robust_beamformer(IN_METRES, 10, **({} if by_setter else options))
    twin = rjio.create("auto", IN_METRES, 10, **({} if by_setter else options))
    if by_setter:
        block.set_sample_rate(250e3)
        block.set_band(options["band"])
        twin.sample_rate, twin.band = options.values()
    assert np.array_equal(Rig(block, X, tags=STALE).run(), twin.process(X))
    assert block.sample_rate() == 250e3
    assert logged(capfd).count("the stated 250000 Hz is used") == 1


def test_a_tag_that_agrees_is_not_logged(capfd):
    Rig(rjio.robust_beamformer(IN_METRES, 10, sample_rate=1e6 + 1), X, tags=STALE).run()
    assert "stated" not in logged(capfd)


@pytest.mark.parametrize("algorithm", ["auto", "rjio-rls", "smi"])
@pytest.mark.parametrize(
    ("array", "options"), [(IN_METRES, {}), (rjio.ula(4), {"latency": 256})], ids=["flat", "plain"]
)
def test_rate_tags_change_no_bit_where_no_rate_matters(algorithm, array, options):
    block = rjio.lcmv(array, 10, algorithm, **options)
    output = Rig(block, X, tags=[tag(3001, "rx_rate", 1e6), tag(9001, "rx_rate", 2e6)]).run()
    assert np.array_equal(output, rjio.create(algorithm, array, 10, **options).process(X))
    assert block.sample_rate() == 2e6


@pytest.mark.parametrize(
    ("frequency", "rate", "expected"), [(9e8, 2e6, (9e8, 2e6)), (1200.0, 0.5, (1e9, 1))]
)
def test_the_tags_of_an_rspduo_are_followed_but_not_offsets_of_that_name(frequency, rate, expected):
    block = rjio.robust_beamformer(IN_METRES, 10)
    Rig(block, X, tags=[tag(0, "freq", frequency), tag(0, "rate", rate)]).run()
    assert (block.frequency(), block.sample_rate()) == expected


def test_a_stretch_has_the_tuning_of_its_own_samples():
    tags = [tag(0, "rx_rate", 1e6), tag(0, "rx_freq", 1e9), tag(50, "rx_freq", 2e9)]
    tags += [tag(70, "rx_freq", 2e9), tag(80, "rx_rate", "bad"), tag(150, "rx_freq", 3e9)]
    rig = Rig(snapshot_tap(4, 100, 1 << 20), X, outputs=0, tags=tags)
    stretches = rig.record("snapshots")
    rig.run()
    metadata, samples = pmt.to_python(*stretches())
    assert (metadata["offset"], metadata["rx_freq"], metadata["rx_rate"]) == (50, 2e9, 1e6)
    assert np.array_equal(samples, X[50:150].T.ravel())


@pytest.mark.parametrize(
    ("band", "stated", "disputes"),
    [((1e5, 3e5), None, 0), ((0.1, 0.3), None, 0), ((25e3, 75e3), 250e3, 1)],
)
def test_the_direction_finder_has_the_same_rule_for_rates(band, stated, disputes, capfd):
    """A source in the band, and a stronger one in the band that the wrong rate would give."""
    scene = Mixture(((20, 0), (-35, 20)), 4, length=16_384)
    spectra, centres = np.fft.fft(scene.waveforms, axis=0), np.array([0.2, 0.04])
    spectra[abs(np.fft.fftfreq(16_384)[:, None] - centres) > 0.04] = 0
    x = np.fft.ifft(spectra, axis=0) @ scene.vectors + scene.floor
    finder = rjio.direction_finder(rjio.ula(4), interval=4096, band=band, sample_rate=stated)
    with Rig(finder, x, outputs=0, tags=STALE, repeat=True):
        assert eventually(finder.directions)
    assert finder.directions().azimuths == pytest.approx([20], abs=1)
    assert logged(capfd).count("the stated 250000 Hz is used") == disputes


def aligner():
    block = channel_aligner(4)
    block.set_corrections([(1024, [1], 1)] * 4, 1024)
    return block, 4


@pytest.mark.parametrize(
    "make", [lambda: (rjio.lcmv(IN_METRES, 10, "delay-sum", latency=1024), 1), aligner]
)
def test_tags_in_the_delay_come_out_on_their_samples_after_a_restart(make):
    block, outputs = make()
    x = np.zeros((3000, 4), np.complex64)
    x[2900] = 1
    rig = Rig(block, x, outputs, tags=[tag(2900, "pulse", 1)])
    rig.run()
    assert tags_of(rig.sinks[0]) == []
    for source in rig.sources:
        source.set_data(np.zeros(3000, np.complex64), [])
    rig.sinks[0].reset()
    rig.top.run()
    assert tags_of(rig.sinks[0]) == [(np.argmax(abs(data(rig.sinks[0]))), "pulse", 1)]


def test_samples_left_in_the_delay_are_told_of_only_when_the_input_ends(capfd):
    Rig(rjio.robust_beamformer(IN_METRES, 10, latency=1024), X).run()
    assert "its last 1024 samples" in logged(capfd)
    with Rig(rjio.robust_beamformer(IN_METRES, 10, latency=1024), X, repeat=True) as rig:
        assert eventually(lambda: rig.block.nitems_written(0) > 0)
    Rig(rjio.robust_beamformer(IN_METRES, 10), X).run()
    assert "its last" not in logged(capfd)


def test_a_padded_recording_comes_out_whole_with_no_complaint(capfd):
    source = rjio.recording_source(rjio.recordings.Recording.of(X), vector_output=True)
    block = rjio.robust_beamformer(IN_METRES, 10, vector_input=True, latency=16_384)
    source.set_padding(block.delay())
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(source, block, sink)
    top.run()
    assert (len(sink.data()), logged(capfd)) == (len(X) + block.delay(), "")


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("latency", [0, 4096])
def test_a_forked_worker_carries_on_from_a_solve_that_was_under_way(latency):
    x, context = Mixture(elements=32, length=110_000).x, multiprocessing.get_context("fork")
    beamformer = rjio.create("auto", rjio.ula(32), 10, latency=latency)
    results, sender = context.Pipe(duplex=False)
    beamformer.process(x[: 4 * 8192 + 100])
    # Solves start at whole multiples of a power of two, so each fork comes just after one.
    for start in range(4 * 8192 + 100, len(x) - 8192, 8192):
        piece = x[start : start + 8192]
        worker = context.Process(target=lambda x=piece: sender.send(beamformer.process(x)))
        worker.start()
        try:
            assert results.poll(60)
            assert np.array_equal(results.recv(), beamformer.process(piece))
        finally:
            worker.kill()
