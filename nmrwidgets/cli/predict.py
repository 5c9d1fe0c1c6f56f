"""Predict new samples from a saved calibration."""

import argparse
import sys
from pathlib import Path

from nmrwidgets.cli import _shared, _tables_of_spectra
from nmrwidgets.core.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", type=Path, metavar="MODEL.nmrw", help="from calibrate --save, or from the panel")
    add("spectra", nargs="+", type=Path, metavar="SPECTRA", help="a file, folder or zip")
    add("--output", type=Path, metavar="FILE.csv", help="write the values with every digit")
    add("--overwrite", action="store_true", help="replace an existing output file")
    add("--confidence", type=float, default=0.95, help="of the intervals; by default 0.95")
    add("--row", type=int, metavar="N", help="the row of the history; by default the last")
    _tables_of_spectra.add_layout_arguments(parser)
    parser.epilog = "The exit status is 2 if any file was refused; the others are still predicted."


def run(arguments: argparse.Namespace) -> int:
    from nmrwidgets.analyses.calibration import job
    from nmrwidgets.core.atomic import write_atomically
    from nmrwidgets.records.tables import csv_bytes

    _shared.check_output(arguments.output, arguments, ".csv")
    calibration = job.load_calibration(arguments.model, row=arguments.row)
    spectra, unread = [], []
    for path in arguments.spectra:
        try:
            series = _tables_of_spectra.read_spectra(path, arguments)
            spectra.append(series[0] if len(series) == 1 else series)
        except InputError as error:
            unread.append(str(error))
    prediction, refusals = job.predicted(calibration, spectra, arguments.confidence)
    for message in dict.fromkeys(unread + refusals):
        print(f"nmrwidgets: {message}", file=sys.stderr)
    if prediction is not None:
        print(prediction)
        if arguments.output:
            write_atomically(arguments.output, csv_bytes(prediction.to_frame()))
    return 2 if unread or refusals else 0
