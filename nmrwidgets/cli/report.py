"""Write the report of an analysis file, as one HTML page."""

import argparse
from pathlib import Path

from nmrwidgets.cli import _shared
from nmrwidgets.core.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE.nmrw")
    add("--output", type=Path, metavar="FILE.html", help="by default, beside the analysis file")
    add("--row", type=int, metavar="N", help="the row of the history; by default the last")
    add("--overwrite", action="store_true", help="replace an existing report")


def run(arguments: argparse.Namespace) -> int:
    from nmrwidgets.analyses.analysis import open_analysis

    analysis = open_analysis(arguments.file, row=arguments.row)
    output = arguments.output or arguments.file.with_suffix(".html")
    _shared.check_output(output, arguments, ".html")
    if analysis.result is None:
        rows = [str(n) for n, row in enumerate(analysis._history.rows, 1) if row.result is not None]
        advice = f" Choose one that has with --row: {', '.join(rows[-12:])}." * bool(rows)
        raise InputError(f"{arguments.file.name}: row {analysis.row} has no result.{advice}")
    analysis.save_report(output)
    print(output)
    return 0
