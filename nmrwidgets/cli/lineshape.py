"""Fit peak areas in one or more spectra."""

import argparse
import re
from pathlib import Path
from typing import Any

from nmrwidgets.cli import _shared
from nmrwidgets.core.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("spectra", nargs="+", type=Path, metavar="SPECTRUM", help="a file, folder or zip")
    add("--peak", action="append", default=[], metavar="[NAME=]TEXT",
        help='such as "CH=3.97 dd 7.8 5.2"; repeat it, or have peaks picked')  # fmt: skip
    add("--peak-list", type=Path, metavar="FILE.csv", help="a list as the panel saves it")
    add("--output", type=Path, metavar="FILE.csv", help="write the table of results")
    _shared.add_save_arguments(parser)
    # An option that is not given keeps the default of fit_lineshapes.
    group = parser.add_argument_group("the model", argument_default=argparse.SUPPRESS)
    add = group.add_argument
    add("--shape", help="auto (the default), lorentz, voigt or gauss")
    add("--region", action="append", nargs=2, type=float, metavar="PPM", dest="regions",
        help="fit between two limits; can be repeated")  # fmt: skip
    add("--baseline", help="separate (the default), common or none")
    add("--baseline-degree", type=int, metavar="N", help="by default, what each region needs")
    add("--baseline-knots", type=int, metavar="N", help="interior knots of the spline")
    add("--max-phase", type=float, metavar="DEGREES", help="0 holds the phase")
    add("--first-order-phase", action="store_true", help="let the phase change along a region")
    add("--max-shift", type=float, metavar="PPM", help="how far a peak may move")
    add("--width-range", nargs=2, type=float, metavar="HZ", help="the least and greatest width")
    add("--coupling-tolerance", type=float, metavar="HZ", help="1 by default; 0 holds couplings")
    add("--ratio-tolerance", type=float, metavar="FRACTION", help="0 by default")
    add("--any-order", action="store_false", dest="keep_order", help="let peaks pass each other")
    add("--signed", action="store_true", help="allow negative areas")
    add("--no-neighbours", action="store_false", dest="neighbours", help="ignore unlisted peaks")
    add("--add-peaks", action="store_true", help="add peaks where the residual asks for one")
    add("--min-height", type=float, metavar="FRACTION", help="the smallest peak to pick")
    add("--apodisation", action="append", metavar="NAME=VALUE",
        help="none, or such as window=sine and acquisition_time=0.8")  # fmt: skip
    add("--reference-line", nargs=2, type=float, metavar="PPM", help="a singlet with the lineshape")
    add("--standard", action="append", metavar="NAME=VALUE",
        help="the internal standard, such as peak=TSP and concentration=0.5")  # fmt: skip
    add("--frequency-mhz", type=float, metavar="MHZ", help="for files that do not state it")
    add("--solver", help="gauss-newton (the default) or slsqp")
    add("--max-evaluations", type=int, metavar="N", help="the solver's limit")
    parser.epilog = (
        "The exit status is 2 if any spectrum could not be fitted; the others still are."
    )


def run(arguments: argparse.Namespace) -> int:
    from nmrwidgets.core.atomic import write_atomically
    from nmrwidgets.methods.lineshape import report, result
    from nmrwidgets.methods.lineshape.fit import fit_lineshapes
    from nmrwidgets.methods.lineshape.inputs import as_spectra, read_peaks
    from nmrwidgets.methods.lineshape.settings import Settings
    from nmrwidgets.records.history import Row
    from nmrwidgets.records.tables import csv_bytes

    _shared.check_output(arguments.save, arguments)
    _shared.check_output(arguments.output, arguments, ".csv")
    given = {key: value for key, value in vars(arguments).items() if key in Settings().options()}
    options = Settings(**given | _named(given), peaks=_peaks(arguments)).options()
    read_peaks(options["peaks"] or ())
    spectra: list[Any] = []
    records: list[dict[str, Any]] = []

    def fit_one(spectrum: Any) -> None:
        # The peaks of the first spectrum, with any that were picked, serve for all.
        later = {"peaks": records[0]["peaks"], "add_peaks": False} if records else {}
        spectrum = as_spectra([*spectra, spectrum])[-1]
        records.append(result.record_of(fit_lineshapes(spectrum, **options | later)))
        spectra.append(spectrum)

    status = _shared.for_each_spectrum(arguments.spectra, fit_one)
    if not records:
        return status
    record = {**records[0], "spectra": [each["spectra"][0] for each in records]}
    fit = result.from_record(spectra, options, record)
    print(fit)
    if arguments.output:
        write_atomically(arguments.output, csv_bytes(fit.to_frame()))
    inputs, summary = tuple((each, result.SAMPLE) for each in spectra), report.summary_of(fit)
    row = Row(action="Fit", inputs=inputs, settings=options, result=record, summary=summary)
    _shared.save_rows(arguments.save, result.METHOD, [row])
    return status


def _named(given: dict[str, Any]) -> dict[str, Any]:
    return {
        key: items[0] if items in (["none"], ["recorded"]) else _shared.by_name(items)
        for key in ("apodisation", "standard")
        if (items := given.get(key))
    }


def _peaks(arguments: argparse.Namespace) -> list[list[str]] | None:
    pairs = []
    if arguments.peak_list:
        from nmrwidgets.panels.lineshape import peak_list
        from nmrwidgets.widgets.table_columns import read_rows

        if not (pairs := peak_list.pairs_of(read_rows(peak_list.COLUMNS, arguments.peak_list))):
            raise InputError(f"{arguments.peak_list.name}: it lists no peak.")
    for item in arguments.peak:
        name, _, text = item.partition("=")
        # The first equals sign may belong to the multiplet, as in "3.02 s n=6".
        named = text and not re.search(r"\d.*[\s(,][wnjJ]\s*$", name)
        pairs.append([name.strip(), text] if named else [item, item])
    return pairs or None
