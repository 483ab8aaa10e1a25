# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that measure and show."""

from __future__ import annotations

from form import (
    ARRAY,
    BAND,
    GUI_HINT,
    SAMPLE_RATE,
    VECTOR_INPUT,
    Field,
    block,
    channels,
    choice,
    cpp_templates,
    messages,
    stream,
    switch,
)

ELEVATION = Field("elevation", "Elevation (degrees)", "real", 0)
METHODS = {"music": "MUSIC", "capon": "Capon", "bartlett": "Bartlett"}

DIRECTION_FINDER = block(
    "direction_finder",
    "Direction Finder",
    [
        ARRAY,
        choice("method", "Method", METHODS, on_canvas=True),
        SAMPLE_RATE,
        BAND,
        Field("squelch", "Squelch (dB)", live=True),
        Field("sources", "Sources"),
        Field("near", "Steer near (degrees)", live=True),
        Field("within", "Within (degrees)", "real", 20, applies="near is not None"),
        Field("snapshots", "Snapshots", "int", 4096),
        Field("interval", "Interval", "int", 1 << 18),
        Field("elevation", "Elevation (degrees)"),
        VECTOR_INPUT,
    ],
    """
    Finds the azimuths of the sources in a stretch of snapshots, at most once in each interval.
    Sources None counts them, and Elevation None searches it where the array can tell it. Band is
    where to listen, in Hz from the centre. With no signal, or none whose SNR passes Squelch, there
    is no bearing.

    It works off the sample path, so a slow search never stalls the stream. The directions port
    gives azimuths (strongest first), elevations, snr_db, sources, model_fit and warning, with the
    grid and spectrum_db that a Beam Pattern shows. The steer port goes to a beamformer's command
    port. It points at the strongest source, which may be a jammer, unless Steer near names about
    where the wanted signal is.
    """,
    inputs=[channels("in", "vector_input")],
    outputs=messages("directions steer"),
    positional=["array"],
)

SCANNER = block(
    "scanner",
    "Band Scanner",
    [
        ARRAY,
        SAMPLE_RATE,
        BAND,
        Field("interval", "Interval (seconds)", "real", 10),
        Field("snapshots", "Snapshots", "int", 1 << 18),
        Field("elevation", "Elevation (degrees)"),
        VECTOR_INPUT,
    ],
    """
    Logs what is on the air, as gr-rjio scan does. The signals port gives a dictionary for each
    transmission as it ends, and once in each interval while it goes on: id, ended, low and high (Hz
    from the centre), start and stop (seconds), azimuth, elevation, snr_db and warning. Connect it
    to a Message Debug to see them.

    It searches so many snapshots at a time, off the sample path, and skips what it has no time for.
    With no sample rate, an rx_rate tag gives it.
    """,
    inputs=[channels("in", "vector_input")],
    outputs=messages("signals"),
    positional=["array"],
)

SINR_PROBE = block(
    "sinr_probe",
    "SINR Probe",
    [Field("window", "Window (samples)", "int", 4096, on_canvas=True)],
    """
    True and optimum SINR from a beamformer's weights and an Array Simulator's truth; measured SINR
    from the beamformer's output and a reference stream that is aligned with it.

    Every stream is optional, but connect them in order. The outputs give one value in dB for each
    window of input, and NaN until it is known. From Python, call sinr_db(), optimum_db() or
    measured_db(). Weights that vary with frequency are judged at the middle of the band.
    """,
    inputs=[
        *(stream(name, optional=True) for name in ("in", "reference")),
        *messages("weights truth"),
    ],
    outputs=[
        *(stream(name, "float", optional=True) for name in ("true", "optimum", "measured")),
        *messages("sinr"),
    ],
    cpp=cpp_templates("sinr_probe", ["${window}"]),
)

BEAM_PATTERN = block(
    "beam_pattern",
    "QT GUI Beam Pattern",
    [
        ARRAY,
        Field("title", "Title", "string", ""),
        switch("polar", "Polar", on_canvas=True),
        Field("floor_db", "Floor (dB)", "real", -60),
        ELEVATION,
        GUI_HINT,
    ],
    """
    Draws a beamformer's weights as a pattern, over a Direction Finder's spectrum, with the look
    direction and the rejected sources marked. Connect command to the beamformer, and a click steers
    the nearest beam, to the source beside the pointer if there is one.

    The pattern is that of a perfect array, so on a miscalibrated one the nulls are drawn shallower
    than they are.
    """,
    inputs=messages("weights directions"),
    outputs=messages("command"),
    positional=["array"],
    checked_by="",  # a widget needs a running Qt
    rules={
        "-200 <= floor_db <= -10": "floor_db must be from -200 to -10",
        "-90 <= elevation <= 90": "elevation must be from -90 to 90",
    },
)

BLOCKS = [DIRECTION_FINDER, SCANNER, SINR_PROBE, BEAM_PATTERN]
