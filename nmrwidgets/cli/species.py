"""Count the species in diffusion experiments, and find their D and spectra."""

import argparse
import sys
from pathlib import Path
from typing import Any

from nmrwidgets.cli import _shared
from nmrwidgets.core.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("series", nargs="+", type=Path, metavar="SERIES", help="a table, folder or zip")
    pair: dict[str, Any] = {"nargs": 2, "type": float, "metavar": "PPM"}
    add("--range", action="append", dest="ppm_range", **pair,
        help="count only between two limits; can be repeated")  # fmt: skip
    add("--exclude", action="append", **pair, help="leave out a solvent; can be repeated")
    add("--exclude-step", action="append", default=[], type=int, metavar="N",
        dest="exclude_steps", help="a step to leave out, from 1; can be repeated")  # fmt: skip
    add("--align", **pair, help="align on the reference peak between two limits")
    add("--count", type=int, metavar="N", help="separate this many, not the recommended count")
    add("--b-values", metavar="B,B,...", help="in s/m², one for every spectrum")
    add("--little-delta", type=float, metavar="S", help="δ, for steps that are gradients in G/cm")
    add("--big-delta", type=float, metavar="S", help="Δ, likewise")
    add("--tau", type=float, metavar="S", help="the gap within a bipolar pair")
    add("--shape", help="rectangle (the default), sine or 'smoothed square'")
    add("--cutoff", type=int, metavar="BIN", help="LHFER's; by default a third of Nyquist")
    add("--cutoff-side", default="high", help="where that bin counts: high (the default) or low")
    add("--threshold", type=float, default=1.0, help="LHFER's; by default 1")
    add("--compare", action="store_true", help="also print the counts of IND, F-test and DRAUG")
    add("--peaks", action="store_true", help="also print each peak's D")
    add(
        "--spectra", type=Path, metavar="FILE.csv", help="write the separated spectra of one series"
    )
    _shared.add_save_arguments(parser)
    parser.epilog = "The exit status is 2 if any series could not be counted; the others still are."


def run(arguments: argparse.Namespace) -> int:
    from nmrwidgets.io.reading import read_series
    from nmrwidgets.methods.species.result import METHOD, SERIES
    from nmrwidgets.methods.species.separate import analyse
    from nmrwidgets.methods.species.separation import record_of, summary_of
    from nmrwidgets.methods.species.settings import Settings
    from nmrwidgets.records.history import Row

    _shared.check_output(arguments.save, arguments)
    _shared.check_output(arguments.spectra, arguments, ".csv")
    if arguments.spectra and len(arguments.series) > 1:
        raise InputError("--spectra writes the spectra of one series. Give only one.")
    settings, status, rows = Settings(**_options(arguments)), 0, []
    for path in arguments.series:
        try:
            series = read_series(path)
            result = analyse(series, settings)
            rows.append(
                Row(
                    action="Count",
                    inputs=((series, SERIES),),
                    settings=settings.options(),
                    result=record_of(result),
                    summary=summary_of(result),
                )
            )
            _report(result, arguments)
            status = 2 if result.count is None else status
        except InputError as error:
            named = str(error) if path.stem in str(error) else f"{path.name}: {error}"
            print(f"nmrwidgets: {named}", file=sys.stderr)
            status = 2
    _shared.save_rows(arguments.save, METHOD, rows)
    return status


def _report(result: Any, arguments: argparse.Namespace) -> None:
    from nmrwidgets.core.atomic import write_atomically
    from nmrwidgets.core.display import text_table
    from nmrwidgets.methods.species.result import comparison_table
    from nmrwidgets.methods.species.separation import SpeciesSeparation, peak_table
    from nmrwidgets.records.tables import csv_bytes

    print(result, end="\n\n", flush=True)
    for wanted, table in ((arguments.compare, comparison_table), (arguments.peaks, peak_table)):
        if wanted:
            print(text_table(*table(result)), end="\n\n")
    if arguments.spectra:
        if not isinstance(result, SpeciesSeparation):
            raise InputError(f"nothing was separated, so {arguments.spectra.name} is not written.")
        write_atomically(arguments.spectra, csv_bytes(result.spectra()))


def _options(arguments: argparse.Namespace) -> dict[str, Any]:
    given = vars(arguments)
    same = ("ppm_range", "exclude", "exclude_steps", "align", "count", "cutoff", "cutoff_side")
    timing = {
        name: given[name]
        for name in ("little_delta", "big_delta", "tau", "shape")
        if given[name] is not None
    }
    return {name: given[name] for name in same} | {
        "threshold": arguments.threshold,
        "timing": timing or None,
        "b_values": arguments.b_values.split(",") if arguments.b_values else None,
    }
