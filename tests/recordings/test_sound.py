"""WAV files, and real samples on their way in and out."""

import struct

import numpy as np
import pytest
import soundfile
from gnuradio import rjio
from gnuradio.rjio.recordings import open_output
from scipy.io import wavfile
from support import Mixture

X = Mixture(((10, -16),), 4, snr=25, length=700).x
TIMES = np.arange(9001)[:, None] / 16_000
HERTZ = np.array([100, 1000, 5000, 7900])
TONES = np.exp(2j * np.pi * HERTZ * TIMES + 1j) / 2


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ["WAV", "WAVEX", "RF64", "W64"])
@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"])
def test_pairs_of_any_sample_type(tmp_path, kind, subtype):
    soundfile.write(tmp_path / "x.wav", X.view(np.float32), 2_400_000, subtype, format=kind)
    for channels in (4, None):
        recording = rjio.open_recording(tmp_path / "x.wav", channels)
        assert (recording.sample_rate, recording.real) == (2.4e6, False)
        assert np.allclose(recording.read(5), X[5:], atol=0.012 if subtype == "PCM_U8" else 1e-4)


@pytest.mark.parametrize(
    ("name", "chunk"),
    [
        ("SDRSharp_20240101_120000Z_433920000Hz_IQ.wav", b""),
        ("SDRuno_20240101_120000Z_433920kHz.wav", b""),
        ("433MHz.wav", bytes(32) + struct.pack("<I", 433_920_000) + bytes(128)),
        ("x.wav", '<?xml?><Definition RadioCenterFreq="433920000"/>'.encode("utf-16-le")),
    ],
)
def test_the_frequency_that_sdr_programs_store(tmp_path, name, chunk):
    wavfile.write(tmp_path / name, 48_000, X.view(np.float32))
    raw = (tmp_path / name).read_bytes()
    body = raw[8:].replace(b"data", b"auxi" + struct.pack("<I", len(chunk)) + chunk + b"data", 1)
    (tmp_path / name).write_bytes(b"RIFF" + struct.pack("<I", len(body)) + body)
    recording = rjio.open_recording(tmp_path / name, 4)
    assert recording.frequency == 433.92e6
    assert np.array_equal(recording.read(), X)


def test_a_wav_file_that_was_cut_short_says_so(tmp_path):
    wavfile.write(path := tmp_path / "x.wav", 48_000, X.view(np.float32))
    path.write_bytes(path.read_bytes()[:-3200])
    with pytest.warns(UserWarning, match="cut short"):
        assert np.array_equal(rjio.open_recording(path, 4).read(), X[:600])


def test_real_samples_become_analytic_with_0_hz_as_the_lower_edge(tmp_path):
    wavfile.write(tmp_path / "x.wav", 16_000, TONES.real)
    recording = rjio.open_recording(tmp_path / "x.wav", 4)
    assert (recording.sample_rate, recording.frequency, recording.length) == (8000, 4000, 4501)
    expected = (TONES * np.exp(-2j * np.pi * 4000 * TIMES))[::2]
    pieces = np.vstack([recording.read(start, 777) for start in range(0, 4501, 777)])
    assert abs(pieces - expected)[512:-512].max() < 2e-4


def test_real_input_gives_real_sound_of_the_same_rate_and_length(tmp_path):
    wavfile.write(tmp_path / "x.wav", 16_000, TONES.real)
    recording = rjio.open_recording(tmp_path / "x.wav", 4)
    with open_output(tmp_path / "y.wav", recording, 4) as append:
        for start in range(0, recording.length, 300):
            append(1j * recording.read(start, 300))
    sound, rate = soundfile.read(tmp_path / "y.wav")
    assert (rate, sound.shape) == (16_000, TONES.shape)
    assert abs(sound - (1j * TONES).real)[2048:-2048].max() < 4e-4


def test_complex_input_gives_i_and_q_at_the_new_rate(tmp_path):
    source = rjio.recordings.Recording.of(X).at_rate(48_000)
    with open_output(tmp_path / "y.wav", source, 4, decimate=3) as append:
        append(X[::3])
    written = rjio.open_recording(tmp_path / "y.wav", 4)
    assert written.sample_rate == 16_000
    assert np.array_equal(written.read(), X[::3])


def save_wav(path, stated, frames=X, subtype="PCM_16", kind="WAV", hole=0, after=b""):
    """With a wrong size, and with `hole` bytes of silence before the samples."""
    soundfile.write(path, frames.view(np.float32), 2_000_000, subtype, format=kind)
    head, body = path.read_bytes().split(b"data", 1)
    if kind == "RF64":
        head = head[:20] + bytes(24) + head[44:]
    with path.open("wb") as file:
        file.write(head + b"data" + struct.pack("<I", stated % 2**32))
        file.seek(hole, 1)
        file.write(body[4:] + after)


@pytest.mark.parametrize("subtype", ["PCM_16", "PCM_24", "FLOAT"])
@pytest.mark.parametrize(("kind", "stated"), [("WAV", 0), ("WAV", 960), ("RF64", -1)])
def test_a_file_that_was_never_closed_is_read_to_its_end(tmp_path, subtype, kind, stated):
    save_wav(tmp_path / "x.wav", stated, subtype=subtype, kind=kind)
    with pytest.warns(UserWarning, match="longer than its header"):
        assert np.allclose(rjio.open_recording(tmp_path / "x.wav", 4).read(5), X[5:], atol=1e-4)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("wraps", [0, 1, 2])
@pytest.mark.parametrize(
    "after", [b"", b"TAG" + bytes(125), b"LIST\0\x10\0\0" + bytes(4096)], ids=len
)
def test_a_size_that_wrapped_is_unwrapped_and_what_follows_is_no_sample(tmp_path, wraps, after):
    save_wav(tmp_path / "x.wav", 16 * len(X), hole=wraps << 32, after=after)
    recording = rjio.open_recording(tmp_path / "x.wav", 4)
    assert recording.length == (wraps << 28) + len(X)
    assert np.allclose(recording.read(wraps << 28), X, atol=1e-4)
