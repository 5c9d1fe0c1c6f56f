"""Calibrate spectra against reference values, and save the model."""

import argparse
from dataclasses import replace
from pathlib import Path

from nmrwidgets.cli import _shared, _tables_of_spectra


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("spectra", type=Path, metavar="SPECTRA", help="a table, or a folder or zip of spectra")
    add("values", type=Path, metavar="VALUES", help="a row per spectrum, a column per analyte")
    add("--test", nargs=2, type=Path, metavar=("SPECTRA", "VALUES"), help="a test set")
    _shared.add_save_arguments(parser)
    add("--model", default="auto", help="auto (the default), elr, rf, xgb or pls")
    add("--compare", nargs="*", default=["elr", "pls"], metavar="MODEL",
        help="further models to validate; by default elr and pls")  # fmt: skip
    add("--groups", choices=("identical", "names", "none"), default="identical",
        help="replicates have identical values (the default), or the same name")  # fmt: skip
    add("--exclude", nargs="+", type=int, default=[], metavar="N", help="spectra, counted from 1")
    add("--range", action="append", nargs=2, type=float, default=[], metavar="LIMIT",
        dest="ranges", help="use only the axis between two limits; can be repeated")  # fmt: skip
    add("--max-points", type=int, default=6000, metavar="N", help="bin longer spectra down to N")
    add("--folds", type=int, default=5, metavar="N", help="of the cross-validation")
    add("--share", type=float, default=0.02, help="of all baselines, for elr, rf and xgb")
    add("--tune", action="store_true", help="tune rf and xgb")
    add("--paper-cv", action="store_true", help="give the paper's CV for rf and xgb too")
    add("--seed", type=int, default=0, metavar="N", help="for the trees")
    add("--values-in", choices=("rows", "columns"), help="where each spectrum's values stand")
    add("--headings", type=int, choices=range(51), metavar="N", help="lines above the values")
    _tables_of_spectra.add_layout_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    from nmrwidgets.analyses.calibration import job
    from nmrwidgets.core.spectrum import describe
    from nmrwidgets.io.tables.values import read_values
    from nmrwidgets.methods.calibration.settings import METHOD, Settings
    from nmrwidgets.records.history import Row

    _shared.check_output(arguments.save, arguments)
    settings = job.checked({name: getattr(arguments, name) for name in Settings().options()})
    files = {job.CALIBRATION: (arguments.spectra, arguments.values), job.TEST: arguments.test}
    turned = arguments.values_in and arguments.values_in == "columns"
    inputs = []
    for role, pair in files.items():
        if pair:
            series = _tables_of_spectra.read_spectra(pair[0], arguments)
            table = read_values(pair[1]).detected(
                len(series), turned=turned, header=arguments.headings
            )
            print(f"{pair[0].name}: {describe(series)}\n{table.file}: {table.describe()}")
            inputs.append((series, role))
            settings = job.with_table(settings, role, table)
    row = Row(action="Calibrate", inputs=tuple(inputs), settings=settings)
    for _, role in inputs:  # refuse a mismatch before the work, not after it
        pairing = job.pairing_of(row, role)
        print(f"The {role} values are paired with the spectra {pairing.how}.")
        if pairing.doubt:
            print(f"Warning: {pairing.doubt}")
    calibration = job.tested(row, job.compute(row))
    print(f"\n{calibration}\n\nBest baselines")
    print(calibration.baselines(3).to_string(float_format="{:.6g}".format))
    record, summary = job.record_for(row, calibration)
    _shared.save_rows(arguments.save, METHOD, [replace(row, result=record, summary=summary)])
    return 0
