"""Measure a folder or zip of spectra with the settings of an analysis file."""

import argparse
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from nmrwidgets.cli import _shared
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.text import printable

if TYPE_CHECKING:
    from nmrwidgets.batch.result import BatchResult


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("analysis", type=Path, metavar="ANALYSIS.nmrw", help="saved by a panel, or with --save")
    add("samples", nargs="+", type=Path, metavar="SAMPLES", help="a folder, zip or file")
    add("--output", type=Path, metavar="TABLE", help="a .csv or .xlsx file; needed for resuming")
    add("--plot", type=Path, metavar="FILE",
        help="the trend as .png, .svg or .pdf; by default a .png beside the table")  # fmt: skip
    add("--overwrite", action="store_true", help="replace an existing table and plot")
    add("--restart", action="store_true", help="measure again what an earlier run has finished")
    add("--row", type=int, metavar="N", help="the row of the history; by default the last")
    add("--jobs", type=int, metavar="N", help="samples at a time; by default one for each core")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add("--save-analyses", type=Path, metavar="DIR", help="keep each sample's analysis file here")
    add("--save-reports", type=Path, metavar="DIR", help="keep each sample's report here")
    add("--json", action="store_true", help="print the table and its warnings as JSON")
    parser.epilog = (
        "An interrupted run goes on when the command is repeated. The exit status is 0 if every "
        "sample was measured, 1 if any failed (the table is still written), 2 if the batch could "
        "not be run, and 130 after Ctrl+C."
    )


def run(arguments: argparse.Namespace) -> int:
    try:
        result = _measure(arguments)
    except InputError as error:
        if arguments.json:
            print(json.dumps({"error": str(error)}, indent=1))
        raise
    except KeyboardInterrupt:
        advice = " Repeat the command to go on from here." * bool(arguments.output)
        print(f"nmrwidgets: interrupted.{advice}", file=sys.stderr)
        raise
    _tell(result, arguments)
    return int(any(sample.error for sample in result._samples))


def _measure(arguments: argparse.Namespace) -> "BatchResult":
    from nmrwidgets.batch.result import PLOTS, TABLES, suffix_of
    from nmrwidgets.batch.run import run_batch

    table = arguments.output
    if table:
        _shared.check_output(table, arguments, suffix_of(table, TABLES))
    plot = arguments.plot = arguments.plot or (table and table.with_suffix(".png"))
    if plot:
        _shared.check_output(plot, arguments, suffix_of(plot, PLOTS))
    if table and table.resolve() in (path.resolve() for path in arguments.samples):
        raise InputError(f"{table}: it is given both as a sample and as the output.")
    same = ("row", "jobs", "scheduler", "save_analyses", "save_reports")
    result = run_batch(
        arguments.analysis,
        arguments.samples,
        **{name: getattr(arguments, name) for name in same},
        resume=table and table.with_name(f"{table.name}.resume"),
        _outputs=list(filter(None, [table, plot])),
        _restart=arguments.restart,
    )
    if plot:
        result.save_plot(plot)
    if table:
        result.save(table)
    return result


def _tell(result: "BatchResult", arguments: argparse.Namespace) -> None:
    from nmrwidgets.batch.sample import DOUBTFUL, FAILED, OK

    problems = [
        sample.error if sample.file in sample.error else f"{sample.file}: {sample.error}"
        for sample in result._samples
        if sample.error
    ]
    passed = [f"{name} is passed over. {why}" for name, why in result.skipped.items()]
    for text in problems + passed:
        print(f"nmrwidgets: {printable(text)}", file=sys.stderr)
    statuses = [sample.status for sample in result._samples]
    resumed = sum(sample.resumed for sample in result._samples)
    written = {"output": arguments.output, "plot": arguments.plot}
    if arguments.json:
        document = {
            "error": None,
            "samples": len(statuses),
            **{status: statuses.count(status) for status in (OK, DOUBTFUL, FAILED)},
            "resumed": resumed,
            **{key: path and str(path) for key, path in written.items()},
            "notes": result.notes,
            "warnings": result.warnings,
            "skipped": result.skipped,
            "rows": [
                {key: _shared.for_json(item) for key, item in row.items()}
                for row in result._lines()
            ],
        }
        print(json.dumps(document, indent=1, allow_nan=False))
        return
    print(result)
    if resumed:
        print(f"{resumed:,} of {len(statuses):,} samples were finished by an earlier run.")
    for path in filter(None, written.values()):
        print(f"Written: {path}")
