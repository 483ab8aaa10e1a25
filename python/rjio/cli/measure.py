# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

import argparse
import json
import warnings
from pathlib import Path

import numpy as np

from .._files import PathLike, check_output
from .._loader import Array
from .._plotting import check_picture, save_figure
from .._types import Values
from ..array_spec import FORMS, parse_layout, save_array
from ..calibration import describe_slips
from ..measuring import Measurements, fit_pattern, report
from ..measuring.pattern_table import coherence, read_patterns
from ..measuring.table import Table, read_table
from ..measuring.walk import responses_in
from ..recordings import Recording
from ..recordings.text_dialect import tidied
from .inputs import add_band_argument, add_input_arguments, band_of, open_calibrated

#: An array in wavelengths holds over this share of its frequency.
ONE_FREQUENCY = 0.02


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    (inputs,) = (action for action in parser._actions if action.dest == "inputs")
    inputs.nargs, inputs.metavar = 1, "TABLE"
    inputs.help = (
        "CSV with the columns file and azimuth, and perhaps elevation and frequency; or the "
        "patterns from an antenna simulator or a chamber"
    )
    add_band_argument(parser, "where the transmitter is")
    parser.add_argument(
        "-o", "--output", required=True, metavar="FILE", help="the antenna file to write (.json)"
    )
    parser.add_argument("--plot", metavar="FILE", help="draw the fit in a .png, .pdf or .svg file")
    parser.add_argument("--json", action="store_true", help="print JSON in place of the table")


def check_one_frequency(table: Table, frequencies: list[float]) -> None:
    if frequencies and max(frequencies) > (1 + ONE_FREQUENCY) * min(frequencies):
        raise ValueError(
            f"{table.path} covers several frequencies, so the array's lengths need a unit, as in "
            "uca:5:12cm"
        )


def from_patterns(table: Table, args: argparse.Namespace) -> tuple[Array, Measurements]:
    if args.array is None:
        raise ValueError(f"--array is required: {FORMS}")
    layout, frequencies = parse_layout(args.array), table.frequencies()
    frequency = args.frequency
    if frequencies is not None and (layout.unit or args.metres or args.speed):
        frequency = frequency or float(np.median(frequencies))
    elif frequencies is not None and not frequency:
        check_one_frequency(table, frequencies.tolist())
    elif args.metres and not frequency:
        raise ValueError(f"the array is in metres, but {table.path} has no frequency: give one")
    array = layout.build(
        frequency, args.mirrored, args.order, args.convention, args.speed, args.heading
    )
    return array, read_patterns(table, array)


def listen(
    args: argparse.Namespace, name: str
) -> tuple[Array, Recording, list[tuple[float, Values]]]:
    """One recording of a walk. Among so many, a warning must name its file."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        array, recording = open_calibrated(args)
    faults = [str(each.message) for each in caught]
    found = []
    if not (faults and describe_slips(recording, array)):
        found = responses_in(recording, array, band_of(args, recording))
    if faults or not found:
        said = "; ".join(faults) or "no one transmitter stands out"
        warnings.warn(f"{name}{'' if found else ' is left out'}: {said}", stacklevel=1)
    return array, recording, found


def from_recordings(
    table: Table, args: argparse.Namespace, inputs: list[PathLike]
) -> tuple[Array, Measurements, list[str]]:
    """Also gives the file of each measurement, and adds every file read to `inputs`."""
    stated, arrays, tunings, rows = table.frequencies(), [], [], []
    for k, (azimuth, elevation) in enumerate(zip(*table.directions(), strict=True)):
        number, cells = table.rows[k]
        name = cells[table.named["file"][0]]
        own = argparse.Namespace(**vars(args) | {"inputs": [str(file_named(name, table, number))]})
        if stated is not None and args.array and (args.metres or parse_layout(args.array).unit):
            own.frequency = float(stated[k])
        try:
            array, recording, found = listen(own, name)
        except ValueError as error:
            raise ValueError(f"{table.path}, line {number}: {error}") from None
        inputs.extend(recording.paths)
        arrays.append(array)
        tunings.append(recording.frequency if stated is None else stated[k])
        rows += [
            (azimuth, heard, elevation, at * (array.frequency or 1), name) for at, heard in found
        ]
    if len({(len(array), array.frequency is None) for array in arrays}) > 1:
        raise ValueError(f"the recordings in {table.path} are not all of one array")
    if not rows:
        raise ValueError(f"none of the recordings in {table.path} holds one clear transmitter")
    array = arrays[0]
    if array.frequency is None:
        check_one_frequency(table, [each for each in tunings if each])
    azimuths, responses, elevations, frequencies, names = zip(*rows, strict=True)
    heard = Measurements.of(
        array, azimuths, responses, elevations, frequencies if array.frequency else None
    )
    return array, heard, list(names)


def file_named(name: str, table: Table, number: int) -> Path:
    """Beside the table, or else from here. A table from Windows parts folders by backslashes."""
    for folder in (table.path.parent, Path()):
        for spelling in (name, name.replace("\\", "/")):
            path = folder / spelling
            if name and path.exists():
                return path
            # Reading the table may have changed an accent's form, or an unusual space.
            for entry in path.parent.iterdir() if name and path.parent.is_dir() else ():
                if tidied(entry.name) == path.name:
                    return entry
    raise ValueError(f"{table.path}, line {number}: there is no file {name[:200]!r}")


def warn_if_mirrored(array: Array, heard: Measurements) -> None:
    """A fit would have to bend a long way to make up for it."""
    one = heard[abs(heard.scales / heard.scales[0] - 1) < ONE_FREQUENCY]
    plain = one.directions(array).waves
    if coherence(one.responses * plain) > 1.5 * coherence(one.responses / plain):
        warnings.warn(
            "the measurements fit the array's mirror image better: check which way the azimuths "
            "run, or change --mirrored",
            stacklevel=1,
        )


def run(args: argparse.Namespace) -> None:
    table = read_table(Path(args.inputs[0]))
    inputs: list[PathLike] = [table.path, args.array or table.path]
    if Path(args.output).suffix.lower() != ".json":
        raise ValueError(f"the antenna file {args.output} must end in .json")
    check_output(args.output, inputs)
    if args.plot:
        check_picture(args.plot)
        check_output(args.plot, inputs)
    if "file" in table.named:
        array, heard, names = from_recordings(table, args, inputs)
    else:
        array, heard = from_patterns(table, args)
        names = [f"{az:g}/{up:g}" for az, up in zip(heard.azimuths, heard.elevations, strict=True)]
    warn_if_mirrored(array, heard)
    fit = fit_pattern(array, heard)
    save_array(fit.array, args.output, inputs)
    if args.plot:
        save_figure(report.draw(fit), args.plot, inputs)

    scores = report.scores(fit)
    spoilt = list(dict.fromkeys(names[k] for k in np.flatnonzero(fit.spoilt)))
    if scores["after"]["median_fit"] < min(scores["before"]["median_fit"] - 0.02, 0.9):
        warnings.warn(
            "the pattern fits worse than the geometry: measure more directions", stacklevel=1
        )
    if args.json:
        print(json.dumps(scores | {"spoilt": spoilt, "coverage": report.coverage(fit)}))
        return
    if spoilt:
        print(f"Ignored as spoilt: {', '.join(spoilt[:20])}" + ", and more" * (len(spoilt) > 20))
    print(report.describe(fit))
    print(f"wrote {args.output}")
