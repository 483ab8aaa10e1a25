"""Every way to tell `auto` who is wanted, on scenes made without the code under test."""

import copy

import numpy as np
import pytest
from field_scenes import gaussian
from gnuradio import rjio
from support import Mixture, Rig, db, measured_sinr, tags_of, trained

seeds = pytest.mark.parametrize("seed", range(3))
latencies = pytest.mark.parametrize("latency", [0, 4096])


def qpsk(rng, length):
    return 1j ** rng.integers(4, size=length)


def indoor_vectors(rng, count, elements=4):
    """Of mean power 1 at an element, and far enough apart to be separated."""
    basis = np.linalg.qr(gaussian(rng, elements, elements))[0].T[:count]
    vectors = basis + 0.4 * np.roll(basis, 1, axis=0)
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True) * np.sqrt(elements)


def received(rng, waveforms, vectors):
    """The noise has a power of 1."""
    x = np.transpose(waveforms) @ vectors
    return (x + gaussian(rng, *x.shape)).astype(np.complex64)


def aligned(beamformer, x):
    delay = beamformer.delay
    return beamformer.process(np.pad(x, ((0, delay), (0, 0))))[delay:]


def capacity_db(output, sent, piece=1024):
    """The SINR of a steady channel as good as this one, whose gain may wander."""
    pieces = zip(output.reshape(-1, piece), sent.reshape(-1, piece), strict=True)
    ratios = 10 ** (np.array([measured_sinr(*pair) for pair in pieces]) / 10)
    return db(np.expm1(np.log1p(ratios).mean()))


@seeds
@latencies
def test_the_strongest_signal_is_kept_and_the_other_removed(seed, latency):
    rng = np.random.default_rng(seed)
    sent = [10 * qpsk(rng, 1 << 15), 5 * qpsk(rng, 1 << 15)]
    beamformer = rjio.create("auto", 4, latency=latency)
    output = aligned(beamformer, received(rng, sent, indoor_vectors(rng, 2)))
    assert capacity_db(output[8192:], sent[0][8192:]) > 21
    assert beamformer.look is None
    assert np.isnan(beamformer.status["azimuth"])


@seeds
def test_antennas_that_fade_apart_are_combined(seed):
    rng = np.random.default_rng(seed)
    time = np.arange(1 << 16)
    turns = time / 40_000 + rng.uniform()
    gains = np.column_stack([np.cos(2 * np.pi * turns), 1j * np.sin(2 * np.pi * turns)])
    sent = 10 * qpsk(rng, len(time))
    x = (sent[:, None] * gains + gaussian(rng, len(time), 2)).astype(np.complex64)
    output = aligned(rjio.create("auto", 2, latency=4096), x)
    assert capacity_db(output[8192:], sent[8192:], 256) > 19  # together they give 20 dB
    assert max(capacity_db(one[8192:], sent[8192:], 256) for one in x.T) < 16


@seeds
@latencies
def test_it_holds_on_while_another_is_briefly_stronger(seed, latency):
    rng = np.random.default_rng(seed)
    sent, intruder = 10 * qpsk(rng, 1 << 16), np.zeros(1 << 16, complex)
    intruder[40_000:52_000] = 40 * qpsk(rng, 12_000)
    x = received(rng, [sent, intruder], indoor_vectors(rng, 2))
    output = aligned(rjio.create("auto", 4, latency=latency), x)
    for part in (slice(42_000, 52_000), slice(54_000, 62_000)):
        assert measured_sinr(output[part], sent[part]) > 18


@seeds
def test_with_an_array_and_no_look_it_gives_the_azimuth(seed):
    scene = Mixture(((-40, 0), (10, -8)), snr=20, length=20_000, seed=seed)
    scene.waveforms = qpsk(np.random.default_rng(seed), scene.waveforms.shape)
    beamformer = trained("auto", scene.mixed(1), None)
    assert beamformer.status["azimuth"] == pytest.approx(-40, abs=1)
    assert scene.loss(beamformer.weights) < 1


class Link:
    """Packets 10 dB over the noise and under a jammer 30 dB stronger, off frequency."""

    STARTS = (9001, 20_500, 33_333)
    PACKET = 4000

    def __init__(self, seed, cycles=1.5):
        rng = np.random.default_rng(seed)
        self.preamble, self.sent = qpsk(rng, 256), np.zeros(44_000, complex)
        for start in self.STARTS:
            self.sent[start : start + self.PACKET] = [*self.preamble, *qpsk(rng, self.PACKET - 256)]
        self.sent *= np.sqrt(10) * np.exp(2j * np.pi * cycles / 256 * np.arange(len(self.sent)))
        jammer = 100 * gaussian(rng, len(self.sent))
        self.x = received(rng, [self.sent, jammer], indoor_vectors(rng, 2))

    def beamformer(self, latency):
        return rjio.create("auto", 4, reference=self.preamble, latency=latency)

    def sinr(self, output, first, count):
        return measured_sinr(output[first : first + count], self.sent[first : first + count])


