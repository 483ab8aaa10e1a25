import threading

import numpy as np
import pmt
import pytest
from gnuradio import blocks, rjio
from support import LINE, Mixture, Rig, eventually, every_kind_of_message, post, tag, tags_of

SCENE = Mixture(length=20_000)
BLOCKS = {
    "auto": rjio.robust_beamformer,
    "rjio-sg": rjio.rjio_sg,
    "rjio-rls": rjio.rjio_rls,
    "lcmv-rls": rjio.lcmv,
}
every_block = pytest.mark.parametrize("algorithm", BLOCKS)


@every_block
@pytest.mark.parametrize(("vector", "chunk"), [(False, 37), (False, 100_000), (True, 501)])
def test_a_block_gives_the_numpy_output_however_it_is_scheduled(algorithm, vector, chunk):
    x = SCENE.x.copy()
    x[5000:5010] = np.nan
    block = BLOCKS[algorithm](LINE, 10, vector_input=vector, memory=3000)
    expected = rjio.create(algorithm, LINE, 10, memory=3000).process(x)
    assert np.array_equal(Rig(block, x, vector=vector).run(chunk), expected)
    assert block.events()["invalid_sample"] == 1


def test_each_beam_has_an_output_a_status_and_every_tag_once():
    rig = Rig(
        rjio.robust_beamformer(LINE, [10, -35]),
        SCENE.x,
        2,
        tags=[tag(0, "a", 1), tag(9000, "b", "x")],
    )
    rig.sources[3].set_data(SCENE.x[:, 3].copy(), [tag(9000, "b", "y")])
    statuses = rig.record("status")
    assert np.array_equal(rig.run(), rjio.create("auto", LINE, [10, -35]).process(SCENE.x))
    for sink in rig.sinks:
        assert sorted(tags_of(sink)) == [(0, "a", 1), (9000, "b", "x"), (9000, "b", "y")]
    latest = {status["beam"]: status["azimuth"] for status in map(pmt.to_python, statuses())}
    assert latest == pytest.approx({0: 10, 1: -35}, abs=0.3)


@every_block
def test_weights_messages_hold_the_weights_in_force_and_can_drive_another_block(algorithm):
    rig = Rig(BLOCKS[algorithm](LINE, 10), SCENE.x)
    messages = rig.record("weights")
    output = rig.run()
    metadata, weights = pmt.to_python(messages()[5])
    assert output[metadata["offset"]] == pytest.approx(
        np.vdot(weights, SCENE.x[metadata["offset"]]), abs=1e-4
    )
    with Rig(rjio.lcmv(LINE), SCENE.x, repeat=True) as follower:
        post(follower.block, messages()[5])
        assert eventually(lambda: np.array_equal(follower.block.weights(), weights))
        assert not follower.block.adapt()


@every_block
def test_messages_steer_freeze_and_reset(algorithm):
    block = BLOCKS[algorithm](LINE, 0)
    with Rig(block, SCENE.x, repeat=True):
        for look, value in enumerate(
            [
                pmt.from_long(1),
                pmt.from_uint64(2),
                pmt.to_pmt([3 + 0j]),
                pmt.init_f32vector(1, [4]),
            ],
            1,
        ):
            post(block, pmt.cons(pmt.intern("look"), value))
            assert eventually(lambda look=look: block.look() == look)
        post(block, pmt.to_pmt({"look": 10.0, "adapt": False, "reset": True}))
        assert eventually(lambda: not block.adapt())
        block.reset()
        assert block.weights() == pytest.approx(LINE.steering(10) / 8)
        post(block, pmt.to_pmt({"adapt": 1}))
        assert eventually(lambda: SCENE.sinr(block.weights()) > 12)
        post(block, pmt.to_pmt({"adapt": False}))
        post(block, pmt.intern("reset"))
        assert eventually(lambda: np.allclose(block.weights(), LINE.steering(10) / 8))


@every_block
def test_malformed_messages_are_logged_and_change_nothing(algorithm, capfd):
    block = BLOCKS[algorithm](LINE, 10)
    messages = [*every_kind_of_message(), pmt.to_pmt({"look": 50, "adapt": "no"})]
    with Rig(block, SCENE.x, repeat=True):
        for message in messages:
            post(block, message)
        post(block, pmt.to_pmt({"adapt": False}))
        assert eventually(lambda: not block.adapt())
        written = block.nitems_written(0)
        assert eventually(lambda: block.nitems_written(0) > written)
    assert block.look() == 10
    assert "".join(capfd.readouterr()).count("ignored on port command") == len(messages)


@every_block
def test_setters_from_other_threads_with_stop_restart_and_lock(algorithm):
    # One stream of vectors, since separate sources would fall out of step at each restart.
    block = BLOCKS[algorithm](rjio.ula(8, 0.15, 1e9), 10, vector_input=True)
    rig, done = Rig(block, SCENE.x, vector=True, repeat=True), threading.Event()

    def meddle():
        while not done.wait(0.001):
            block.set_look(np.random.default_rng().uniform(-9, 9))
            block.set_weights(block.weights())
            block.set_adapt(True)
            block.set_frequency(2.001e9 - block.frequency())
            block.status()

    threads = [threading.Thread(target=meddle) for _ in range(2)]
    for thread in threads:
        thread.start()
    for _ in range(3):
        with rig:
            rig.top.lock()
            rig.top.unlock()
            assert eventually(lambda: block.nitems_written(0) > 20_000)
    done.set()
    for thread in threads:
        thread.join()
    block.set_look(10)
    with rig:
        assert eventually(lambda: SCENE.sinr(block.weights()) > 12)


@every_block
def test_rx_freq_tags_retune_at_their_sample_and_repeats_cost_nothing(algorithm):
    array = rjio.ula(8, 0.15, 5e8)
    tags = [
        tag(3000, "rx_freq", 1e9),
        tag(9000, "rx_freq", 1e9),
        tag(9000, "rx_rate", 1e6),
        tag(9500, "rx_freq", "bad"),
    ]
    output = Rig(BLOCKS[algorithm](array, 10), SCENE.x, tags=tags).run()
    expected = rjio.create(algorithm, array.at_frequency(1e9), 10).process(SCENE.x[3000:])
    assert np.allclose(output[3000:], expected, atol=1e-4)


@every_block
def test_a_rate_tag_with_each_rx_freq_tag_costs_nothing_either(algorithm):
    array = rjio.ula(8, 0.15, 5e8)
    tags = [
        tag(3000, "rx_freq", 1e9),
        tag(3000, "rx_rate", 1e6),
        tag(9000, "rx_freq", 1e9),
        tag(9000, "rx_rate", 1e6),
        tag(9500, "rx_freq", "bad"),
    ]
    output = Rig(BLOCKS[algorithm](array, 10), SCENE.x, tags=tags).run()
    expected = rjio.create(algorithm, array.at_frequency(1e9), 10).process(SCENE.x[3000:])
    assert np.allclose(output[3000:], expected, atol=1e-4)


def test_rank_and_loading_come_out_as_streams():
    rig = Rig(rjio.rjio_rls(LINE, 10, rank=3, loading=0.5), SCENE.x)
    sinks = [blocks.vector_sink_f(), blocks.vector_sink_f()]
    for port, sink in enumerate(sinks, 1):
        rig.top.connect((rig.block, port), sink)
    rig.run()
    assert [set(sink.data()[64:]) for sink in sinks] == [{3}, {0.5}]
