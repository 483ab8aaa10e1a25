# SPDX-License-Identifier: GPL-3.0-or-later
"""The beamformers and the console, which differ only in a few fields and ports."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from form import (
    ARRAY,
    ARRAY_OR_COUNT,
    BAND,
    CHECKS,
    COUNTED,
    GUI_HINT,
    MORE_OPTIONS,
    SAMPLE_RATE,
    VECTOR_INPUT,
    Field,
    Port,
    block,
    channels,
    choice,
    cpp_options,
    cpp_templates,
    messages,
    only_if,
    prose,
    stream,
    switch,
)

LOOK = Field("look", "Look (degrees)", "real", 0, "", True, f"not {COUNTED}", live=True)
#: `auto` can also do with a list of them, or with none.
ANY_LOOK = replace(LOOK, dtype="raw", needs_array=True)
AIMED = f"not {COUNTED} and look is not None"
SECTOR = only_if(AIMED, "sector", "Sector (degrees)", live=True)
REFERENCE = Field("reference", "Preamble")
ADAPT = switch("adapt", "Adapt", True, live=True, keyword=False)
LATENCY = Field("latency", "Latency (snapshots)", "int", 0)
SUBBANDS = only_if("latency", "subbands", "Subbands", tab="Tuning")
FREQUENCIES = [replace(SAMPLE_RATE, live=True), BAND, LATENCY, SUBBANDS]
PORTS = [
    VECTOR_INPUT,
    switch("training_input", "Training input", on_canvas=False),
    Field("report_interval", "Report interval", "int", 8192, "Tuning", on_canvas=False),
]
TUNING = [
    Field(
        "elevation",
        "Elevation (degrees)",
        "raw",
        0,
        "Tuning",
        applies=f"not {COUNTED}",
        needs_array=True,
    ),
    Field("memory", "Memory", tab="Tuning"),
    Field("update_interval", "Update interval", tab="Tuning"),
]
SHARED_HELP = """
    Band is where the signal is, such as (380e3, 580e3): in Hz from the centre, or in cycles a
    sample with no sample rate. Only that is learnt from; filter the output to it. Latency is the
    most delay that you accept, and buys weights that vary with frequency: try 4096 against echoes,
    uneven receivers or a crowded band. Subbands fixes their number.

    The command port takes a dictionary or a pair: look and sector (degrees), band, adapt (true or
    false), reset, frequency (Hz, for an array in metres), or a weights message from another
    beamformer, which also freezes this one. The weights port gives PDUs, and status gives
    dictionaries.

    With a training input the block learns from that, and applies the weights to the main input.
    None leaves an option at its default; Memory is in snapshots, and float('inf') never forgets.
    More options takes a dictionary of any other option of rjio.create.
