"""Find the composition of one or more mixtures from spectra of the pure components."""

import argparse
from pathlib import Path
from typing import Any

from nmrwidgets.cli import _shared
from nmrwidgets.core.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("mixtures", nargs="+", type=Path, metavar="MIXTURE", help="a file, folder or zip")
    add("--reference", action="append", nargs="+", required=True, metavar=("FILE", "KEY=VALUE"),
        help="a pure component's spectrum, and any of molar_mass, mass, mass_error, scans, nuclei, "
        "delay, t1, t1_error and name; give two or more")  # fmt: skip
    add("--table", type=Path, metavar="FILE",
        help="the same by name, as the panel saves them; KEY=VALUE (mg, s) overrides")  # fmt: skip
    add("--delay", type=float, metavar="SECONDS", help="the mixtures' delay, if not the files'")
    add("--range", action="append", nargs=2, type=float, metavar="PPM", dest="ppm_range",
        help="fit only between two limits; can be repeated")  # fmt: skip
    add("--refine", action="store_true", help="also fit phases and a shift for each reference")
    add("--shift-tolerance", metavar="PPM|auto", help="let peaks move and change shape")
    add("--no-noise-correction", action="store_true", help="plain least squares, as published")
    _shared.add_save_arguments(parser)
    parser.epilog = "The exit status is 2 if any mixture could not be fitted; the others still are."


def run(arguments: argparse.Namespace) -> int:
    from nmrwidgets.analyses.references import state
    from nmrwidgets.methods.references import study
    from nmrwidgets.methods.references.reference import checked
    from nmrwidgets.methods.references.settings import Settings
    from nmrwidgets.methods.references.weighting import weigh
    from nmrwidgets.records.history import Row

    _shared.check_output(arguments.save, arguments)
    same = {
        key: getattr(arguments, key) for key in ("ppm_range", "delay", "refine", "shift_tolerance")
    }
    options = Settings(**same, correct_noise=not arguments.no_noise_correction).options()
    references = checked(_references(arguments))
    weigh(references, None)  # an incomplete table is no fault of any one mixture
    rows = []

    def fit_one(mixture: Any) -> None:
        inputs, settings = state.start([mixture], references, **options)
        fit = study.compute(inputs, settings)
        print(fit, end="\n\n", flush=True)
        if arguments.save:
            record, summary = study.record_of(fit), study.summary_of(fit)
            rows.append(
                Row(action="Fit", inputs=inputs, settings=settings, result=record, summary=summary)
            )

    status = _shared.for_each_spectrum(arguments.mixtures, fit_one)
    _shared.save_rows(arguments.save, study.METHOD, rows)
    return status


def _references(arguments: argparse.Namespace) -> list[Any]:
    from nmrwidgets.io.reading import read
    from nmrwidgets.methods.references.reference import NUMBERS, Reference

    spectra, rows = [], list[dict[str, Any]]()
    for path, *items in arguments.reference:
        spectra.append(read(path))
        given = {key.replace("-", "_"): value for key, value in _shared.by_name(items).items()}
        for key in given.keys() - {"name", *NUMBERS}:
            raise InputError(
                f"{Path(path).name}: {key!r} is not name or any of {', '.join(NUMBERS)}."
            )
        rows.append({"name": spectra[-1].name, **given})
    if arguments.table:
        from nmrwidgets.panels.references import tables
        from nmrwidgets.panels.references.table_files import read_named_rows

        listed = tables.merged(rows, read_named_rows(tables.REFERENCE_COLUMNS, arguments.table))
        rows = [from_file | given for from_file, given in zip(listed, rows, strict=True)]
    return [Reference(spectrum, **row) for spectrum, row in zip(spectra, rows, strict=True)]
