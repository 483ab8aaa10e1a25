# SPDX-License-Identifier: GPL-3.0-or-later
"""The array, and its calibration."""

from __future__ import annotations

from form import ARRAY, CHECKS, Field, block, channels, choice, explained, messages, prose, switch


def length(id: str, default: float, shape: str) -> Field:
    """Held as text, because Companion would draw the number 0.5 as 500m."""
    label = f"${{ '{id.title()} (' + ('metres' if frequency else 'wavelengths') + ')' }}"
    return Field(id, label, "string", default, on_canvas=True, applies=f"shape == '{shape}'")


REGULAR = "shape in ('ula', 'uca')"
SHAPES = {"ula": "Line", "uca": "Circle", "positions": "Positions", "file": "From a file"}
SQUARE = [(0, 0), (0.5, 0), (0, 0.5), (0.5, 0.5)]
FIELDS = [
    choice("shape", "Shape", SHAPES, on_canvas=True),
    Field("elements", "Elements", "int", 8, on_canvas=True, applies=REGULAR),
    length("spacing", 0.5, "ula"),
    length("radius", 0.35, "uca"),
    Field("positions", "Positions", "raw", SQUARE, on_canvas=True, applies="shape == 'positions'"),
    Field("path", "File", "file_open", "", on_canvas=True, applies="shape == 'file'"),
    Field("frequency", "Frequency (Hz)", "real", 0),
    Field("speed", "Wave speed (m/s)", applies="frequency or speed is not None"),
    Field("heading", "Heading (degrees)"),
    choice("convention", "Angles as in", "rjio kraken gr-doa paper", applies=REGULAR),
    switch("mirrored", "Mirrored"),
    Field("order", "Channel order"),
    Field("value", "Value in C++", "int", 0, on_canvas=False, applies="False"),
]
SHARED = (
    "frequency=${frequency} or None, mirrored=${mirrored}, order=${order}, speed=${speed}, "
    "heading=${heading}"
)
MAKE = f"""\
% if shape == 'positions':
self.${{id}} = ${{id}} = rjio.Array(${{positions}}, {SHARED})
% elif shape == 'file':
self.${{id}} = ${{id}} = rjio.parse_array(${{path}}, {SHARED})
% else:
self.${{id}} = ${{id}} = rjio.${{shape}}(${{elements}}, \
${{spacing() if shape == 'ula' else radius()}}, {SHARED}, convention='${{convention}}')
% endif"""

ANTENNA_ARRAY = {
    "id": "rjio_array",
    "label": "Antenna Array",
    "category": "[Beamforming]",
    "flags": ["show_id", "python", "cpp"],
    "parameters": [field.parameter() for field in FIELDS],
    "value": f"${{ {CHECKS}.array_or_stand_in(locals(), globals()) }}",
    "asserts": [
        explained(f"{CHECKS}.array_of(globals())"),
        explained(
            f"{CHECKS}.language() == 'python' or not {CHECKS}.array_of(globals()).is_measured",
            "path is a measured array, which needs a flowgraph whose output language is Python",
        ),
    ],
    "templates": {"imports": "from gnuradio import rjio", "var_make": MAKE},
    "cpp_templates": {
        "var_make": "${id} = ${value}; // each block holds its own copy of the positions"
    },
    "documentation": prose("""
        Where the antennas are. Other blocks refer to this one by its ID.

        Lengths are in wavelengths, or in metres if a frequency is given; beamformers then follow
        rx_freq tags. x is right, y is boresight and z is up. Azimuth is 0 at boresight and positive
        towards +x. A line lies along +x, and element n of a circle is at azimuth 360 n / elements.

        Wave speed is that of light unless given: 343 for sound in air, 1500 in water. Heading is
        boresight's compass bearing, and makes every azimuth a compass bearing.

        Positions is a list of (x, y) or (x, y, z). File is a table of them, or a measured array
        from gr-rjio measure. Mirrored reverses the sign of every phase. Channel order lists the
        element that is wired to each channel, such as [0, 2, 1, 3].
    """),
    "file_format": 1,
}

CALIBRATOR = block(
    "calibrator",
    "Array Calibrator",
    [
        ARRAY,
        Field("calibration", "Calibration file", "file_open", "", on_canvas=True, live=True),
        Field("azimuth", "Transmitter azimuth"),
        Field("snapshots", "Snapshots", "int", 16384),
        Field("check_interval", "Slip check interval", "int", 1 << 20),
        Field("save_to", "Save to", "file_save", ""),
    ],
    """
    Corrects each channel's delay, phase and gain, from a file made by gr-rjio calibrate. With no
    file it passes its input unchanged until it is told to calibrate.

    A calibrate command measures on the next snapshots, which must hold one strong signal: a noise
    source wired to every channel (azimuth None) or a transmitter at the azimuth. It finds delays of
    up to about a quarter of Snapshots. The status port reports each calibration, and any channel
    that has slipped, as calibrated or slipped, with a warning. The streams and their tags are
    delayed by the latest channel's delay, plus 32 samples if that has a fraction.
    """,
    inputs=[channels("in"), *messages("command")],
    outputs=[channels("out"), *messages("status")],
    positional=["array"],
    unchecked=["calibration", "save_to"],  # files belong to the machine that runs the flowgraph
    rules={"check_interval >= 0": "check_interval must be 0, for never, or more"},
)

BLOCKS = [ANTENNA_ARRAY, CALIBRATOR]