@seeds
@pytest.mark.parametrize("cycles", [0, -1.9])
def test_with_latency_each_packet_is_clean_from_its_first_symbol(seed, cycles):
    link = Link(seed, cycles)
    output = aligned(link.beamformer(4096), link.x)
    for start in link.STARTS:
        assert link.sinr(output, start, 64) > 9  # the best weights give 13 dB
        assert link.sinr(output, start, link.PACKET) > 11


@seeds
def test_without_latency_it_carries_on_from_the_first_preamble(seed):
    link = Link(seed)
    output = aligned(link.beamformer(0), link.x)
    assert min(link.sinr(output, start, link.PACKET) for start in link.STARTS[1:]) > 10


@seeds
def test_the_status_says_where_the_preamble_was_last_seen(seed):
    link = Link(seed)
    beamformer, seen = link.beamformer(0), []
    for piece in np.split(link.x, np.array(link.STARTS) - 100):
        beamformer.process(piece)
        seen.append(beamformer.status["reference_seen"])
    assert np.array_equal(seen, [np.nan, *link.STARTS], equal_nan=True)


@pytest.mark.parametrize("chunk", [333, 100_000])
def test_a_block_tags_the_preambles_first_sample(chunk):
    link = Link(0)
    rig = Rig(rjio.robust_beamformer(4, reference=link.preamble, latency=4096), link.x)
    rig.run(chunk)
    delay = rig.block.delay()
    assert tags_of(rig.sinks[0]) == [(start + delay, "reference", start) for start in link.STARTS]


NOISE = gaussian(np.random.default_rng(0), 16_385)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"reference": []}, "empty"),
        ({"reference": np.zeros(256)}, "all zeros"),
        ({"reference": [*NOISE[:255], np.nan]}, "finite"),
        ({"reference": NOISE[:19]}, "too short.* need 20"),
        ({"reference": np.ones(4096)}, "too narrow"),
        ({"reference": NOISE}, "at most 16384"),
        ({"reference": NOISE[:512].reshape(256, 2)}, "one waveform"),
        ({"reference": np.repeat(NOISE[:64], 16), "band": (0.3, 0.4)}, "outside the band"),
        ({"reference": NOISE[:256], "look": [0, 20]}, "one look"),
        ({"look": None, "sector": 5}, "sector needs an array and a look"),
        ({"look": [0, 20], "elevation": [1, 2, 3]}, "one for each of 2 looks"),
        ({"look": [0, 20], "elevation": [0, 91]}, "from -90 to 90"),
    ],
)
def test_a_request_that_cannot_be_met_is_refused_with_the_cause(options, cause):
    with pytest.raises(ValueError, match=cause):
        rjio.create("auto", rjio.ula(4), **options)


def test_a_look_needs_an_array():
    with pytest.raises(TypeError, match="a look needs an"):
        rjio.create("auto", 4, 0)


@latencies
@pytest.mark.parametrize("with_reference", [False, True])
def test_neither_cutting_the_stream_nor_copying_changes_a_bit(latency, with_reference):
    link = Link(1)
    told = {"reference": link.preamble if with_reference else None, "latency": latency}
    whole = rjio.create("auto", 4, **told).process(link.x)
    beamformer, pieces = rjio.create("auto", 4, **told), []
    for piece in np.split(link.x, [1, 700, 9100, 9101, 20_000, 33_400]):
        pieces.append(beamformer.process(piece))
        beamformer = copy.deepcopy(beamformer)
    assert np.array_equal(np.concatenate(pieces), whole)


def from_above(seed, elevations):
    """Two sources at one azimuth, on a grid of 4 by 4."""
    rng = np.random.default_rng(seed)
    array = rjio.Array([(x / 2, y / 2, 0) for x in range(4) for y in range(4)])
    sent = [3 * qpsk(rng, 16_384), 10 * qpsk(rng, 16_384)]
    vectors = np.array([array.steering(30, elevation) for elevation in elevations])
    return array, sent, received(rng, sent, vectors)


@seeds
def test_each_beam_has_its_own_elevation(seed):
    array, sent, x = from_above(seed, (20, 65))
    outputs = rjio.create("auto", array, [30, 30], elevation=[20, 65]).process(x)
    for output, own in zip(outputs.T, sent, strict=True):
        assert measured_sinr(output[8192:], own[8192:]) > 17


