# SPDX-License-Identifier: GPL-3.0-or-later
"""Where samples come from: the simulator, a recording or a receiver."""

from __future__ import annotations

from typing import Any

from form import (
    ARRAY,
    SAMPLE_RATE,
    VECTOR_OUTPUT,
    Field,
    block,
    channels,
    choice,
    cpp_options,
    cpp_templates,
    messages,
    stream,
    switch,
)


def of_signal(
    id: str, label: str, dtype: str = "raw", default: object = None, **settings: Any
) -> Field:
    return Field(id, label, dtype, default, "Signal", live="set_signal", **settings)


def of_receivers(
    id: str, label: str, dtype: str = "real", default: object = 0, **settings: Any
) -> Field:
    return Field(id, label, dtype, default, "Receivers", False, **settings)


INTERFERERS = Field("interferers", "Interferers", "raw", [(40, 20)], on_canvas=True, live=True)
SCENE = [
    SAMPLE_RATE,
    Field("snr_db", "SNR (dB)", "real", 10, on_canvas=True, live=True),
    choice("waveform", "Waveform", "qpsk gaussian tone fm ofdm sweep input", on_canvas=True),
    Field(
        "tone_frequency",
        "Tone (cycles a sample)",
        "real",
        0.01,
        on_canvas=False,
        applies="waveform == 'tone'",
    ),
    INTERFERERS,
    choice(
        "interferer_waveform",
        "Their waveform",
        "gaussian qpsk tone fm ofdm sweep",
        applies="interferers",
    ),
    switch("indoors", "Indoors"),
    Field("seed", "Seed", "int", 0, on_canvas=False),
    *(
        Field(id, label, "real", 0, "Mismatch", on_canvas=False)
        for id, label in {
            "scattering": "Scattering (degrees)",
            "pointing_error": "Pointing error (degrees)",
            "gain_error_db": "Gain error (dB)",
            "phase_error": "Phase error (degrees)",
            "position_error": "Position error (wavelengths)",
            "power_spread_db": "Power spread (dB)",
        }.items()
    ),
    of_signal("centre", "Centre (Hz)"),
    of_signal("width", "Width (Hz)", applies="waveform != 'tone' or width is not None"),
    of_signal("sweep_period", "Sweep period", "int", 4096, applies="waveform == 'sweep'"),
    of_signal("elevation", "Elevation (degrees)", "real", 0),
    of_signal("echoes", "Echoes", "raw", []),
    of_signal("pulses", "Pulses (length, period)"),
    of_signal("jitter", "Pulse jitter", "real", 1, on_canvas=False, applies="pulses"),
    of_signal("preamble", "Preamble", applies="pulses or preamble is not None"),
    of_signal("hops", "Hops (dwell, span)"),
    of_signal("motion", "Motion (degrees/s)", "real", 0),
    of_signal("swing", "Swing (degrees)", "real", 0, applies="motion"),
    of_signal("fading", "Fading (Hz)", "real", 0),
    of_receivers("ripple", "Ripple (fraction)"),
    of_receivers("skew", "Skew (snapshots)"),
    of_receivers("gain_step_db", "Gain steps (dB)"),
    of_receivers("gain_step_period", "Gain step period", "int", 20000, applies="gain_step_db"),
    of_receivers("phase_drift", "Phase drift (degrees/s)"),
]

