"""What ``calibrate`` and ``predict`` share."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from nmrwidgets.core.spectrum import SpectrumSeries


def add_layout_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags that override how a table of spectra is read."""
    add = parser.add_argument
    add("--spectra-in", choices=("rows", "columns"), help="by default, this is detected")
    add("--no-axis", action="store_true", help="with --spectra-in: the table holds no axis")
    add("--numbered", action="store_true",
        help="with --spectra-in: each spectrum starts with its number")  # fmt: skip


def read_spectra(path: Path, arguments: argparse.Namespace) -> "SpectrumSeries":
    """Read one or more spectra, in the stated layout if there is one."""
    from nmrwidgets.core.errors import InputError
    from nmrwidgets.io.reading import read_series
    from nmrwidgets.io.tables.matrix import read_matrix

    if arguments.spectra_in:
        rows, axis = arguments.spectra_in == "rows", not arguments.no_axis
        return read_matrix(path, rows=rows, axis=axis, numbered=arguments.numbered)
    if arguments.no_axis or arguments.numbered:
        raise InputError("With --no-axis or --numbered, also give --spectra-in.")
    return read_series(path)