@seeds
def test_a_stated_elevation_rejects_a_stronger_source_at_the_same_azimuth(seed):
    array, sent, x = from_above(seed, (60, 0))
    output = rjio.create("auto", array, 30, elevation=60).process(x)
    assert measured_sinr(output[8192:], sent[0][8192:]) > 17


@seeds
@latencies
def test_look_gains_stand_in_for_a_calibration(seed, latency):
    gains = np.exp(2j * np.pi * np.random.default_rng(seed).uniform(size=8))
    scene = Mixture(length=1 << 15, seed=seed, gains=gains)
    output = aligned(
        rjio.create("auto", rjio.ula(8), 10, look_gains=gains, latency=latency), scene.x
    )
    assert measured_sinr(output[16_384:], scene.waveforms[16_384:, 0]) > scene.optimum() - 2


@seeds
@pytest.mark.parametrize("azimuth", [-28, 12, 25])
def test_a_lone_signal_anywhere_in_a_wide_sector_is_kept(seed, azimuth):
    scene = Mixture(((azimuth, 0),), length=20_000, seed=seed)
    assert scene.loss(trained("auto", scene.x, 0, sector=30).weights) < 1


@seeds
@latencies
@pytest.mark.parametrize("step_db", [-30, 30])
def test_it_recovers_from_a_gain_step_in_one_channel(seed, latency, step_db):
    rng = np.random.default_rng(seed)
    sent = [5 * qpsk(rng, 100_000), 50 * gaussian(rng, 100_000)]
    x = received(rng, sent, np.exp(1j * np.pi * np.outer(np.sin([0.2, -0.6]), np.arange(5))))
    x[40_000:, seed] *= 10 ** (step_db / 20)
    output = aligned(rjio.create("auto", rjio.ula(5), 11.5, latency=latency), x)
    before, after = (
        capacity_db(output[first : first + 16_384], sent[0][first : first + 16_384])
        for first in (16_384, 78_000)
    )
    assert before > 19
    assert after > before - 3


def test_ofdm_does_better_than_the_same_signal_without_its_prefix():
    """A jammer that keeps moving leaves short tiles, where the signal itself is what misleads."""
    gains = []
    for seed in range(3):
        scores = []
        for prefix in (16, 0):
            rng = np.random.default_rng(seed)
            symbols = np.fft.ifft(qpsk(rng, (1024, 64)), norm="ortho")
            sent = 30 * np.hstack([symbols[:, 64 - prefix :], symbols]).ravel()[: 1 << 16]
            sines = 0.6 + 0.2 * np.sin(np.arange(len(sent)) / 3000)
            jammer = (
                300 * gaussian(rng, len(sent), 1) * np.exp(1j * np.pi * np.outer(sines, range(4)))
            )
            x = received(rng, [sent], np.ones((1, 4))) + jammer
            output = aligned(rjio.create("auto", rjio.ula(4), 1, latency=4096), x)
            scores.append(capacity_db(output[16_384:-8192], sent[16_384:-8192]))
        gains.append(scores[0] - scores[1])
    assert min(gains) > 1, gains


@seeds
@latencies
def test_every_preamble_of_a_long_calm_link_is_seen_while_its_frequency_drifts(seed, latency):
    rng = np.random.default_rng(seed)
    preamble, period, count = qpsk(rng, 256), 8192, 80
    packets = qpsk(rng, count * period).reshape(count, period)
    packets[:, :256], packets[:, 6000:] = preamble, 0
    cycles = np.linspace(-1.5, 1.5, packets.size)
    sent = 3 * packets.ravel() * np.exp(2j * np.pi * np.cumsum(cycles) / 256)
    x = received(rng, [sent, 30 * gaussian(rng, len(sent))], indoor_vectors(rng, 2))
    beamformer, seen = rjio.create("auto", 4, reference=preamble, latency=latency), []
    for piece in np.split(x, count):
        beamformer.process(piece)
        seen.append(beamformer.status["reference_seen"])
    assert seen == list(range(0, len(x), period))


@seeds
def test_a_preamble_gives_the_whole_vector_under_a_tone(seed):
    rng = np.random.default_rng(seed)
    preamble, packets = qpsk(rng, 256), qpsk(rng, 1 << 16).reshape(8, -1)
    packets[:, :256] = preamble
    sent, tone = 4 * packets.ravel(), 100 * np.exp(0.7j * np.arange(packets.size))
    x = received(rng, [sent, tone], np.array([[1, 0.8 + 0.6j], [1, 1]]))
    output = aligned(rjio.create("auto", 2, reference=preamble, latency=4096), x)
    assert measured_sinr(output[32_768:-4096], sent[32_768:-4096]) > 11  # 15 dB with no tone
