// SPDX-License-Identifier: GPL-3.0-or-later
// The docstrings of the beamformers. A property and the block's method of that name share one.
#pragma once

namespace help
{

constexpr auto create = R"(Makes a streaming beamformer for NumPy arrays.

algorithm: one of rjio.ALGORITHMS, usually "auto"; or a function(covariance, steering) that
    returns the weights. It gets the (elements, elements) covariance, scaled to a mean element
    power of 1, and the steering vector. What it raises comes out of the call that needed it.
array: an rjio.Array. For "auto" with no look, and for "power-inversion", the number of elements
    will do.
look: the wanted signal's azimuth in degrees. With "auto", a list gives a beam for each, and None
    asks for the sender of `reference`, or else the strongest signal in the band. Left out, it is
    None for "auto" with a number of elements or a reference, and otherwise 0.

Options of every algorithm (None is the default):
sample_rate: in hertz. It is 1 by default, so frequencies are then in cycles a sample.
band: (low, high), where the signal is, from the centre frequency. Only this is learnt from and
    served; filter the rest out of the output. By default it is everywhere.
latency: the most delay that you accept, in snapshots; 0 by default. It is spent on weights that
    vary with frequency and on looking ahead. `delay` says how much was taken.
subbands: fixes their number, within the latency.
sector: degrees of doubt either side of the look, as a hard limit. By default it follows the
    beamwidth.
elevation: of the look, in degrees, or a list with one for each look; 0 by default.
memory: snapshots remembered, or math.inf.
update_interval: the most snapshots between new weights.
look_gains: a complex factor for each element on the presumed steering vector.

Options of some (docs/algorithms.md has them all, and a wrong name lists those that apply):
reference: for "auto", a waveform that the wanted signal sends, such as a preamble: up to 16,384
    samples, at the input's rate and at the signal's place in the band. For "power-inversion",
    the main antenna.
rank: of RJIO and the reduced-rank methods; a number or "auto".
loading: diagonal loading; for "loaded-smi", in multiples of the noise floor.
nulls: azimuths in degrees at which the LCMV methods hold a gain of 0.
published: True runs RJIO as the paper prints it.

Example:
    >>> beamformer = rjio.create(
    ...     "auto", rjio.ula(4), look=20, sample_rate=2.4e6, band=(380e3, 580e3), latency=4096
    ... )
    >>> clean = beamformer.process(samples)[beamformer.delay :]
    >>> strongest = rjio.create("auto", 4).process(samples)
)";

constexpr auto beamformer = R"(A streaming beamformer, made by rjio.create.

Any thread may use it. copy.deepcopy gives one that carries on exactly as this one would; if the
algorithm is a function, the two share it.

Example:
    >>> beamformer = rjio.create("auto", rjio.ula(4), look=20)
    >>> clean = beamformer.process(samples)
    >>> beamformer.status["sinr_db"]
    >>> beamformer.look = 25
)";

constexpr auto process = R"(Beamforms the next stretch of the stream.

samples: complex, of shape (snapshots, elements). complex64 is not copied.
training: as many other snapshots, to learn from in place of `samples`.

Returns complex64 of shape (snapshots,), or (snapshots, beams) for a list of looks. Output sample
n + delay belongs to snapshot n. State carries over, and how the stream is cut changes no bit.
)";

constexpr auto block = R"(A beamformer as a GNU Radio block, made by robust_beamformer, rjio_rls,
rjio_sg or lcmv. Any thread may call its methods while it runs.

It has a complex input for each element and an output for each beam. Tags come out once, on their
samples. It follows `rx_rate` tags, and `rx_freq` tags if the array is in metres.

With a `reference`, it puts a `reference` tag on each one's first sample if the delay allows, and
else where it was found. The value is the input snapshot at which it began.

Message ports:
command: in; a dictionary or pair of look, band, sector, adapt, reset, frequency or weights, or
    another block's weights message.
weights: out; a PDU of the weights in force.
status: out; a dictionary for each beam.
)";

constexpr auto block_parameters = R"(
array: an rjio.Array. For "auto" with no look, the number of elements will do.
look: the wanted signal's azimuth in degrees. For "auto", None asks for the sender of `reference`,
    or else the strongest signal.
vector_input: True takes one stream of vectors, in place of a stream for each element.
training_input: True adds a second set of inputs, to learn from.
report_interval: snapshots between `weights` and `status` messages; 8192 by default.
Other options are those of rjio.create: sample_rate (Hz), band (Hz from the centre), latency
(snapshots), sector (degrees), memory (snapshots) and so on.

Returns a beamformer_block.

Example:
    >>> top.connect(source, rjio.)";

constexpr auto lcmv = R"(Any algorithm as a block.

algorithm: one of rjio.ALGORITHMS, or a function(covariance, steering) as for rjio.create. What
    the function raises while the block runs is logged, and the last weights stay. For
    "power-inversion", `array` may be the number of elements, and no look is needed.)";

constexpr auto sinr_probe = R"(A block that gives the true, optimum and measured SINR, in dB.

window: samples for each measurement.

The first two come from a beamformer's `weights` messages and a simulator's `truth` messages. The
third needs the beamformer's output on input 0, and the clean waveform on input 1, delayed by the
beamformer's delay(). Each is NaN until known. Three optional float outputs and the `sinr` port
carry them, once a window.

Example:
    >>> probe = rjio.sinr_probe()
    >>> top.msg_connect(source, "truth", probe, "truth")
    >>> top.msg_connect(beamformer, "weights", probe, "weights")
)";

constexpr auto look =
    "The azimuth in degrees, a list of them, or None if there is none. A new one steers from the "
    "next snapshot, even while frozen, and keeps what was learnt.";
constexpr auto adapt = "False freezes the weights, and True lets them adapt.";
constexpr auto frequency =
    "The centre frequency in Hz, or None for an array in wavelengths. A "
    "small retune keeps what was learnt; after a long one learning restarts.";
constexpr auto sample_rate = "In Hz; 1 unless given. The band must fit a new one.";
constexpr auto band = "(low, high) from the centre frequency, in the unit of the sample rate, or "
                      "None for everywhere. A new band restarts learning.";
constexpr auto sector = "Degrees of doubt either side of the look, as a hard limit, or None to "
                        "follow the beamwidth. A new one keeps what was learnt.";
constexpr auto delay = "In snapshots: output sample n + delay belongs to snapshot n. It is at most "
                       "`latency`, and never changes.";
constexpr auto weights =
    "The latest weights. With no delay they are (elements,), and y = x @ weights.conj(). With a "
    "delay they are (bins, elements), at the frequencies np.fft.fftfreq(bins, 1 / sample_rate). "
    "Several looks add a last axis. Setting them, in either form, stops adaptation.";
constexpr auto weights_at =
    "The weights in force at `frequency`, from the centre and in the unit of the sample rate: "
    "(elements,), or (elements, beams) for several looks.";
constexpr auto reset =
    "Forgets everything learnt and the event counts, and keeps the settings. Snapshots still in "
    "the delay come out with the weights that were meant for them.";
constexpr auto status =
    "What the algorithm knows of a beam, as a dictionary. For `auto` it has `azimuth`, "
    "`interferers` and `sector` in degrees, `sinr_db` (NaN if the data cannot tell), `warning`, "
    "`reference_seen` if it has a reference, and "
    "the rest that docs/auto.md lists.";
constexpr auto rank = "The rank in use, or None if the algorithm has none.";
constexpr auto loading = "The diagonal loading in use, or None if the algorithm has none.";
constexpr auto events = "How many episodes of faulty input there have been, by kind.";

} // namespace help