"""


def beamformer(
    name: str,
    label: str,
    algorithm: str | Field,
    own: Sequence[Field],
    outputs: Sequence[Port],
    documentation: str,
    **settings: Any,
) -> dict[str, Any]:
    chosen = [algorithm] if isinstance(algorithm, Field) else []
    looks, geometry = "${cpp.looks(look)}", ""
    if algorithm == "auto":  # C++ takes a stand-in for the array, and is told that it is one
        looks = "${cpp.looks(look, type(array()) is not int)}"
        geometry = "geometry=False if type(array()) is int else None, "
    cpp = cpp_templates(
        "beamformer_block",
        [
            '"${algorithm}"' if chosen else f'"{algorithm}"',
            "${cpp.array(array())}",
            looks,
            cpp_options([*own, *FREQUENCIES, *TUNING], f"{geometry}**options()"),
            "{${vector_input}, ${training_input}, ${report_interval}}",
        ],
        [
            f"beamformer().set_looks({looks})",
            "beamformer().set_adapt(${cpp.truth(adapt)})",
            "beamformer().set_band(${cpp.optional(band, 'gr::rjio::Band')})",
            *["beamformer().set_sector(${cpp.optional(sector, 'double')})"] * (SECTOR in own),
        ],
        "beamformer().set_adapt(${adapt})",
    )
    return block(
        name,
        label,
        [
            ARRAY_OR_COUNT if chosen or algorithm == "auto" else ARRAY,
            ANY_LOOK if algorithm == "auto" else LOOK,
            *chosen,
            *own,
            *FREQUENCIES,
            ADAPT,
            *TUNING,
            *PORTS,
            MORE_OPTIONS,
        ],
        prose(documentation, SHARED_HELP),
        inputs=[
            channels("in", "vector_input"),
            channels("train", "vector_input", hide="${ not training_input }"),
            *messages("command"),
        ],
        outputs=[*outputs, *messages("weights status")],
        positional=["array", "look"],
        afterwards="self.${id}.set_adapt(${adapt})",
        cpp=cpp,
        **settings,
    )


def rjio(kind: str, method: str) -> dict[str, Any]:
    return beamformer(
        f"rjio_{kind}",
        f"RJIO-{kind.upper()} Beamformer",
        f"rjio-{kind}",
        [
            SECTOR,
            Field("rank", "Rank"),
            switch("published", "As published"),
            switch("diagnostics", "Rank and loading outputs", on_canvas=False, keyword=False),
        ],
        [
            stream("out"),
            *(stream(name, "float", hide="${ not diagnostics }") for name in ("rank", "loading")),
        ],
        f"""
        De Lamare's joint iterative optimisation of a reduction matrix, a short filter and a
        loading, by {method}.

        Rank is a number, 'auto', or None for 4. As published runs the paper's recursion as printed,
        which is for comparison: it cancels a mismatched signal. The optional outputs give the rank
        and the loading in force, for plotting.
        """,
    )


def only_for(algorithms: str, id: str, label: str) -> Field:
    return only_if(f"algorithm in {algorithms.split()}", id, label)


CONSTRAINED = "lcmv-rls lcmv-sg smi loaded-smi delay-sum"
ALGORITHMS = (
    "lcmv-rls lcmv-sg smi loaded-smi wc-soc robust-capon reduced-rank eigenspace mswf avf "
    "rjio-batch delay-sum power-inversion function"
)
MVDR = "lambda covariance, steering: numpy.linalg.solve(covariance, steering)"

ROBUST = beamformer(
    "robust_beamformer",
    "Robust Beamformer",
    "auto",
    [REFERENCE, SECTOR],
    [
        stream(
            "out", multiplicity=f"${{ len(look) if hasattr(look, '__len__') and {AIMED} else 1 }}"
        )
    ],
    """
    Gives the wanted signal with the interference removed. There is nothing to tune. Start with this
    block, and say in one of three ways which signal you want.

    By its direction: Look is one azimuth, which may be a little wrong, or a list with an output for
    each; Elevation may then be a list too. Sector is the doubt either side of the look: anything
    further out is taken for interference. With None it follows the beamwidth, and the beam follows
    a signal that moves.

    As the strongest in the band: set Look to None, or give the number of antennas in place of an
    array. They then need no known layout and no calibration.

    By its Preamble: the samples that it is known to send, at this sample rate, such as
    rjio.open_recording('preamble.cf32', 1).read().ravel(). It needs no array and no look either. A
    reference tag marks each preamble on the output.
    """,
)

LCMV = beamformer(
    "lcmv",
    "LCMV Beamformer",
    choice("algorithm", "Algorithm", ALGORITHMS, on_canvas=True, other="function"),
    [
        Field(
            "function", "Function", "raw", MVDR, "", False, "algorithm == 'function'", keyword=False
        ),
        only_for(CONSTRAINED, "nulls", "Fixed nulls"),
        only_for(CONSTRAINED, "constraints", "Constraints"),
        only_for(CONSTRAINED, "derivatives", "Derivatives"),
        only_for("loaded-smi reduced-rank power-inversion rjio-batch", "loading", "Loading"),
        only_for("wc-soc robust-capon", "uncertainty", "Uncertainty"),
        only_for("reduced-rank eigenspace mswf avf rjio-batch", "rank", "Rank"),
        only_for("lcmv-sg", "step", "Step"),
    ],
    [stream("out")],
    """
    The textbook beamformers. Those without loading cancel the wanted signal if the look or the
    calibration is wrong, unless they train while it is absent.

    Fixed nulls is a list of azimuths, Constraints a list of (azimuth, gain), and Derivatives 1 or 2
    flattens the main lobe. Loading is a multiple of the noise floor. Uncertainty is the steering
    vector's greatest error, as a share of its length. For power-inversion, Array may be the number
    of antennas: it keeps the first input, and cancels in it whatever the others hear.

    The algorithm 'function' runs a method of your own: any Python function from the covariance and
    the steering vector to the weights, such as one in a Python Module block. Its errors go to the
    log, and the last weights stay.
    """,
    imports="% if algorithm == 'function':\nimport numpy\n% endif",
    rules={
        f"algorithm != 'function' or {CHECKS}.language() == 'python'": (
            "function needs a flowgraph whose output language is Python"
        )
    },
)

AUDIO_MODES = {"off": "Off"} | {mode: mode.upper() for mode in ("fm", "nfm", "am", "usb", "lsb")}

CONSOLE = block(
    "console",
    "QT GUI Beamformer Console",
    [
        ARRAY_OR_COUNT,
        Field("sample_rate", "Sample rate (Hz)", "real", "samp_rate", on_canvas=True),
        ANY_LOOK,
        REFERENCE,
        BAND,
        SECTOR,
        replace(LATENCY, default=4096),
        choice(
            "algorithm", "Algorithm", f"auto rjio-rls rjio-sg {ALGORITHMS}".removesuffix("function")
        ),
        ADAPT,
        choice("audio", "Sound", AUDIO_MODES, live=True),
        Field("volume", "Volume", "real", 0.5, on_canvas=False, live=True),
        Field("folder", "Record in folder", "string", "."),
        VECTOR_INPUT,
        GUI_HINT,
        SUBBANDS,
        *TUNING,
        MORE_OPTIONS,
    ],
    """
    A beamformer with a window: a waterfall coloured by direction, the spectrum before and after,
    the pattern, a list of signals, the SINR and warnings. Click a signal, and the output carries
    it.

    The fields, and the command, weights and status ports, are the Robust Beamformer's. Look and
    Band are where it starts. With no look it hides the steering, and with no array every direction.
    Connect tuning to the freq port of a Frequency Xlating FIR Filter, and
    that follows the band's centre.

    Sound and Volume are also where it starts; with no sound device it says so, and runs on. The
    Record button writes the clean band as SigMF, and any sound as WAV, in files named by the time.
    """,
    inputs=[channels("in", "vector_input"), *messages("command")],
    outputs=[stream("out", optional=True), *messages("weights status tuning")],
    positional=["array"],
    afterwards="self.${id}.set_adapt(${adapt})",
    checked_by="rjio.lcmv",  # a widget needs a running Qt
    later="reference",  # power-inversion has an option of that name
    unchecked=["audio", "volume", "folder"],
    rules={
        "0 <= volume <= 1": "volume must be from 0 to 1",
        "not hasattr(look, '__len__')": "look must be one azimuth, or None",
    },
)

BLOCKS = [ROBUST, rjio("sg", "stochastic gradient"), rjio("rls", "least squares"), LCMV, CONSOLE]