SIMULATOR = block(
    "ula_source",
    "Array Simulator",
    [
        ARRAY,
        Field("azimuth", "Azimuth (degrees)", "real", 0, on_canvas=True, live=True),
        *SCENE,
        VECTOR_OUTPUT,
    ],
    """
    A seeded scene on an array of any shape: a wanted signal of power 1, interferers, noise and
    mismatch. It is not throttled.

    Each interferer is (azimuth, power in dB against the wanted signal), and may add the samples at
    which it enters and leaves; or a dict of azimuth, power_db, waveform and any option of the
    Signal tab, such as dict(azimuth=40, power_db=20, waveform='fm', centre=2e5, width=1e5).
    Waveform 'input' takes the wanted signal from a stream, which should have power 1. The reference
    output carries the clean wanted waveform, and the truth port goes to a SINR Probe.

    Scattering adds four coherent paths with that standard deviation. The pointing error is uniform
    within its bound; the other errors are standard deviations.

    With no sample rate, frequencies are in cycles a sample. Lengths of time are in snapshots.
    Echoes are rows of (azimuth, delay, dB). Motion turns back after Swing degrees, unless that is
    0. Fading is the greatest Doppler shift. Ripple and Skew make each receiver's response differ
    with frequency. Indoors gives every path a random vector, so that no direction means anything.
    Preamble is the samples that begin each pulse.
    """,
    inputs=[stream("in", hide="${ waveform != 'input' }")],
    outputs=[
        channels("out", "vector_output"),
        stream("reference", optional=True),
        *messages("truth"),
    ],
    positional=["array", "azimuth"],
    cpp=cpp_templates(
        "ula_source",
        [
            "${cpp.array(array())}",
            "${azimuth}",
            cpp_options([field for field in SCENE if field is not INTERFERERS]),
            "${vector_output}",
        ],
        ["set_azimuth(${azimuth})", "set_snr_db(${snr_db})"],
        "set_emitters(${cpp.emitters(interferers())})",
    ),
)

FORMATS = {"": "From the name"} | {
    name: name for name in ["cf32", "cf64", "cs16", "cs8", "cu8", "real", "iq", "iiqq"]
}

RECORDING = block(
    "recording_source",
    "Array Recording Source",
    [
        Field("path", "File", "file_open", "", on_canvas=True),
        Field("channels", "Channels", "int", 4, on_canvas=True),
        switch("repeat", "Repeat", on_canvas=True),
        VECTOR_OUTPUT,
        Field("format", "Format", "string", "", choices=FORMATS),
        Field("variable", "Variable", "string", ""),
        Field("channel_axis", "Channel axis"),
    ],
    """
    Plays any recording that gr-rjio opens: NumPy, MATLAB, SigMF, WAV, HDF5, text, KrakenSDR .iqf or
    raw. For one file a channel, give their folder or a pattern such as ch*.cs16.
    It is not throttled.

    The sample rate and frequency, if the file states them, go out as rx_rate and rx_freq tags.
    Format, Variable and Channel axis settle what a file leaves open.
    """,
    outputs=[channels("out", "vector_output", "channels")],
    positional=["path", "channels"],
    checked_by="",  # the file belongs to the machine that runs the flowgraph
    rules={
        "1 <= channels <= 256": "channels must be from 1 to 256",
        "channel_axis in (None, 0, 1)": "channel_axis must be 0, 1, or None to go by the shape",
    },
)

KRAKEN = block(
    "kraken_source",
    "KrakenSDR Source",
    [
        Field("host", "Host", "string", "127.0.0.1", on_canvas=True),
        Field("channels", "Channels", "int", 5, on_canvas=True),
        Field("frequency", "Frequency (Hz)", on_canvas=True, live=True),
        Field("gain", "Gain (dB)", on_canvas=True, live=True),
        Field("data_port", "Data port", "int", 5000),
        Field("control_port", "Control port", "int", 5001),
        switch("aligned_only", "Aligned frames only", True),
        Field("timeout", "Timeout (seconds)", "real", 10),
        VECTOR_OUTPUT,
    ],
    """
    Streams from the Heimdall firmware, whose output interface must be set to eth. It skips
    calibration and dummy frames, tags rx_freq, rx_rate, rx_time and gaps, and reconnects by itself.
    It has been tested against a simulated server, not against the hardware.

    None leaves the receiver's own frequency or gain. Gain is one value or one for each channel. The
    command port takes frequency and gain.
    """,
    inputs=messages("command"),
    outputs=[channels("out", "vector_output", "channels")],
    flags=["throttle"],  # checking the form opens no connection: only start() does
)

BLOCKS = [SIMULATOR, RECORDING, KRAKEN]
